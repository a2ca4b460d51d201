"""PowSyBl networks, and so CGMES, with their breakers."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from .._errors import InputError
from .._grid import Grid
from .._options import ReadOptions
from . import cgmes
from .draft import Draft
from .library import files_of, library, path_of, wrong_type
from .powsybl_branches import NO_LIMIT_MW, Branches
from .powsybl_model import Model
from .powsybl_nodes import Nodes, label

if TYPE_CHECKING:
    from typing_extensions import Unpack

_PLACEHOLDER = re.compile(r"9{4,}|10{4,}")


def from_pypowsybl(
    network: Any, *, boundary_sources: bool | None = None, name: str | None = None, **options: Unpack[ReadOptions]
) -> Grid:
    """Makes a grid of a pypowsybl network, with its breakers and disconnectors. The network is not changed.

    It also takes the path of any file that pypowsybl loads, or for CGMES a folder or a list of paths, such as a model
    and its boundary set. Only CGMES that is given by path has the lengths of its lines. Elements keep their ids, and
    in results `source_table` names the frame that `source_id` joins to: `lines` is `network.get_lines()`.

    `boundary_sources` says whether the far end of each boundary line is a source. Until it is given, none is, with a
    warning. The model has no failure data: give it with `data`, which `read` explains.
    """
    wanted = "a pypowsybl network, a path, or a list of the paths of CGMES files"
    given = list(network) if isinstance(network, list | tuple) else [network]
    paths = [path for path in map(path_of, given) if path]
    help = "give a whole model in a format that pypowsybl loads; CGMES needs EQ, and may need SSH, TP and its boundary"
    with library("pypowsybl.network", "pypowsybl", paths[0] if paths else name or "network", help) as powsybl:
        lengths: dict[str, float] = {}
        if paths and len(paths) == len(given):
            files = cgmes.profiles(paths)
            lengths = cgmes.lengths(files)
            # Given one profile, pypowsybl finds the others beside it.
            if len(paths) == 1 and (not files or paths[0].suffix.lower() == ".xml"):
                network = powsybl.load(str(paths[0]))
            elif files:
                network = powsybl.load_from_binary_buffer(cgmes.zipped(files))
            else:
                raise InputError("these files hold no CGMES", file=str(paths[0]), help=help, code="unreadable")
        if not isinstance(network, powsybl.Network):
            raise wrong_type("from_pypowsybl", network, wanted)
        model = Model(network)
        title = name or (paths[0].stem if paths else network.name) or "network"

    draft = Draft()
    nodes = Nodes(model, draft)
    borders = Branches(model, nodes, draft, lengths).borders
    if boundary_sources:
        for bus in borders.values():
            draft.buses[bus]["source"] = True
    elif boundary_sources is None:
        message = "no power comes in or goes out through the boundary lines"
        help = "give boundary_sources=True to make them sources, or False to keep this"
        draft.doubt("doubtful", _names(model, "boundary_lines", borders), message, help)
    _add_loads(model, nodes, draft)
    _add_generators(model, nodes, draft)
    for table, help in (
        ("batteries", "storage is neither a load nor a source here; to count it, add a load or a generator"),
        ("dc_lines", "of DC links only an HVDC line conducts; to count this one, add such a line"),
        ("voltage_source_converters", "of DC links only an HVDC line conducts; to count this one, add such a line"),
    ):
        draft.doubt("ignored", _names(model, table, model.tables[table]), f"the {table} are left out", help)
    return draft.grid(title, options, files_of(*paths))


def _names(model: Model, table: str, ids: Any) -> list[str]:
    return [label(id, model.tables[table][id]) or id for id in ids]


def _connected(model: Model, table: str, draft: Draft) -> dict[str, Any]:
    rows = model.tables[table]
    names = _names(model, table, (id for id, row in rows.items() if not row["connected"]))
    draft.doubt("out_of_service", names, f"disconnected {table} are left out", "to count one, connect it")
    return {id: row for id, row in rows.items() if row["connected"]}


def _add_loads(model: Model, nodes: Nodes, draft: Draft) -> None:
    unknown = []
    for id, row in _connected(model, "loads", draft).items():
        if abs(row["p0"]) < NO_LIMIT_MW:
            draft.add_demand(nodes.of(row), demand_mw=row["p0"])
        else:
            unknown.append(id)
            draft.buses[nodes.of(row)]["load"] = True
    message = "a load point with no demand, since its p0 is unknown"
    draft.doubt("missing_value", _names(model, "loads", unknown), message, "in CGMES, give the SSH profile too")


def _add_generators(model: Model, nodes: Nodes, draft: Draft) -> None:
    rows = _connected(model, "generators", draft)
    unlimited = [id for id, row in rows.items() if not row["max_p"] < NO_LIMIT_MW]
    sources = {nodes.of(rows[id]) for id in unlimited}
    for bus in sources:
        draft.buses[bus]["source"] = True
    sized = {id: row for id, row in rows.items() if 0 < row["max_p"] < NO_LIMIT_MW}
    for id, row in sized.items():
        if nodes.of(row) not in sources:
            kind = None if row["energy_source"] == "OTHER" else row["energy_source"].lower()
            draft.units[id] = {"bus": nodes.of(row), "capacity_mw": row["max_p"], "type": kind}
            draft.origins["unit", id] = "generators", id
    idle = [id for id, row in rows.items() if row["max_p"] <= 0]
    beside = [id for id in sized if id not in draft.units]
    round_ones = [id for id, unit in draft.units.items() if _PLACEHOLDER.fullmatch(f"{unit['capacity_mw']:.10g}")]
    for code, ids, message in (
        ("doubtful", unlimited, "a source that never fails, since its max_p is no limit"),
        ("ignored", idle, "left out, since its max_p is not above 0"),
        ("ignored", beside, "left out, at a bus whose supply has no limit"),
        ("doubtful", round_ones, "used as given, though its max_p looks like a placeholder"),
    ):
        draft.doubt(code, _names(model, "generators", ids), message, "give each generator its real max_p")
