"""Everyday planning work beside the first released commit: `python3 benches/planning.py [WORD ...]`.

Words choose the rows whose names contain them. Both sides are whole processes, and get the same number of
runs and of cores. A is the released commit's `analyze` of the German grid. GRIDREL_DATA must name the folder
that has `scigrid-de` and `rts79`; the German outage rates and sources in data/ are made up.
"""

import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import harness
from harness import JSON, Arguments, Row, duration, germany, system, within

EXACT = ["--method", "exact", "--threads", "1"]
SCRATCH = tempfile.TemporaryDirectory()


def lattice(width: int, length: int) -> Path:
    """Fed at one corner, with a load at every other node."""
    nodes = range(width * length)
    edges = [*((n, n + 1) for n in nodes if (n + 1) % width), *((n, n + width) for n in nodes[:-width])]
    lines = ["0 [source=true]", *(f"{n} [load=true]" for n in nodes[1:]), *(f"{a} -- {b}" for a, b in edges)]
    path = Path(SCRATCH.name, "lattice.dot")
    path.write_text("graph {\n" + "\n".join(lines) + "\n}\n")
    return path


def agree(old: Any, new: Any) -> bool:
    """Whether the bounds on the system's unreliability meet, and ours are exact where the released ones are."""
    bounds = (result.get("system", result.get("normal"))["unreliability_bounds"] for result in (old, new))
    lowers, uppers = zip(*bounds, strict=True)
    return bool(max(lowers) <= min(uppers) * (1 + 1e-12) and old["exact"] <= new["exact"])


def race(command: Arguments, ratio: int, repeats: int, most_mb: float | None = None) -> Row:
    return harness.race(command, ratio, agree, repeats, most_mb)


@cache
def german_pairs(threads: int) -> harness.Run:
    return harness.gridrel("outages", *germany(), "--pairs", *JSON, "--threads", str(threads), repeats=2)


def all_pairs() -> Row:
    screening = german_pairs(2).json()["screening"]
    judged = screening["pairs"] - screening["unexamined"] - screening["listed_unsolved"]
    return within(german_pairs(2), 10, f"; {judged:,} pairs solved", judged == screening["pairs"])


def threads() -> Row:
    one, two = german_pairs(1), german_pairs(2)
    if one.stdout != two.stdout:
        sys.exit("wrong result: one thread and two differ")
    gain = one.seconds / two.seconds
    return f"{duration(two.seconds)} against {duration(one.seconds)}: {gain:.2f} times", "1.7 times", gain >= 1.7


def rows() -> Iterator[tuple[str, Callable[[], Row]]]:
    page = Path(SCRATCH.name, "report.html")
    yield "Germany, `analyze`", lambda: race(["analyze", *germany()], 10, 5, most_mb=60)
    yield "Germany, `outages --pairs`", all_pairs
    yield "Germany, `outages --pairs`, two threads against one", threads
    yield "Germany, `report`", lambda: within(harness.gridrel("report", *germany(), "-o", page), 15)
    yield "RTS-79, `outages --pairs`", lambda: race(["outages", system("rts79"), "--pairs"], 10, 2)
    polish: Arguments = ["analyze", harness.case("case2383wp"), "--reliability", "0.999"]
    yield "case2383wp with units, `analyze`", lambda: race([*polish, "--unit-outage-rate", "0.05"], 5, 3)
    carolina: Arguments = ["analyze", harness.case("case_ACTIVSg500"), "--source", "17", "--reliability", "0.99"]
    yield "case_ACTIVSg500 from bus 17, exact, one thread", lambda: race([*carolina, *EXACT], 4, 20)
    strip: Arguments = ["analyze", lattice(7, 42), "--reliability", "0.9"]
    yield "A 7 x 42 lattice, exact, one thread", lambda: race([*strip, *EXACT], 5, 10)


def main(words: list[str]) -> None:
    harness.require("matpower")
    harness.report(rows(), words)


if __name__ == "__main__":
    main(sys.argv[1:])
