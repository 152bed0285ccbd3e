"""Keeping --output off the user's own input files."""

import logging
import os
from argparse import Namespace
from pathlib import Path

from jssp_exp.errors import JsspError


def check_output(arguments: Namespace) -> None:
    """A shop's file and its plan are easily given one name."""
    output, given = getattr(arguments, "output", None), vars(arguments)
    if output is None or not output.is_file():
        return
    lists = [given.get(key) for key in ("published", "which", "instances")]
    named = [given.get("instance", ""), *(w for one in lists if isinstance(one, list) for w in one)]
    named += [part for word in named for part in (*word.split(","), word.rpartition(":")[0])]
    if any(os.path.isfile(word) and output.samefile(word) for word in named):  # noqa: PTH113
        raise JsspError(f"--output {output} is also read by this command; choose another name")
    if arguments.command == "schedule" and _holds_a_shop(output, arguments):
        raise JsspError(f"--output {output} holds an instance; choose another name")


def _holds_a_shop(path: Path, arguments: Namespace) -> bool:
    from jssp_exp.problem.readers import ReadOptions, read_file
    from jssp_exp.results.instance_copies import InstanceCopies
    from jssp_exp.results.parts import runs_folder

    logging.disable(logging.WARNING)
    try:
        shop = read_file(path, ReadOptions())[0]
    except JsspError:
        return False
    finally:
        logging.disable(logging.NOTSET)
    if not arguments.orders:
        return True
    # Earlier orders may pass for some shop, but not for one that has been solved.
    solved = InstanceCopies(runs_folder(arguments.runs)).namesakes(shop.name)
    return shop.fingerprint in {one.fingerprint for one in solved}
