"""Spares Hydra work whose result is known or unused. The tests compose over a thousand configs.

Hydra still composes each of them, and a `fresh` interpreter has none of this.
"""

import io
import pickle
from functools import cache

from hydra._internal import defaults_list
from hydra.core.config_store import ConfigStore
from omegaconf import OmegaConf, _utils, base, grammar_parser

from jssp_exp.resources import CONF

_load, _interpolation_map = OmegaConf.load, defaults_list._create_interpolation_map


@cache
def _pickled(text):
    return pickle.dumps(_load(io.StringIO(text)))


def _load_each_text_once(file):
    if not isinstance(file, io.TextIOBase):
        return _load(file)
    try:
        return pickle.loads(_pickled(file.read()))
    except Exception:
        file.seek(0)
    return _load(file)  # for the error with the file's name


def _map_if_needed(overrides, defaults, self_added):
    is_needed = any(default.is_interpolation() for default in defaults)
    return _interpolation_map(overrides, defaults, self_added) if is_needed else None


def install():
    OmegaConf.load = staticmethod(_load_each_text_once)
    base.parse = _utils.parse = cache(grammar_parser.parse)
    defaults_list._create_interpolation_map = _map_if_needed
    ConfigStore.__deepcopy__ = lambda store, memo: store  # composing only reads it
    for path in CONF.rglob("*.yaml"):
        _pickled(path.read_text(encoding="utf-8"))
