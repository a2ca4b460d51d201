"""PyPSA networks, through its folder of tables and the command's reader of that."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Hashable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from .._call import file_name
from .._errors import InputError
from .._grid import Grid, checked
from .._options import ReadOptions
from .._snapshot import Origins, Snapshot
from .library import files_of, library, path_of, wrong_type

if TYPE_CHECKING:
    from typing_extensions import Unpack

_KINDS = {"buses": "node", "lines": "branch", "transformers": "branch", "links": "branch", "generators": "unit"}
# Tables of components, and series of loads and limits. A solved network's results are far larger.
_KEPT = re.compile(r"[a-z_]+(-p_set|-[ps]_m(ax|in)_pu)?\.csv")
_FROM_TYPE = {"lines": ("x", "r"), "transformers": ("x", "s_nom", "tap_ratio", "phase_shift")}


def from_pypsa(network: Any, *, name: str | None = None, **options: Unpack[ReadOptions]) -> Grid:
    """Makes a grid of a PyPSA network, or of a path that PyPSA loads, such as a `.nc` file. The network is not changed.

    Components keep their names, and in results `source_table` and `source_id` join to `n.lines` or `n.buses`.
    Failure data comes from columns that you add, such as `failure_rate_per_km` and `repair_time`, or from `data`,
    which `read` explains.
    """
    path = path_of(network)
    help = "give a network that PyPSA can export, or a file or a folder that it wrote"
    with library("pypsa", "pypsa", path or name or "network", help) as pypsa, ExitStack() as stack:
        if path:
            # PyPSA would ask GitHub for its latest version. Old versions do not, and have no such option.
            with suppress(AttributeError):
                stack.enter_context(pypsa.option_context("general.allow_network_requests", False))
            network = pypsa.Network(str(path.absolute()))
        if not isinstance(network, pypsa.Network):
            raise wrong_type("from_pypsa", network, "a pypsa.Network, or the path of one")
        title = name or (path.stem if path else network.name) or "network"
        if network.buses.empty:
            raise InputError("the network has no buses", file=str(path or title), help=help, code="empty")
        if network.buses.index.nlevels > 1:
            cure = "give one of them, from network.get_scenario(NAME)"
            raise InputError("the network has scenarios", file=str(path or title), help=cure, code="unreadable")
        export = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="gridrel-")))
        network.export_to_csv_folder(str(export))
        _apply_types(network, pypsa.Network, export)
        folder = file_name(title)
        files = {f"{folder}/{file.name}": file.read_bytes() for file in export.iterdir() if _KEPT.fullmatch(file.name)}
    rows = {f"{folder}/{table}.csv": getattr(network, table).index.tolist() for table in _KINDS}
    return checked(Snapshot(folder, files, origins=_origins(network), rows=rows, originals=files_of(path)), options)


def _origins(network: Any) -> Origins:
    """A branch has its table before its name where two tables have that name."""
    origins: dict[tuple[str, str], tuple[str, Hashable]] = {}
    for table, kind in _KINDS.items():
        for label in getattr(network, table).index:
            id = str(label).strip()
            origins[kind, id] = table, label
            origins.setdefault((kind, f"{table}:{id}"), (table, label))
    return origins


def _apply_types(network: Any, new_network: Any, export: Path) -> None:
    """Writes what standard types give, which PyPSA works out only before a power flow, into the exported tables."""
    is_typed = {
        table: getattr(network, table)["type"].isin(getattr(network, f"{table[:-1]}_types").index)
        for table in _FROM_TYPE
    }
    if not any(own.any() for own in is_typed.values()):
        return
    # A network with a solver's model cannot be copied whole.
    copy = new_network()
    for table in ("buses", "line_types", "transformer_types"):
        setattr(copy, table, getattr(network, table).copy())
    for table, own in is_typed.items():
        setattr(copy, table, getattr(network, table)[own].copy())
    copy.calculate_dependent_values()
    network.line_types.rename_axis("name").to_csv(export / "line_types.csv")
    for table in (table for table, own in is_typed.items() if own.any()):
        rows = pd.read_csv(export / f"{table}.csv", dtype=str, keep_default_na=False)
        for column in _FROM_TYPE[table]:
            values = getattr(network, table)[column].copy()
            values[is_typed[table]] = getattr(copy, table)[column]
            rows[column] = values.to_numpy()
        rows.to_csv(export / f"{table}.csv", index=False)
