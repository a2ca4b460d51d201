"""One function for each command. A network is a `Grid`, a path, or a DataFrame of branches or of units."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias

import pandas as pd

from . import _core
from . import _options as takes
from ._call import call
from ._frames import of_csv
from ._grid import Grid
from ._pictures import Picture, Report
from ._results import (
    Adequacy,
    Analysis,
    Comparison,
    Composite,
    Events,
    Findings,
    Interruptions,
    Outages,
    OutageTable,
    Plan,
    Reinforcement,
    Reserves,
    Sets,
    Sweep,
    Uncertainty,
)
from ._snapshot import Snapshot
from ._twin import converted, run, run_several, twin

if TYPE_CHECKING:
    from typing_extensions import Unpack

Network: TypeAlias = Grid | takes.Table


@twin
def analyze(network: Network, **options: Unpack[takes.AnalyzeOptions]) -> Analysis:
    """Every load point's reliability, worst first, and every component's importance."""
    return Analysis(*run("analyze", network, options))


@twin
def importance(network: Network, **options: Unpack[takes.AnalyzeOptions]) -> Analysis:
    """Every component, ranked, with all importance measures."""
    return Analysis(*run("importance", network, options))


@twin
def interruptions(network: Network, **options: Unpack[takes.InterruptionsOptions]) -> Interruptions:
    """How often and how long each load point is interrupted, with protection and switching; SAIFI and SAIDI."""
    return Interruptions(*run("interruptions", network, options))


@twin
def composite(network: Network, **options: Unpack[takes.CompositeOptions]) -> Composite:
    """Megawatts at risk, with generation, competing loads and branch ratings together."""
    return Composite(*run("composite", network, options))


@twin
def uncertainty(network: Network, **options: Unpack[takes.UncertaintyOptions]) -> Uncertainty:
    """How far the figures and the ranking move when the failure rates are uncertain."""
    return Uncertainty(*run("uncertainty", network, options))


@twin
def sweep(network: Network, **options: Unpack[takes.SweepOptions]) -> Sweep:
    """Reliability and importance as every branch, one component or one class of data runs through a range."""
    return Sweep(*run("sweep", network, options))


@twin
def paths(network: Network, **options: Unpack[takes.PathsOptions]) -> Sets:
    """The minimal paths that supply one load point."""
    return Sets(*run("paths", network, options))


@twin
def cuts(network: Network, **options: Unpack[takes.CutsOptions]) -> Sets:
    """The minimal cuts of one load point: the sets of outages that take its supply."""
    return Sets(*run("cuts", network, options))


@twin
def events(network: Network, **options: Unpack[takes.EventsOptions]) -> Events:
    """Dotson's disjoint events of one load point, its bounds and its reliability function."""
    return Events(*run("events", network, options))


@twin
def outages(network: Network, **options: Unpack[takes.OutagesOptions]) -> Outages:
    """The risk of taking out each component, each pair, some together, or a dated plan."""
    return Outages(*run("outages", network, options))


@twin
def schedule(network: Network, **options: Unpack[takes.ScheduleOptions]) -> Plan:
    """The dates that give the outages in `requests` the least risk. Units may stand for the network."""
    return Plan(*run("schedule", network, options))


@twin
def copt(units: Network, **options: Unpack[takes.CoptOptions]) -> OutageTable:
    """The capacity outage probability table of a fleet, a network with units, or text such as `"6x125@0.092"`."""
    return OutageTable(*run("copt", units, options))


@twin
def reserve(units: Network, **options: Unpack[takes.ReserveOptions]) -> Reserves:
    """The static or operating reserve that meets a risk."""
    return Reserves(*run("reserve", units, options))


@twin
def check(file: Network, **options: Unpack[takes.CheckOptions]) -> Findings:
    """What was read from a network, or a table of units, loads or outages, and what looks wrong."""
    return Findings(*run("check", file, options))


@twin
def reinforce(network: Network, **options: Unpack[takes.ReinforceOptions]) -> Reinforcement:
    """Which new line, device or quicker repair saves most, and the best set within a budget.

    With `map=True` the result has a map, and no file is written.
    """
    with tempfile.TemporaryDirectory(prefix="gridrel-") as folder:
        if options.get("map") is True:
            options["map"] = Path(folder, "map.svg")
        return Reinforcement(*run("reinforce", network, options))


@twin
def compare(*networks: Network | Mapping[str, Network], **options: Unpack[takes.CompareOptions]) -> Comparison:
    """Networks side by side, each set against the first. To name them, give one dict."""
    return Comparison(*run_several("compare", networks, options))


@twin
def adequacy(*units: Network | Mapping[str, Network], **options: Unpack[takes.AdequacyOptions]) -> Adequacy:
    """A fleet's risk of losing load, and the peak that it can carry. To name several plans, give one dict."""
    return Adequacy(*run_several("adequacy", units, options))


@twin
def report(network: Network, **options: Unpack[takes.ReportOptions]) -> Report:
    """One self-contained page for a maintenance meeting. It is written only if there is an `output`."""
    answer, _ = run("report", network, {**options, "output": options.get("output") or "-"})
    return Report(answer.document or "", answer.warnings, answer.inputs)


@twin
def draw(network: Network, **options: Unpack[takes.DrawOptions]) -> Picture:
    """The grid coloured by risk. It is written only if there is an `output`."""
    answer, _ = run("draw", network, {**options, "output": options.get("output") or "-"})
    return Picture(answer.map or "", answer.inputs, dot=answer.document)


@twin
def convert(network: Network, **options: Unpack[takes.ConvertOptions]) -> Grid:
    """The network with its data laid over it. With an `output`, it is written as DOT, tables or a workbook."""
    is_written = options.get("output") is not None
    if is_written:
        run("convert", network, options)
    return converted(network, options, is_quiet=is_written)


@twin
def example(name: str | None = None, **options: Unpack[takes.ExampleOptions]) -> Grid | pd.DataFrame:
    """A bundled study: a `Grid`, or a DataFrame if it is a table. With no name, a table of them all."""
    text = call("example", [] if name is None else [name], options).document or ""
    studies = pd.DataFrame(_core.examples(), columns=["file", "about"])
    studies.index = pd.Index([Path(file).stem for file in studies["file"]], name="name")
    if name is None:
        return studies
    file = str(studies["file"].loc[Path(name).stem.lower()])
    if file.endswith(".dot"):
        return Grid(Snapshot(file, {file: text.encode()}))
    table = of_csv("".join(line for line in text.splitlines(keepends=True) if not line.startswith("#")))
    table.attrs["name"] = Path(file).stem
    return table


@twin
def completions(shell: Literal["bash", "elvish", "fish", "powershell", "zsh"]) -> str:
    """The script with which a shell completes the `gridrel` command."""
    return call("completions", [shell], {}).document or ""


@twin
def man() -> str:
    """The manual page of the `gridrel` command, in roff."""
    return call("man", [], {}).document or ""
