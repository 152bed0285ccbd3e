"""The bundled figures of three engines, which users give by name."""

import csv
from decimal import Decimal

from jssp_exp.io.published.common.publication import Figure, Publication
from jssp_exp.resources import INSTANCES

ENGINES = {
    "optalcp": "OptalCP 2026.4.0",
    "cp_optimizer": "CP Optimizer 22.1.1",
    "cp_sat": "CP-SAT 9.15",
}
_ENGINE_SECONDS = 600.0
_ENGINE_HARDWARE = "4-core Intel i7-1185G7"


def read_engine(name: str) -> Publication:
    with (INSTANCES / "engines.csv").open(newline="") as file:
        makespans = {row["instance"]: row[name] for row in csv.DictReader(file)}
    figures = [
        Figure(instance, Decimal(text) if text else None, _ENGINE_SECONDS, _ENGINE_HARDWARE)
        for instance, text in makespans.items()
    ]
    origin = f"{ENGINES[name]} in JSPLib's comparison, as of August 2026"
    return Publication(name, origin, figures, is_engine=True)
