"""The types of the commands' keywords. `help` on a command says what each means."""

import datetime
import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict

import pandas as pd

if TYPE_CHECKING:
    Series: TypeAlias = pd.Series[Any]
else:
    Series = pd.Series

FilePath: TypeAlias = str | os.PathLike[str]
Table: TypeAlias = FilePath | pd.DataFrame
Name: TypeAlias = str | int
Names: TypeAlias = Name | Iterable[Name]
Share: TypeAlias = float | str
"""A number from 0 to 1, or text such as `"5%"`."""
Shares: TypeAlias = Share | Iterable[Share]
Loads: TypeAlias = Table | Series
Measure: TypeAlias = Literal["criticality", "birnbaum", "raw", "rrw", "improvement-potential"]


class _Tables(TypedDict, total=False):
    data: Table | Series | Iterable[Table]
    column: Mapping[str, str] | str | Iterable[str]
    ignore_column: str | Iterable[str]


class ReadOptions(_Tables, total=False):
    """How a network is read."""

    bus_branch: bool


class _Ends(TypedDict, total=False):
    source: Names
    target: Names


class _Study(ReadOptions, _Ends, total=False):
    outage: Names
    reliability: Share
    default_reliability: Share
    unit_outage_rate: Share
    parallel_beta: Share
    set: Mapping[Any, Share] | Series | str | Iterable[str]


class _Limits(TypedDict, total=False):
    time_limit: float | datetime.timedelta
    memory_limit: int
    threads: int


class _Sampling(_Limits, total=False):
    seed: int
    samples: int
    trials: int


class _Solver(_Study, _Sampling, total=False):
    method: Literal["auto", "exact", "dotson", "monte-carlo"]
    tolerance: Share
    max_events: int


class _Output(TypedDict, total=False):
    format: Literal["table", "json", "csv"]
    output: FilePath
    top: int


class _Chart(_Output, total=False):
    chart: FilePath


class _Kind(TypedDict, total=False):
    kind: str


class _Interruptions(TypedDict, total=False):
    order: Literal[1, 2]
    momentary: float


class _Load(TypedDict, total=False):
    load_file: Loads
    peak: float


class _Composite(_Load, total=False):
    flow: Literal["transport", "dc"]
    rating_scale: float
    relative_error: Share


class _Judge(_Solver, _Composite, total=False):
    composite: bool


class _AnyModel(_Judge, _Interruptions, total=False):
    by: Literal["connectivity", "interruptions", "composite"]


class _Planning(TypedDict, total=False):
    schedule: Table
    factor: float
    solves: int


class _Doubt(TypedDict, total=False):
    error_factor: float
    top_few: int
    independent: bool


class _Candidates(TypedDict, total=False):
    candidates: Table
    new_lines: bool
    budget: float
    within: float
    hops: int
    line_reliability: Share
    line_rating: float
    cost_per_line: float
    cost_per_km: float


class _Fleet(_Tables, _Limits, _Chart, total=False):
    unit_outage_rate: Share
    leave_out: Names
    step: float


class _NetLoad(TypedDict, total=False):
    load: float
    net_of: Loads | Iterable[Loads] | Mapping[str, pd.DataFrame | Series]
    load_uncertainty: Share


class AnalyzeOptions(_Solver, _Chart, _Kind, total=False):
    """Those of `analyze` and `importance`."""

    rank_by: Measure


class InterruptionsOptions(_Solver, _Interruptions, _Chart, _Kind, total=False):
    """Those of `interruptions`."""

    rank_by: Literal["saidi", "saifi", "maifi", "ens", "cost"]
    components: bool


class PathsOptions(_Study, _Limits, _Output, total=False):
    """Those of `paths`."""

    max_order: int
    limit: int
    count: bool


class CutsOptions(PathsOptions, total=False):
    """Those of `cuts`."""

    tolerance: Share


class EventsOptions(_Study, _Limits, _Chart, total=False):
    """Those of `events`."""

    max_events: int
    tolerance: Share
    latex: bool


class SweepOptions(AnalyzeOptions, total=False):
    """Those of `sweep`."""

    values: Shares
    component: Name
    class_: str
    factors: float | Iterable[float]


class UncertaintyOptions(AnalyzeOptions, _Doubt, total=False):
    """Those of `uncertainty`."""

    draws: int


class OutagesOptions(_Judge, _Planning, _Chart, _Kind, total=False):
    """Those of `outages`."""

    by: Literal["connectivity", "composite"]
    together: Names
    pairs: bool


class ScheduleOptions(_Judge, _NetLoad, _Chart, total=False):
    """Those of `schedule`."""

    by: Literal["connectivity", "composite"]
    requests: Table
    leave_out: Names
    step: Literal["day", "week"]
    max_concurrent: int


class ReinforceOptions(_AnyModel, _Candidates, _Chart, total=False):
    """Those of `reinforce`."""

    rank_by: Literal["saved", "saved-per-cost"]
    map: FilePath | bool


class CompareOptions(_AnyModel, _Chart, _Kind, total=False):
    """Those of `compare`."""


class CoptOptions(_Fleet, _Sampling, total=False):
    """Those of `copt`."""

    truncate: Share
    method: Literal["convolution", "binomial", "enumeration", "poisson", "monte-carlo"]
    list_states: bool
    class_width: float


class AdequacyOptions(_Fleet, _Load, _NetLoad, total=False):
    """Those of `adequacy`."""

    unit_repair_time: float
    schedule: Table
    risk: Shares
    importance: bool
    rank_by: Measure


class ReserveOptions(_Fleet, _Load, _Sampling, total=False):
    """Those of `reserve`."""

    unit_repair_time: float
    risk: Shares
    lead_time: float
    load: float
    method: Literal["binomial", "poisson", "monte-carlo", "all"]
    class_width: float
    generic_rates: bool | Mapping[str, Share] | str
    scale_rates: float | Iterable[float]


class CompositeOptions(_Solver, _Composite, _Chart, _Kind, total=False):
    """Those of `composite`."""

    rank_by: Literal["saved-mw", "saved-mwh", "birnbaum", "birnbaum-mw", "rating-worth"]


class ReportOptions(_AnyModel, _Planning, _Doubt, _Candidates, _Kind, total=False):
    """Those of `report`."""

    output: FilePath
    title: str
    date: datetime.date | str
    details: int
    interruptions: bool
    uncertainty: bool


class DrawOptions(_Solver, _Interruptions, _Kind, total=False):
    """Those of `draw`."""

    output: FilePath
    format: Literal["svg", "png", "dot"]
    by: Literal["connectivity", "interruptions"]
    rank_by: Measure
    around: Names
    hops: int
    top: int
    whole: bool


class CheckOptions(_Tables, _Ends, _Output, total=False):
    """Those of `check`."""


class ConvertOptions(ReadOptions, total=False):
    """Those of `convert`."""

    output: FilePath
    format: Literal["dot", "csv", "xlsx", "folder"]


class ExampleOptions(TypedDict, total=False):
    """Those of `example`."""

    output: FilePath
    into: FilePath
