"""Reading ten times the branches must cost at most twelve times the time and memory, in every format.

Each run is `gridrel check` on a square lattice, so it includes the search for islands and single points of failure.
"""

import argparse
import math
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from harness import Run, gridrel, table

MOST_GROWTH = 12


def buses(side: int) -> range:
    return range(1, side * side + 1)


def branches(side: int) -> Iterator[tuple[int, int]]:
    for bus in buses(side):
        if bus % side:
            yield bus, bus + 1
        if bus + side <= side * side:
            yield bus, bus + side


def csv(side: int) -> Iterator[str]:
    yield "from,to,failure_rate_per_yr,repair_time_h,capacity_mw"
    yield from (f"{a},{b},0.5,10,100" for a, b in branches(side))


def dot(side: int) -> Iterator[str]:
    yield "graph {"
    yield from (f"{a} -- {b} [failure_rate=0.5, repair_time=10, capacity=100]" for a, b in branches(side))
    yield "}"


def matpower(side: int) -> Iterator[str]:
    yield "function mpc = lattice\nmpc.version = '2';\nmpc.baseMVA = 100;\nmpc.bus = ["
    yield from (f"{bus} 1 5 0 0 0 1 1 0 132 1 1.1 0.9;" for bus in buses(side))
    yield "];\nmpc.gen = [\n1 0 0 0 0 1 100 1 500 0;\n];\nmpc.branch = ["
    yield from (f"{a} {b} 0.01 0.1 0 100 0 0 0 0 1 -360 360;" for a, b in branches(side))
    yield "];"


def raw(side: int) -> Iterator[str]:
    yield "0, 100.0, 33, 0, 0, 50.0\nLattice\n"
    yield from (f"{bus},'B{bus}',132.0,1,1,1,1,1.0,0.0" for bus in buses(side))
    yield "0 / END OF BUS DATA\n0 / END OF LOAD DATA\n0 / END OF FIXED SHUNT DATA\n0 / END OF GENERATOR DATA"
    yield from (f"{a},{b},'1',0.01,0.1,0.0,100.0,0.0,0.0,0.0,0.0,0.0,0.0,1" for a, b in branches(side))
    yield "0 / END OF BRANCH DATA\n0 / END OF TRANSFORMER DATA\nQ"


WRITERS: dict[str, Callable[[int], Iterator[str]]] = {"csv": csv, "dot": dot, "m": matpower, "raw": raw}


def read(extension: str, least_branches: int, repeats: int) -> tuple[int, Run]:
    """The branches of the smallest lattice that has enough, and the run that read them."""
    side = math.ceil((1 + math.sqrt(1 + 2 * least_branches)) / 2)
    with tempfile.TemporaryDirectory() as folder:
        written = extension if extension in WRITERS else "csv"
        path = Path(folder) / f"lattice.{written}"
        with path.open("w") as file:
            file.writelines(f"{line}\n" for line in WRITERS[written](side))
        if written != extension:
            gridrel("convert", path, "-o", path := path.with_suffix(f".{extension}"))
        run = gridrel("check", path, "--source", "1", "--format", "json", repeats=repeats)
    count = 2 * side * (side - 1)
    if run.json()["branches"] != count:
        sys.exit(f".{extension}: read {run.json()['branches']} branches of {count}")
    return count, run


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--branches", type=int, default=1_000_000, help="in the larger network")
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    rows = []
    for extension in [*WRITERS, "xlsx"]:
        few, small = read(extension, args.branches // 10, args.repeats)
        many, large = read(extension, args.branches, args.repeats)
        tenfold = 10 * few / many
        slowdown = large.seconds / small.seconds
        growths = [tenfold * slowdown, tenfold * large.peak_mb / small.peak_mb]
        costs = [f"{run.seconds:.2f} s, {run.peak_mb:.0f} MB" for run in (small, large)]
        verdict = "met" if max(growths) <= MOST_GROWTH else "MISSED"
        rows.append([f".{extension}", *costs, *(f"{growth:.1f}x" for growth in growths), verdict])
    table(["Format", f"{few:,} branches", f"{many:,} branches", "Time", "Memory", f"At most {MOST_GROWTH}x"], rows)


if __name__ == "__main__":
    main()
