"""A grid, from a file or from DataFrames."""

from __future__ import annotations

import dataclasses
import html
import os
import tempfile
from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ._call import call, file_name, listed, snapshot_of
from ._catalogue import keywords
from ._errors import InputError, UsageError
from ._frames import as_csv, has_own_index, of_csv
from ._options import FilePath, ReadOptions
from ._results import Findings
from ._snapshot import Snapshot

if TYPE_CHECKING:
    from typing_extensions import Unpack

_TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
_BRANCH_TABLES = ("branches", "lines", "cables", "transformers", "breakers", "switches")
# For each table of a network: what its rows are, the header for an index with no name, and the usual headers of ids.
_TABLES = {
    **dict.fromkeys(_BRANCH_TABLES, ("branch", "id", ("id", "uid", "branch", "line", "name"))),
    "buses": ("node", "bus", ("bus", "bus id", "bus_id", "node", "id", "name")),
    "units": ("unit", "name", ("name", "unit", "id", "gen uid", "plant")),
}


class Grid:
    """A network as it was when it was read. A later change to its file or its model does not reach it.

    Make one with `read`, `from_tables` or an adapter such as `from_pandapower`. To change one, edit
    its `branches`, `buses` or `units` and give them to `from_tables`.
    """

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot

    @property
    def branches(self) -> pd.DataFrame:
        """The branches by id, with all that an analysis uses of them."""
        return self._tables["branches"].copy()

    @property
    def buses(self) -> pd.DataFrame:
        """The buses by id."""
        return self._tables["buses"].copy()

    @property
    def units(self) -> pd.DataFrame:
        """The generating units."""
        return self._tables["units"].copy()

    @cached_property
    def _tables(self) -> dict[str, pd.DataFrame]:
        with tempfile.TemporaryDirectory(prefix="gridrel-") as folder:
            call("convert", [self._snapshot], self._options("convert", {"output": folder}), is_quiet=True)
            tables = {name: _exported(Path(folder, f"{name}.csv")) for name in ("branches", "buses", "units")}
        return tables | {"branches": tables["branches"].set_index("id"), "buses": tables["buses"].set_index("bus")}

    @cached_property
    def _findings(self) -> Findings:
        return Findings(call("check", [self._snapshot], self._options("check", {}), is_quiet=True), {})

    def _options(self, command: str, given: Mapping[str, Any]) -> dict[str, Any]:
        """Those that were given to a command, after the grid's own."""
        options = dict(given)
        for name, own in self._snapshot.options.items():
            if name in keywords(command):
                options[name] = own if isinstance(own, bool) else own + listed(given.get(name))
        return options

    def __repr__(self) -> str:
        return f"<Grid {self._snapshot.main}: {self._findings.findings[0]}>"

    def _repr_html_(self) -> str:
        return f"<b>{html.escape(self._snapshot.main)}</b>{self._findings._repr_html_()}"


def read(path: FilePath, **options: Unpack[ReadOptions]) -> Grid:
    """Reads DOT, MATPOWER, PSS/E, pandapower's JSON, a PyPSA folder, a table, a workbook or a folder of tables.

    `data` is laid over the network, and `column`, `ignore_column` and `bus_branch` say how it is read.
    They hold for every command that is given the grid.
    """
    if not isinstance(path, str | os.PathLike):
        help = "give a path; from_tables takes DataFrames, and an adapter such as from_pandapower takes a model"
        raise UsageError(f"read() cannot take an object of the type {type(path).__name__}", help=help)
    own = reading_options(options)
    checking = {name: value for name, value in own.items() if name in keywords("check")}
    answer = call("check", [path], checking, is_quiet=True)
    grid = Grid(dataclasses.replace(_copy_of(path, answer.inputs), options=own))
    grid._findings = Findings(answer, {})
    return grid


def from_tables(
    branches: pd.DataFrame | Mapping[str, pd.DataFrame],
    buses: pd.DataFrame | None = None,
    units: pd.DataFrame | None = None,
    *,
    name: str = "grid",
    **options: Unpack[ReadOptions],
) -> Grid:
    """Makes a grid of DataFrames, whose headers are read as a spreadsheet's are.

    The branches may be several tables, as in `{"lines": lines, "transformers": transformers}`.

    An index that has a name, or that holds text, is read as a column. Buses are keyed by their index
    if the branches know them by no column. In results, `source_table` and `source_id` give each row's table
    and its label in the index. `read` explains the other keywords.
    """
    several = dict(branches) if isinstance(branches, Mapping) else {"branches": branches}
    if not several or several.keys() - _BRANCH_TABLES:
        raise UsageError(f"the branches are named {list(several)}", help=f"name them {', '.join(_BRANCH_TABLES)}")
    given = several | {"buses": buses, "units": units}
    tables = {table: frame for table, frame in given.items() if frame is not None and not _is_blank(table, frame)}
    if "buses" in tables and _is_keyed_by_index(tables["buses"], several.values()):
        tables["buses"] = tables["buses"].rename_axis("bus")
    origins: dict[tuple[str, str], tuple[str, Hashable]] = {}
    grid = of_tables(name, tables, options, origins=origins)
    for table, frame in tables.items():
        ids = _ids(table, frame)
        if ids is None and list(several) == [table]:
            ids, frame = _default_ids(grid, frame)
        for id, label in zip(ids or [], frame.index, strict=False):
            # An id that two tables of branches use has its table before it.
            origins[_TABLES[table][0], id] = origins[_TABLES[table][0], f"{table}:{id}"] = table, label
    return grid


def of_tables(name: str, tables: Mapping[str, pd.DataFrame], options: ReadOptions, **details: Any) -> Grid:
    """A grid of `branches`, `buses` and perhaps `units`. `details` are fields of its snapshot."""
    folder = file_name(name)
    files = {f"{folder}/{table}.csv": as_csv(frame, _TABLES[table][1]) for table, frame in tables.items()}
    rows = {file: frame.index.tolist() for file, frame in zip(files, tables.values(), strict=True)}
    return checked(Snapshot(folder, files, rows=rows, **details), options)


def checked(snapshot: Snapshot, options: ReadOptions) -> Grid:
    """A grid that is known to be readable."""
    grid = Grid(dataclasses.replace(snapshot, options=reading_options(options)))
    _ = grid._findings
    return grid


def reading_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of `read`, as lists, and with each table of data as it is now."""
    if unknown := options.keys() - ReadOptions.__annotations__:
        help = f"it is read with {', '.join(ReadOptions.__annotations__)}; give other keywords to the command"
        raise UsageError(f"a grid has no keyword {min(unknown)}", help=help)
    own = {name: bool(value) if name == "bus_branch" else listed(value) for name, value in options.items()}
    if "data" in own:
        own["data"] = [
            snapshot_of(table, "data", number=number)
            if isinstance(table, pd.DataFrame | pd.Series)
            else _copy_of(table)
            for number, table in enumerate(listed(own["data"]), 1)
        ]
    return {name: value for name, value in own.items() if value}


def _copy_of(path: FilePath, named: Iterable[str] = ()) -> Snapshot:
    """A file with the others that it has `named`, or the tables of a folder."""
    main = Path(os.path.abspath(path))
    if not (main.is_file() or main.is_dir()):
        # The command says best what is wrong with a path.
        call("check", [path], {}, is_quiet=True)
        raise InputError(f"{path} is not a file or a folder", help="give it to a command directly")
    if main.is_dir():
        files = [file for file in main.iterdir() if file.suffix.lower() in _TABLE_ENDINGS and file.is_file()]
    else:
        real = main.resolve()
        files = [
            main,
            *(main.parent / os.path.relpath(own, main.parent.resolve()) for own in named if Path(own) != real),
        ]
        files = [Path(os.path.normpath(file)) for file in files]
    root = Path(os.path.commonpath([main.parent, *(file.parent for file in files)]))
    shown = os.path.normpath(os.path.join(path, os.path.relpath(root, main)))
    return Snapshot(
        main=main.relative_to(root).as_posix(),
        files={file.relative_to(root).as_posix(): file.read_bytes() for file in files},
        folder="" if shown == "." else os.path.join(shown, ""),
        originals=[str(file) for file in files],
    )


def _exported(path: Path) -> pd.DataFrame:
    """A table that `convert` wrote."""
    return of_csv(path.read_text("utf-8")) if path.exists() else pd.DataFrame()


def _is_blank(table: str, frame: Any) -> bool:
    if not isinstance(frame, pd.DataFrame):
        help = "give a DataFrame; gridrel.read takes a path"
        raise UsageError(f"{table} cannot be of the type {type(frame).__name__}", help=help)
    return table not in _BRANCH_TABLES and len(frame) == 0


def _ids(table: str, frame: pd.DataFrame) -> list[str] | None:
    """The rows' ids, as the reader will have them."""
    _, unnamed, usual = _TABLES[table]
    columns = {str(header).lower(): frame.iloc[:, at] for at, header in enumerate(frame.columns)}
    if has_own_index(frame):
        columns.setdefault(str(frame.index.name or unnamed).lower(), frame.index.to_series())
    ids = next((columns[header] for header in usual if header in columns), None)
    return None if ids is None else [str(id).strip().removesuffix(".0") for id in ids]


def _is_keyed_by_index(buses: pd.DataFrame, branches: Iterable[pd.DataFrame]) -> bool:
    """As in pandapower, where a bus has a name, but a branch gives its number."""
    if has_own_index(buses) or "bus" in buses:
        return False
    columns = (column for frame in branches for _, column in frame.items())
    cells = {str(cell).removesuffix(".0") for column in columns for cell in column.unique()}
    return cells.isdisjoint(_ids("buses", buses) or []) and not cells.isdisjoint(map(str, buses.index))


def _default_ids(grid: Grid, frame: pd.DataFrame) -> tuple[list[str] | None, pd.DataFrame]:
    """The ids that the reader made up for some branches, and the row of each."""
    counts = [header for header in frame.columns if str(header).lower() in ("circuits", "parallel")]
    if counts:
        frame = frame.iloc[pd.RangeIndex(len(frame)).repeat(frame[counts[0]].fillna(1).astype(int).to_numpy())]
    ids = grid._tables["branches"].index.tolist()
    return (ids if len(ids) == len(frame) else None), frame
