"""Times one `advance` of lbm's Python package by the wall clock, with all that it does besides
stepping. The last line is JSON with the rate."""

import argparse
import json
import math
import time

import lbm


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case")
    parser.add_argument("--threads", type=int, required=True)
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE")
    arguments = parser.parse_args()

    case = lbm.Case(arguments.case, set=dict(change.split("=", 1) for change in arguments.set))
    simulation = lbm.Simulation(case, threads=arguments.threads)
    # NumPy's threads spin for a moment after its import, on the CPUs that the solver needs.
    time.sleep(0.5)
    start = time.perf_counter()
    simulation.advance()
    seconds = time.perf_counter() - start
    mlups = math.prod(case.cells) * simulation.step / seconds / 1e6
    print(json.dumps({"mlups": mlups, "simd": simulation.simd}))


if __name__ == "__main__":
    main()
