"""The results: sentences, the fields of the command's JSON, and DataFrames with the columns of its CSV."""

import html
import json
import re
import textwrap
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import pandas as pd

from ._call import Answer
from ._catalogue import in_python
from ._frames import of_columns, of_records
from ._pictures import Picture
from ._snapshot import Origins

_IDENTITY = ("class", "from", "to", "circuit", "source_table", "source_id", "voltage_kv")
# A document can be megabytes long, so a field is found by its indent and parsed alone.
_FIELD = b'\n  "%s": '


class Result:
    """What every result has. Each field of the command's JSON is an attribute too, and a list of rows a DataFrame.

    A figure that is not exact has its range beside it: `NAME_lower` and `NAME_upper` in a table, and
    `NAME_bounds` or `NAME_interval` in a mapping.
    """

    def __init__(self, answer: Answer, origins: Origins) -> None:
        assert answer.forms is not None
        self._forms, self._origins, self._inputs, self._map = answer.forms, origins, answer.inputs, answer.map
        self.text: str = self._forms["text"]
        """What the command prints."""
        self.findings: list[str] = self._forms["findings"]
        """The answer in sentences."""
        self.warnings: list[str] = answer.warnings
        """What looked wrong with the inputs, and how the result falls short of what was asked for."""
        self._remarks = answer.notes

    @cached_property
    def notes(self) -> list[str]:
        """How the inputs were read, and what the result assumes."""
        own = self._field("notes") if "notes" in self._names() else []
        return self._remarks + [note for note in map(in_python, own) if note not in self._remarks]

    @cached_property
    def table(self) -> pd.DataFrame:
        """The command's CSV."""
        return of_columns(self._forms["table"])

    @property
    def chart(self) -> Picture | None:
        """The chart, unless there is nothing to draw."""
        svg = self._forms["chart"]
        return Picture(svg, self._inputs) if svg else None

    def to_dict(self) -> dict[str, Any]:
        """The command's JSON."""
        return dict(json.loads(self._forms["json"]))

    def _names(self) -> list[str]:
        return [name.decode() for name in re.findall(_FIELD % rb"(\w+)", self._forms["json"])]

    def _field(self, name: str) -> Any:
        document, key = self._forms["json"], _FIELD % name.encode()
        at = document.find(key)
        if at < 0:
            others = ", ".join(own for own in dir(self) if not own.startswith("_"))
            raise AttributeError(f"this {type(self).__name__} has no {name!r}; it has {others}", name=name, obj=self)
        end = document.find(b'\n  "', at + 1)
        return json.JSONDecoder().raw_decode(document[at + len(key) : end].decode())[0]

    def _rows(self, name: str, key: str = "id") -> pd.DataFrame:
        """A list of the JSON, which is empty where the document leaves it out."""
        frame = of_records(self._field(name) if name in self._names() else [])
        return self._joined(frame.set_index(key)) if key in frame else frame

    def _table_with(self, column: str) -> pd.DataFrame:
        """Of the command's two tables, the one with this column."""
        return of_columns(next(own for own in (self._forms["table"], self._forms["other_table"]) if column in own))

    def _having(self, column: str) -> pd.DataFrame:
        """That table by id."""
        return self._joined(self._table_with(column).set_index("id"))

    def _part(self, column: str, value: str | None, columns: tuple[str, ...]) -> pd.DataFrame:
        """The rows with this `value` in a `column`, or with None, any: by id, with the columns that start so."""
        table = of_columns(self._forms["table"])
        rows = table[column].notna() if value is None else table[column] == value
        kept = [own for own in table.columns if own.startswith(columns)]
        return self._joined(table.loc[rows, ["id", *kept]].set_index("id"))

    def _joined(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Gives each row the table and the label that it has in the user's own model."""
        if not self._origins:
            return frame
        blank = [None] * len(frame)
        kinds, tables, ids = (frame.get(name, blank) for name in ("kind", "source_table", "source_id"))
        found = []
        for id, kind, table, own in zip(frame.index, kinds, tables, ids, strict=True):
            key = id if pd.isna(own) else own if pd.isna(table) else f"{table}:{own}"
            found.append(self._origins.get((kind or "node", str(key))) or (None, None))
        labels = pd.Series([label for _, label in found], frame.index, dtype=object)
        is_whole = pd.api.types.infer_dtype(labels) == "integer"
        names = pd.Series([table for table, _ in found], frame.index, dtype=object)
        return frame.assign(source_table=names.array, source_id=(labels.astype("Int64") if is_whole else labels).array)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        value = self._field(name)
        is_rows = isinstance(value, list) and value and all(isinstance(row, dict) for row in value)
        return vars(self).setdefault(name, self._rows(name) if is_rows else value)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._names()})

    def __str__(self) -> str:
        return self.text.rstrip("\n")

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {textwrap.shorten(' '.join(self.findings[:2]), 200, placeholder=' ...')}>"

    def _repr_html_(self) -> str:
        # The terminal's tables show no digit that the bounds do not support, as a DataFrame would.
        parts = [f"<p>{html.escape(finding)}</p>" for finding in self.findings]
        parts.append(f"<pre>{html.escape(str(self).partition(chr(10) * 2)[2])}</pre>")
        parts.extend([self.chart._as_image()] if self.chart else [])
        return f"<div>{''.join(parts)}</div>"


class Analysis(Result):
    """From `analyze` and `importance`."""

    system: Mapping[str, Any]
    """`reliability`, `unreliability`, `outage_hours_per_year`, `failures_per_year` and `mean_outage_hours`."""
    exact: bool

    @cached_property
    def load_points(self) -> pd.DataFrame:
        """By id, worst first."""
        return self._having("unreliability")

    @cached_property
    def components(self) -> pd.DataFrame:
        """By id, most important first."""
        return self._having("birnbaum")


class Interruptions(Result):
    """From `interruptions`."""

    system: Mapping[str, Any]
    """`saifi`, `saidi`, `caidi`, `asai`, `maifi`, `ens_mwh`, `cost` and `customers`."""
    causes: Mapping[str, Mapping[str, Any]]

    @cached_property
    def load_points(self) -> pd.DataFrame:
        """By id, worst first."""
        return self._having("hours_per_year")

    @cached_property
    def components(self) -> pd.DataFrame:
        """Each one's share of the system's indices, by id."""
        return self._having("saidi")

    @cached_property
    def devices(self) -> pd.DataFrame:
        """What each device adds by sticking."""
        return self._rows("devices")


class Composite(Result):
    """From `composite`."""

    system: Mapping[str, Any]
    """`lolp`, `edns_mw`, `lole_hours`, `lole_days` and `eens_mwh`."""
    causes: Mapping[str, Mapping[str, Any]]
    exact: bool

    @cached_property
    def load_points(self) -> pd.DataFrame:
        """By id, worst first."""
        return self._part("kind", "load_point", ("label", "demand_mw", "lol", "edns", "eens"))

    @cached_property
    def components(self) -> pd.DataFrame:
        """By id, most important first."""
        columns = ("kind", "label", "unavailability", "birnbaum", "saved", "rating_worth", *_IDENTITY)
        return self._part("class", None, columns)


class Uncertainty(Result):
    """From `uncertainty`."""

    system: Mapping[str, Any]
    """The unreliability at the `stated` rates, its `mean`, and its percentiles `p05`, `p50` and `p95`."""

    _SPREAD = ("label", "stated", "mean", "p05", "p50", "p95")

    @cached_property
    def load_points(self) -> pd.DataFrame:
        """The spread of each one's unreliability, by id."""
        return self._part("kind", "load_point", self._SPREAD)

    @cached_property
    def components(self) -> pd.DataFrame:
        """The spread of each one's importance, and its chance of leading, by id."""
        return self._part("class", None, ("kind", *self._SPREAD, "probability", *_IDENTITY))

    @cached_property
    def classes(self) -> pd.DataFrame:
        """The classes of data, by their share of the variance."""
        return self._rows("classes")


class Sweep(Result):
    """From `sweep`. Its `table` has the system, the load points and the components at each value."""


class Sets(Result):
    """From `paths` and `cuts`. Its `table` has a row for each set, and `paths` or `cuts` lists their ids."""

    target: str
    count: int
    complete: bool


class Events(Result):
    """From `events`. Its `table` has a row for each event, with the bounds after it."""

    expression: str
    """The reliability function."""
    complete: bool


class Outages(Result):
    """From `outages`."""

    @cached_property
    def outages(self) -> pd.DataFrame:
        """Each set of outages by its ids, or each period of a plan by its start. It ends as the next starts."""
        table = of_columns(self._forms["table"])
        if "source_id" not in table:
            return table.set_index("start" if "start" in table else "ids")
        kinds = table["class"].where(table["class"].isin(["node", "unit", "group"]), "branch")
        return self._joined(table.assign(kind=kinds).set_index("ids")).drop(columns="kind")


class Plan(Result):
    """From `schedule`."""

    objective: str
    value: float
    lower_bound: float | None
    optimal: bool

    @cached_property
    def plan(self) -> pd.DataFrame:
        """Each outage's first and last day, its crew and why it starts then. It is a `schedule` for `outages`."""
        dates, rows = of_columns(self._forms["table"]), self._field("plan")
        return dates.assign(**{name: [row[name] for row in rows] for name in ("crew", "reason")}).set_index("id")


class Reinforcement(Result):
    """From `reinforce`."""

    objective: str
    base: float

    @cached_property
    def candidates(self) -> pd.DataFrame:
        """By id, best first."""
        return of_columns(self._forms["table"]).set_index("id")

    @property
    def chosen(self) -> Mapping[str, Any] | None:
        """With a budget, the best set: its `ids`, `value`, `saved` and `cost`, and whether it is proven `optimal`."""
        return self._field("chosen") if "chosen" in self._names() else None

    @property
    def map(self) -> Picture | None:
        """The grid with the winners, if `map` was asked for."""
        return Picture(self._map, self._inputs) if self._map else None


class Comparison(Result):
    """From `compare`."""

    objective: str

    _FIGURES = ("label", "case", "rank", "value", "change", "trend", "certainty")

    @cached_property
    def cases(self) -> pd.DataFrame:
        """Each network's figures, by name."""
        return self._rows("cases", "name")

    @cached_property
    def load_points(self) -> pd.DataFrame:
        """A row for each load point in each case, by id."""
        return self._part("scope", "load_point", self._FIGURES)

    @cached_property
    def components(self) -> pd.DataFrame:
        """A row for each component in each case, by id."""
        return self._part("scope", "component", ("kind", *self._FIGURES))


class OutageTable(Result):
    """From `copt`."""

    installed_mw: float

    @property
    def states(self) -> pd.DataFrame:
        """The probability of each outage, and of one at least as large."""
        return self.table


class Adequacy(Result):
    """From `adequacy`."""

    @cached_property
    def plans(self) -> pd.DataFrame:
        """A row for each fleet at each risk, by name, with its LOLE, its EENS and the peak that it carries."""
        return self._table_with("installed_mw").set_index("name")

    @cached_property
    def units(self) -> pd.DataFrame:
        """Each unit's importance, by id. A large fleet has none unless `importance` is asked for."""
        return self._table_with("plan").set_index("id")


class Reserves(Result):
    """From `reserve`. Its `table` has the reserve that meets each risk."""


class Findings(Result):
    """From `check`. Its `table` has a row for each warning and note."""

    kind: str
    """`network`, `units`, `loads`, `schedule` or `requests`."""

    def __init__(self, answer: Answer, origins: Origins) -> None:
        super().__init__(answer, origins)
        self.warnings += [in_python(warning, "check") for warning in self._field("warnings")]
