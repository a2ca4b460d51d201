"""pandapower networks, through its JSON and the command's reader of that."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._call import file_name
from .._grid import Grid, checked
from .._options import ReadOptions
from .._snapshot import Snapshot
from .library import files_of, library, path_of, wrong_type

if TYPE_CHECKING:
    from typing_extensions import Unpack

_KINDS = {
    "branch": ("line", "trafo", "trafo3w", "impedance", "tcsc", "dcline", "switch"),
    "unit": ("ext_grid", "gen", "sgen", "asymmetric_sgen"),
}
# They say nothing of the grid, and may be large or hold the user's own objects.
_SKIPPED = ("_", "res_", "controller", "output_writer", "characteristic", "protection")


def from_pandapower(net: Any, *, name: str | None = None, **options: Unpack[ReadOptions]) -> Grid:
    """Makes a grid of a pandapower network, or of the path of its JSON. The network is not changed.

    A bus is named by its index, and any other element by its table and index, such as `line:5`. In results,
    `source_table` and `source_id` give the two apart, to join to `net.line` or `net.bus`. Failure data comes from
    columns that you add, such as `failure_rate_per_km` and `repair_time`, or from `data`, which `read` explains.
    """
    path = path_of(net)
    help = "give a network, or a file that pandapower's to_json wrote"
    with library("pandapower", "pandapower", path or name or "net", help) as pandapower:
        if path:
            net = pandapower.from_json(str(path))
        if not isinstance(net, pandapower.pandapowerNet):
            if path:
                raise ValueError("it holds no network")
            raise wrong_type("from_pandapower", net, "a pandapowerNet, or the path of its JSON")
        tables = {key: own for key, own in net.items() if isinstance(own, pd.DataFrame) and len(own)}
        tables = {key: _unrounded(own) for key, own in tables.items() if not key.startswith(_SKIPPED)}
        title = name or net.get("name") or (path.stem if path else "net")
        text = pandapower.to_json(pandapower.pandapowerNet({"name": str(title), **tables}))
    origins: dict[tuple[str, str], tuple[str, Hashable]] = {}
    for table, frame in tables.items():
        labels = frame.index.tolist()
        if table == "bus":
            origins |= {("node", str(label)): (table, label) for label in labels}
        for kind in (kind for kind, own in _KINDS.items() if table in own):
            origins |= {(kind, f"{table}:{label}"): (table, label) for label in labels}
    file = f"{file_name(title)}.json"
    return checked(Snapshot(file, {file: text.encode()}, origins=origins, originals=files_of(path)), options)


def _unrounded(table: pd.DataFrame) -> pd.DataFrame:
    """With fractions as text, since `to_json` keeps 15 decimals: only six digits of 1.234567e-10."""

    def exact(cell: Any) -> Any:
        is_fraction = isinstance(cell, float | np.floating) and math.isfinite(cell) and cell != int(cell)
        return str(cell) if is_fraction else cell

    table = pd.DataFrame(table).copy()
    for at, dtype in enumerate(table.dtypes):
        if dtype.kind in "fO":
            table.isetitem(at, np.fromiter(map(exact, table.iloc[:, at].array), object, len(table)))
    return table
