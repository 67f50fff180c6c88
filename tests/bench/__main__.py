"""Runs the chosen benchmarks on one rig, and prints the table as it grows."""

import argparse
import os
import platform
import re
from pathlib import Path

from lab import Lab
from lab.lab import exit_on_signals

from .measures import MEASURES, PORTS, Lengths
from .rig import Rig

VERDICTS = {True: "yes", False: "**no**", None: ""}


def describe_machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return (f"{len(os.sched_getaffinity(0))} cores of {model[1] if model else platform.machine()}, "
            f"Linux {platform.release()}")


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="scripts/bench", description="Takes about 75 minutes, and needs an idle machine.")
    parser.add_argument("names", nargs="*", metavar="NAME",
                        help=f"run only these, of: {', '.join(MEASURES)}")
    parser.add_argument("--soak", type=int, default=600, metavar="SECONDS",
                        help="the length of soak, and of busy (default: %(default)s)")
    parser.add_argument("--starve", type=int, metavar="SECONDS",
                        help="the length of starve (default: three times that of soak)")
    arguments = parser.parse_args()
    for name in arguments.names:
        if name not in MEASURES:
            parser.error(f"unknown benchmark {name!r}; allowed: {', '.join(MEASURES)}")
    lengths = Lengths(arguments.soak,
                      3 * arguments.soak if arguments.starve is None else arguments.starve)
    if min(lengths) < 1:
        parser.error("--soak and --starve must be at least 1")

    exit_on_signals()
    print(f"{describe_machine()}\n\n| Measure | Target | Measured | Met |\n|---|---|---|---|")
    with Lab() as lab:
        rig = Rig(lab)
        rig.grow_to(PORTS)
        for name, measure in MEASURES.items():
            if name in (arguments.names or MEASURES):
                for row in measure(rig, lengths):
                    print(f"| {row.measure} | {row.target} | {row.measured} | "
                          f"{VERDICTS[row.met]} |", flush=True)


main()
