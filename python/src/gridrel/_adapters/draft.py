"""The tables that an adapter fills, with where each row came from and what is doubtful."""

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import pandas as pd

from .._errors import GridrelWarning, InputError, warn
from .._grid import Grid, of_tables
from .._options import ReadOptions

Row: TypeAlias = dict[str, Any]

_NAMES = ("id", "bus", "from", "to", "third", "name", "label")
# A table reads these names as something else, unless an apostrophe leads them.
_GUARDED = re.compile(
    r"'*([-=+@#`:].*|[0-9]+\.0|(sub|grand )?total|totals|totale|totaal|sum|summe|average|mean|gesamt):*", re.I
)
_SHOWN = 3


@dataclass
class Draft:
    """Each table's rows by id, with the headers of `from_tables`."""

    branches: dict[str, Row] = field(default_factory=dict)
    buses: dict[str, Row] = field(default_factory=dict)
    units: dict[str, Row] = field(default_factory=dict)
    origins: dict[tuple[str, str], tuple[str, Hashable]] = field(default_factory=dict)
    doubts: list[GridrelWarning] = field(default_factory=list)

    def doubt(self, code: str, names: Iterable[str], message: str, help: str) -> None:
        """Notes a warning about these things, if there are any. Their names end the message."""
        if names := list(names):
            more = f" and {len(names) - _SHOWN} more" if len(names) > _SHOWN else ""
            self.doubts.append(GridrelWarning(f"{message}: {', '.join(names[:_SHOWN])}{more}", help=help, code=code))

    def add_demand(self, bus: str, **amounts: float) -> None:
        """Adds to a bus's `demand` or `customers`."""
        row = self.buses[bus]
        row |= {name: row.get(name, 0) + amount for name, amount in amounts.items()}

    def grid(self, name: str, options: ReadOptions, originals: Sequence[str]) -> Grid:
        """Makes the grid, and gives the warnings."""
        if not self.branches:
            raise InputError("the model has no branches", file=name, help="check that it is whole", code="empty")
        tables = {"branches": _table(self.branches, "id"), "buses": _table(self.buses, "bus")}
        tables |= {"units": _table(self.units, "name")} if self.units else {}
        for doubt in self.doubts:
            warn(doubt)
        caveats = [str(doubt) for doubt in self.doubts]
        return of_tables(name, tables, options, origins=self.origins, caveats=caveats, originals=originals)


def _guarded(name: str) -> str:
    return f"'{name}" if _GUARDED.fullmatch(name) else name


def _table(rows: dict[str, Row], key: str) -> pd.DataFrame:
    frame = pd.DataFrame([{key: id} | row for id, row in rows.items()], pd.Index(list(rows), name=key))
    frame = frame.dropna(axis="columns", how="all")
    return frame.assign(**{name: frame[name].map(_guarded, na_action="ignore") for name in _NAMES if name in frame})
