"""Schedules and reinforcements of real size: `python3 benches/decisions.py [WORD ...]`.

Words choose the rows whose names contain them. Each run is a whole process on every core. A is the released
commit's `analyze` of the German grid. GRIDREL_DATA must name the folder that has `scigrid-de` and `rts79`.
The requests are made up, but for RTS-79's weeks of maintenance for each size of unit.
"""

import csv
import random
import sys
import tempfile
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import harness
from harness import INPUTS, JSON, Arguments, Row, germany, gridrel, system, within

MOST_MB = 1000
# The best of six runs of a plain annealer.
FLEET_LOLE = 2.4796
SCRATCH = tempfile.TemporaryDirectory()


def saved(name: str, header: list[str], rows: list[list[Any]]) -> Path:
    path = Path(SCRATCH.name, name)
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    return path


def plan_of(result: Any) -> Path:
    header = ["id", "start", "end"]
    return saved("plan.csv", header, [[row[field] for field in header] for row in result["plan"]])


def fleet() -> Row:
    study: Arguments = [system("rts79") / "units.csv", "--load-file", system("rts79") / "load_daily_peaks.csv", *JSON]
    run = gridrel("schedule", *study, "--requests", INPUTS / "rts79-units.csv", "--step", "week")
    result = run.json()
    judged = gridrel("adequacy", *study, "--schedule", plan_of(result)).json()["plans"][0]["lole_days"]
    if abs(judged - result["value"]) > 1e-9:
        sys.exit(f"wrong result: adequacy gives {judged}, and schedule {result['value']}")
    extra = f"; LOLE {result['value']:.4f} days, and none under {result['lower_bound']:.4f}"
    return within(run, 10, extra, result["value"] <= FLEET_LOLE, MOST_MB)


def energy_of_the_year(plan: Path, study: Arguments, year: Any) -> tuple[float, float]:
    """The 95% interval of what `outages` says the plan adds, plus the year's EENS with nothing out."""
    totals = gridrel("outages", *study, "--schedule", plan).json()["totals"]
    own, normal, whole = totals["eens_mwh_interval"], totals["normal_eens_mwh_interval"], year["normal_interval"]
    return own[0] - normal[1] + whole[0], own[1] - normal[0] + whole[1]


def mixed() -> Row:
    study: Arguments = [system("rts79"), "--composite", "--load-file", system("rts79") / "load_hourly.csv", *JSON]
    run = gridrel("schedule", *study, "--requests", INPUTS / "rts79-mixed.csv")
    result = run.json()
    ours, trial = (energy_of_the_year(plan, study, result) for plan in (plan_of(result), INPUTS / "rts79-plan.csv"))
    extra = f"; EENS {ours[0]:.0f} to {ours[1]:.0f} MWh, against {trial[0]:.0f} to {trial[1]:.0f} by trial"
    return within(run, 60, extra, ours[1] < trial[0] and not result["losses"], MOST_MB)


def german_requests(count: int = 200) -> Path:
    """Outages of 3 to 14 days, of branches that cut nothing off alone, for 12 crews. Windows last 3 to 12 months."""
    rng, first = random.Random(1), date(2027, 1, 1)
    singles = gridrel("outages", *germany(), *JSON).json()["outages"]
    rows = []
    for at, component in enumerate(rng.sample(sorted(o["ids"][0] for o in singles if not o["disconnects"]), count)):
        window = rng.choice([91, 182, 365])
        earliest = first + timedelta(rng.randrange(366 - window))
        rows.append([component, rng.randint(3, 14), earliest, earliest + timedelta(window - 1), f"crew {at % 12}"])
    return saved("requests.csv", ["id", "duration", "earliest", "latest", "crew"], rows)


def german_year() -> Row:
    run = gridrel("schedule", *germany(), "--requests", german_requests(), *JSON)
    result = run.json()
    extra = f"; within {1 - result['lower_bound'] / result['value']:.1%} of its lower bound"
    return within(run, 30, extra, not result["losses"] and not result["stopped"], MOST_MB)


def german_lines() -> Row:
    run = gridrel("reinforce", *germany(), "--new-lines", "--within", "50", *JSON)
    result = run.json()
    return within(run, 10, f"; {len(result['candidates']):,} lines", not result["stopped"], MOST_MB)


def rows() -> Iterator[tuple[str, Callable[[], Row]]]:
    yield "RTS-79's fleet, 32 units by the week", fleet
    yield "RTS-79, 21 lines and units, by composite with the hourly load", mixed
    yield "Germany, 200 requests over a year", german_year
    yield "Germany, new lines within 50 km", german_lines


if __name__ == "__main__":
    harness.report(rows(), sys.argv[1:])
