"""`gridrel composite` against a plain sampler of our own, and against the first release.

Our own baseline draws every component's state, and with hourly loads an hour, then solves one maximum flow (SciPy's
Dinic, on a matrix whose structure is built once). It is timed on a short run and scaled to the states that the same
95% interval needs: (1.96 sd / (error * mean))^2. gridrel's time is its whole process, with every importance. Each side
runs once, on one core.

Against the first release, each side runs once on every core. A is that release's `analyze` of the German grid.

RTS-79's grid is MATPOWER's, and its unit outage rates and hourly loads are gen-adequacy's. Neither has its branch
outage rates, which are read from rts79/branches.csv in the folder that GRIDREL_DATA names. The plan in data/
is made up, and so are the German grid's outage rates and sources.
"""

import argparse
import csv
import os
import re
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import harness

harness.require("numpy", "scipy", "matpower", "gen-adequacy")

import numpy as np  # noqa: E402
from gen_adequacy import ieee_rts  # noqa: E402
from numpy.typing import NDArray  # noqa: E402
from scipy.sparse import csr_array  # noqa: E402
from scipy.sparse.csgraph import maximum_flow  # noqa: E402

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

BASELINE_SECONDS = 10.0
TARGET_RATIO = 100
TARGET_MB = 500
# SciPy's capacities are 32-bit integers.
KW = 1000
UNITS = ["--reliability", "0.999", "--unit-outage-rate", "0.05"]


@dataclass(frozen=True)
class System:
    """Buses are counted from 0, and power is in MW."""

    demand: Floats
    unit_bus: Indices
    unit_mw: Floats
    unit_q: Floats
    ends: Indices
    rating: Floats
    branch_q: Floats
    # Each hour's load as a share of the peak.
    shape: Floats


def matrix(text: str, name: str) -> Floats:
    body = text.split(f"mpc.{name} = [", 1)[1].split("];", 1)[0]
    rows = (re.sub("%.*", "", line).replace(";", " ").split() for line in body.splitlines())
    return np.array([row for row in rows if row], dtype=float)


def from_case(name: str, branch_q: float, unit_q: float) -> System:
    text = harness.case(name).read_text()
    bus, gen, branch = (matrix(text, table) for table in ("bus", "gen", "branch"))
    gen, branch = gen[(gen[:, 7] > 0) & (gen[:, 8] > 0)], branch[branch[:, 10] > 0]
    demand = np.maximum(bus[:, 2], 0)
    return System(
        demand=demand,
        unit_bus=np.searchsorted(bus[:, 0], gen[:, 0]),
        unit_mw=gen[:, 8],
        unit_q=np.full(len(gen), unit_q),
        ends=np.searchsorted(bus[:, 0], branch[:, :2]),
        rating=np.where(branch[:, 5] > 0, branch[:, 5], demand.sum()),
        branch_q=np.full(len(branch), branch_q),
        shape=np.ones(1),
    )


def rts79(data: Path) -> System:
    grid, published = from_case("case24_ieee_rts", 0, 0), ieee_rts()
    outage_rate = {unit.unit_capacity: round(1 - unit.unit_availability, 6) for unit in published.gen_list}
    with (data / "rts79" / "branches.csv").open() as table:
        hours_out = {
            (int(row["from"]) - 1, int(row["to"]) - 1): float(row["failure_rate_per_yr"]) * float(row["repair_time_h"])
            for row in csv.DictReader(table)
        }
    out = np.array([hours_out[start, end] for start, end in grid.ends])
    return replace(
        grid,
        unit_q=np.array([outage_rate[mw] for mw in grid.unit_mw]),
        branch_q=out / (8760 + out),
        shape=published.load_profile / published.load_profile.max(),
    )


def as_dot(system: System) -> str:
    lines = ["graph {"]
    for bus, demand in enumerate(system.demand):
        here = system.unit_bus == bus
        units = ",".join(f"1x{mw}@{q}" for mw, q in zip(system.unit_mw[here], system.unit_q[here], strict=True))
        lines.append(f"{bus + 1} [demand={demand}" + (f', units="{units}"]' if units else "]"))
    for (start, end), rating, q in zip(system.ends, system.rating, system.branch_q, strict=True):
        lines.append(f'{start + 1} -- {end + 1} [capacity={rating}, q="{q}"]')
    return "\n".join([*lines, "}"])


@dataclass(frozen=True)
class Sample:
    """Each state's MW not served, and what it would be with no network."""

    shed: Floats
    shed_on_one_bus: Floats
    seconds_each: float


def sample_plainly(system: System) -> Sample:
    buses = len(system.demand)
    source, sink, size = buses, buses + 1, buses + 2
    starts = np.concatenate([system.ends[:, 0], system.ends[:, 1], np.full(len(system.unit_mw), source), range(buses)])
    stops = np.concatenate([system.ends[:, 1], system.ends[:, 0], system.unit_bus, np.full(buses, sink)])
    cells, cell_of_arc = np.unique(starts * size + stops, return_inverse=True)
    graph = csr_array((np.ones(len(cells), np.int32), np.divmod(cells, size)), shape=(size, size))
    rng = np.random.default_rng(1)
    shed: list[float] = []
    pooled: list[float] = []
    started = time.process_time()
    while time.process_time() - started < BASELINE_SECONDS:
        ratings = system.rating * (rng.random(len(system.rating)) >= system.branch_q)
        units = system.unit_mw * (rng.random(len(system.unit_mw)) >= system.unit_q)
        loads = np.rint(KW * system.demand * system.shape[rng.integers(len(system.shape))])
        arcs = np.concatenate([KW * ratings, KW * ratings, KW * units, loads])
        graph.data = np.rint(np.bincount(cell_of_arc, arcs)).astype(np.int32)
        shed.append((loads.sum() - maximum_flow(graph, source, sink).flow_value) / KW)
        pooled.append(max(loads.sum() / KW - units.sum(), 0))
    return Sample(np.array(shed), np.array(pooled), (time.process_time() - started) / len(shed))


def mean_square_on_one_bus(system: System) -> float:
    """By convolution, with capacities rounded to the MW."""
    table = np.ones(1)
    for mw, q in zip(np.rint(system.unit_mw).astype(int), system.unit_q, strict=True):
        table = q * np.pad(table, (0, mw)) + (1 - q) * np.pad(table, (mw, 0))
    available = np.arange(len(table))
    return float(np.mean([table @ np.maximum(system.demand.sum() * s - available, 0) ** 2 for s in system.shape]))


def compare(name: str, system: System, error: float, *arguments: str | Path) -> list[str]:
    run = harness.gridrel("composite", *arguments, "--relative-error", str(error), "--format", "json", "--threads", "1")
    result, hours = run.json(), len(system.shape)
    figure, interval = ("eens_mwh", "eens_mwh_interval") if hours > 1 else ("edns_mw", "edns_interval")
    value, ends = result["system"][figure], result["system"][interval]
    reached = max(abs(end - value) for end in ends) / value

    sample, mean = sample_plainly(system), value / hours
    # A short run meets too few large shortfalls to give their variance, so most of it is taken exactly.
    variance = mean_square_on_one_bus(system) + np.mean(sample.shed**2 - sample.shed_on_one_bus**2) - mean**2
    if abs(sample.shed.mean() - mean) > 4 * np.sqrt(variance / len(sample.shed)) + reached * mean:
        sys.exit(f"{name}: gridrel gives {mean} MW, but plain sampling gives {sample.shed.mean()}")
    needed = 1.96**2 * variance / (error * mean) ** 2
    baseline = needed * sample.seconds_each
    met = reached <= error and baseline >= TARGET_RATIO * run.seconds and run.peak_mb < TARGET_MB
    return [
        f"{name} to {error:.0%}",
        f"{value:.5g} ±{reached:.2%}",
        f"{result['samples']:,}",
        f"{run.seconds:.3f}",
        f"{run.cpu_seconds:.3f}",
        f"{run.peak_mb:.0f}",
        f"{needed:,.0f}",
        f"{baseline:,.0f}",
        f"{baseline / run.seconds:,.0f}",
        "met" if met else "MISSED",
    ]


def on_rts79(data: Path) -> list[list[str]]:
    system = rts79(data)
    with tempfile.TemporaryDirectory() as folder:
        network, loads = Path(folder, "rts79.dot"), Path(folder, "loads.csv")
        network.write_text(as_dot(system))
        rows = (f"{hour + 1},{share * system.demand.sum():.6f}\n" for hour, share in enumerate(system.shape))
        loads.write_text("hour,load_mw\n" + "".join(rows))
        return [
            compare("RTS-79, EDNS", replace(system, shape=np.ones(1)), 0.01, network),
            compare("RTS-79, EENS", system, 0.02, network, "--load-file", loads),
        ]


def against_plain_sampling(data: Path | None) -> None:
    rows = [] if data is None else on_rts79(data)
    polish = from_case("case2383wp", branch_q=0.001, unit_q=0.05)
    rows.append(compare("case2383wp, EDNS", polish, 0.05, harness.case("case2383wp"), *UNITS))
    header = ["Study", "Result", "States", "Seconds", "CPU", "MB", "Our baseline's states", "Its seconds", "Ratio"]
    harness.table([*header, f"{TARGET_RATIO}x, {TARGET_MB} MB"], rows)


def agree(old: Any, new: Any) -> bool:
    """Whether the two figures for the demand not served at the peak are within their intervals' widths."""
    risks = [result.get("system", result.get("normal")) for result in (old, new)]
    ends = [risk.get("edns_interval") or risk["edns_bounds"] for risk in risks]
    return bool(abs(risks[0]["edns_mw"] - risks[1]["edns_mw"]) <= sum(upper - lower for lower, upper in ends) + 1e-9)


def texas() -> harness.Row:
    run = harness.gridrel("composite", harness.case("case_ACTIVSg2000"), *UNITS, "--time-limit", "60", *harness.JSON)
    return harness.within(run, 10, is_met=run.json()["stopped"] is None)


def against_the_release(data: Path | None) -> Iterator[tuple[str, Callable[[], harness.Row]]]:
    europe: harness.Arguments = ["composite", harness.case("case9241pegase"), *UNITS]
    yield "case9241pegase with units", lambda: harness.race(europe, 10, agree)
    if data is not None:
        plan: harness.Arguments = ["outages", data / "rts79", "--schedule", harness.INPUTS / "rts79-plan.csv"]
        plan += ["--composite", "--load-file", data / "rts79" / "load_hourly.csv"]
        yield "RTS-79, a year's plan", lambda: harness.race(plan, 20, agree)
        yield "case_ACTIVSg2000 with units", texas


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["plain", "release"], help="make one of the two comparisons")
    only = parser.parse_args().only
    data = Path(os.environ["GRIDREL_DATA"]) if "GRIDREL_DATA" in os.environ else None
    if data is None:
        print("Some rows are left out: GRIDREL_DATA must name the folder of rts79 and scigrid-de", file=sys.stderr)
    if only != "release":
        against_plain_sampling(data)
    if only != "plain":
        harness.report(against_the_release(data))


if __name__ == "__main__":
    main()
