"""python -m benchmarks NAME...   Run them with nothing else on the machine."""

import argparse

from benchmarks import quality, scaling, speed, sweeps
from jssp_exp.report.formats.terminal import as_text

BENCHMARKS = {
    "speed": speed.against_c,
    "elements": speed.against_hss,
    "moptipy": speed.against_moptipy,
    "cpsat": quality.beside_cpsat,
    "size": scaling.cost_by_size,
    "deadlines": scaling.deadlines,
    "start": sweeps.start_up,
    "workers": sweeps.two_workers,
    "store": sweeps.large_store,
}

parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument("names", nargs="+", choices=BENCHMARKS)
for name in parser.parse_args().names:
    print(as_text(BENCHMARKS[name]()), flush=True)
