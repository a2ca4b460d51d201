"""The lines, transformers, DC links and switches of a PowSyBl network."""

import math
from collections import Counter
from collections.abc import Mapping

from .draft import Draft, Row
from .powsybl_model import Model
from .powsybl_nodes import Nodes, label

NO_LIMIT_MW = 1e8
"""PowSyBl writes the largest number that there is for no limit."""

_BASE_MVA = 100
_SIDES = {"ONE": "1", "TWO": "2", "THREE": "3"}


class Branches:
    """Adds the branches to a draft."""

    def __init__(self, model: Model, nodes: Nodes, draft: Draft, lengths: Mapping[str, float]) -> None:
        self._model, self._tables, self._nodes, self._draft, self._lengths = model, model.tables, nodes, draft, lengths
        self._limits: dict[tuple[str, str], list[Row]] = {}
        for limit in model.limits:
            self._limits.setdefault((limit["element_id"], _SIDES.get(limit["side"], "")), []).append(limit)
        self.borders: dict[str, str] = {}
        """For each boundary line in service that has no partner, the bus at its far end."""
        self._add_lines()
        self._add_transformers()
        self._add_boundary_lines()
        self._add_dc_lines()
        detached = (row["label"] or id for id, row in draft.branches.items() if not row["in_service"])
        message = "disconnected at a bus, and so out of service and no tie"
        draft.doubt("out_of_service", detached, message, "to make one a tie, give it normally_open in `data`")
        self._add_switches()

    def _add(self, table: str, id: str, terminals: list[tuple[Row, str]], **values: object) -> Row:
        buses = [self._nodes.of(*terminal) for terminal in terminals]
        row: Row = dict(zip(("from", "to", "third"), buses, strict=False))
        row["in_service"] = all(self._nodes.is_attached(*terminal) for terminal in terminals)
        row |= {"label": label(id, self._tables[table][id])} | values
        self._draft.branches[id], self._draft.origins["branch", id] = row, (table, id)
        return row

    def _kv(self, row: Row, side: str = "") -> float:
        return float(self._tables["voltage_levels"][row[f"voltage_level{side}_id"]]["nominal_v"])

    def _rating(self, id: str, row: Row, side: str = "") -> float:
        """The lowest permanent limit at a terminal in MVA, which is infinite where there is none."""
        amperes = math.sqrt(3) * self._kv(row, side) / 1000
        limits = self._limits.get((id, side), [])
        values = (own["value"] * (amperes if own["type"] == "CURRENT" else 1) for own in limits)
        return min((value for value in values if 0 < value < NO_LIMIT_MW), default=math.inf)

    def _add_lines(self) -> None:
        for id, row in self._tables["lines"].items():
            self._add(
                "lines",
                id,
                [(row, "1"), (row, "2")],
                kind="line",
                length_km=self._lengths.get(id),
                capacity_mw=_limited(min(self._rating(id, row, side) for side in "12")),
                reactance=row["x"] * _BASE_MVA / (self._kv(row, "1") * self._kv(row, "2")),
            )

    def _add_transformers(self) -> None:
        for id, row in self._tables["2_windings_transformers"].items():
            self._add(
                "2_windings_transformers",
                id,
                [(row, "1"), (row, "2")],
                kind="transformer",
                capacity_mw=_limited(min(self._rating(id, row, side) for side in "12")) or _limited(row["rated_s"]),
                reactance=row["x_at_current_tap"] * _BASE_MVA / self._kv(row, "2") ** 2,
                tap=self._kv(row, "2") / (self._kv(row, "1") * row["rho"]),
                phase_shift=0 - row["alpha"],
            )
        uneven = []
        for id, row in self._tables["3_windings_transformers"].items():
            sides = [side for side in "123" if self._nodes.is_attached(row, side)]
            sides = sides if len(sides) == 2 else list("123")
            ratings = [_limited(self._rating(id, row, own)) or _limited(row[f"rated_s{own}"]) for own in sides]
            # Each winding leads to a star point at `rated_u0`, and its ratio is folded into its reactance.
            reactances = [
                row[f"x{own}_at_current_tap"] * _BASE_MVA / (row["rated_u0"] * self._kv(row, own) * row[f"rho{own}"])
                for own in sides
            ]
            shifts = [0 - row[f"alpha{own}"] for own in sides]
            branch = self._add("3_windings_transformers", id, [(row, own) for own in sides], kind="transformer")
            branch["capacity_mw"] = _limited((min if len(sides) == 2 else max)(own or math.inf for own in ratings))
            if len(sides) == 2:
                branch |= {"reactance": sum(reactances), "phase_shift": shifts[0] - shifts[1]}
                continue
            for winding, reactance, shift in zip(("", "to_", "third_"), reactances, shifts, strict=True):
                branch |= {f"{winding}reactance": reactance, f"{winding}phase_shift": shift}
            uneven += [branch["label"] or id] if len(set(ratings)) > 1 else []
        message = "the largest rating serves for all three windings of"
        self._draft.doubt("doubtful", uneven, message, "only ratings depend on this")

    def _add_boundary_lines(self) -> None:
        halves = dict(self._tables["boundary_lines"])
        for id, row in self._tables["tie_lines"].items():
            pair = {own: halves.pop(own) for own in (row["boundary_line1_id"], row["boundary_line2_id"])}
            lengths = [self._lengths[own] for own in pair if own in self._lengths]
            self._add(
                "tie_lines",
                id,
                [(half, "") for half in pair.values()],
                kind="line",
                length_km=sum(lengths) if len(lengths) == 2 else None,
                capacity_mw=_limited(min(self._rating(own, half) for own, half in pair.items())),
                reactance=sum(half["x"] for half in pair.values())
                * _BASE_MVA
                / math.prod(map(self._kv, pair.values())),
            )
        for id, row in halves.items():
            border = f"{id}:boundary"
            self._draft.buses[border] = {"label": row["pairing_key"] or None, "voltage_kv": self._kv(row)}
            self._draft.origins["node", border] = "boundary_lines", id
            branch = self._add(
                "boundary_lines",
                id,
                [(row, "")],
                to=border,
                kind="line",
                length_km=self._lengths.get(id),
                capacity_mw=_limited(self._rating(id, row)),
                reactance=row["x"] * _BASE_MVA / self._kv(row) ** 2,
            )
            self.borders |= {id: border} if branch["in_service"] else {}

    def _add_dc_lines(self) -> None:
        stations = self._tables["vsc_converter_stations"] | self._tables["lcc_converter_stations"]
        names, unrated = [], []
        for id, row in self._tables["hvdc_lines"].items():
            terminals = [(stations[row[f"converter_station{side}_id"]], "") for side in "12"]
            branch = self._add("hvdc_lines", id, terminals, kind="line", controllable=True)
            branch["capacity_mw"] = _limited(row["max_p"])
            names += [branch["label"] or id] if branch["in_service"] else []
            # The importers give 0 where a file has no limit and no setpoint.
            unrated += [branch["label"] or id] if branch["in_service"] and row["max_p"] == 0 else []
        message = "an HVDC line is taken to supply either end from the other"
        self._draft.doubt("doubtful", names, message, "if one cannot feed a dead grid, name it in `outage`")
        message = "taken to have no limit, since its max_p is 0"
        self._draft.doubt("doubtful", unrated, message, "give it a max_p, or if it is blocked, name it in `outage`")

    def _add_switches(self) -> None:
        branches, levels = self._draft.branches, self._nodes.levels()
        wires = list(branches.values())
        switched: set[str] = set()
        for id, row in self._tables["switches"].items():
            one, other = self._nodes.of_switch(row)
            # A fictitious switch is no equipment: closed, it has made its nodes one, and open, it can never close.
            if row["fictitious"] or one == other:
                continue
            kind = "breaker" if row["kind"] == "BREAKER" else "disconnector"
            branches[id] = {"from": one, "to": other, "label": label(id, row), "kind": kind, "in_service": True}
            branches[id]["normally_open"] = row["open"]
            self._draft.origins["branch", id] = "switches", id
            switched |= {one, other}
        if not switched:
            return
        # Once any device is named, none is assumed, and a fault would spread through every plain bus.
        ends = Counter(row[end] for row in wires for end in ("from", "to", "third") if end in row)
        plain = {
            bus: None
            for bus, level in levels.items()
            if ends[bus] and not self._tables["voltage_levels"][level]["fictitious"]
            if bus not in switched or (level not in self._model.nodes and ends[bus] > 1)
        }
        for row in wires:
            row |= {"from_device": "breaker"} if row["from"] in plain else {}
            row |= {"to_device": "breaker"} if row["to"] in plain or row.get("third") in plain else {}
        names = (self._draft.buses[bus]["label"] or bus for bus in plain)
        message = "each branch is given a breaker at the buses whose bays the model leaves out"
        self._draft.doubt("doubtful", names, message, "only interruptions depend on this")


def _limited(megawatts: float) -> float | None:
    return megawatts if 0 < megawatts < NO_LIMIT_MW else None
