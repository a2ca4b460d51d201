"""The nodes of a PowSyBl network, whether its voltage levels are node-breaker or bus-breaker."""

from typing import TypeAlias

from .draft import Draft, Row
from .powsybl_model import Model

_Point: TypeAlias = tuple[str, int | str]
"""A voltage level, and a node's number or a bus's id in it."""


def label(id: str, row: Row) -> str | None:
    """An element's name, where that says more than its id."""
    return row["name"] if row["name"].strip() and row["name"] != id else None


class Nodes:
    """Adds the buses to a draft, and finds that of each terminal."""

    def __init__(self, model: Model, draft: Draft) -> None:
        self._model, self._draft = model, draft
        self._merged: dict[_Point, _Point] = {}
        self._ids: dict[_Point, str] = {}
        for level, one, other in model.connections:
            self._merge((level, one), (level, other))
        for switch in model.tables["switches"].values():
            if switch["fictitious"] and not switch["open"]:
                self._merge(*self._switch_points(switch))
        for id, row in model.tables["busbar_sections"].items():
            self._add(self._point(row), id, label(id, row), ("busbar_sections", id))
        for id, row in model.tables["bus_breaker_view_buses"].items():
            if row["voltage_level_id"] not in model.nodes:
                self._add((row["voltage_level_id"], id), id, label(id, row), ("bus_breaker_view_buses", id))
        # Any other node has no name of its own, and is known by what is connected there.
        for table in ("loads", "generators"):
            for id, row in model.tables[table].items():
                level, node = point = self._root(self._point(row))
                self._add(point, f"{level}:{node}", label(id, row) or id, (table, id))
        for level, nodes in model.nodes.items():
            name = label(level, model.tables["voltage_levels"][level])
            for node in nodes:
                self._add((level, node), f"{level}:{node}", name and f"{name}:{node}", ("voltage_levels", level))

    def of(self, row: Row, side: str = "") -> str:
        """The bus of an element's terminal, which for a branch is side `1`, `2` or `3`."""
        return self._ids[self._root(self._point(row, side))]

    def of_switch(self, switch: Row) -> list[str]:
        """The buses at its two ends."""
        return [self._ids[self._root(point)] for point in self._switch_points(switch)]

    def is_attached(self, row: Row, side: str = "") -> bool:
        """Whether a terminal is at its bus. In a node-breaker level it always is, and the switches decide the rest."""
        return bool(row[f"voltage_level{side}_id"] in self._model.nodes or row[f"connected{side}"])

    def levels(self) -> dict[str, str]:
        """The voltage level of each bus."""
        return {id: level for (level, _), id in self._ids.items()}

    def _point(self, row: Row, side: str = "") -> _Point:
        level = row[f"voltage_level{side}_id"]
        return level, row[f"node{side}" if level in self._model.nodes else f"bus_breaker_bus{side}_id"]

    def _switch_points(self, switch: Row) -> list[_Point]:
        level = switch["voltage_level_id"]
        return [self._point(switch | {f"voltage_level{side}_id": level}, side) for side in "12"]

    def _root(self, point: _Point) -> _Point:
        while point in self._merged:
            point = self._merged[point]
        return point

    def _merge(self, *points: _Point) -> None:
        first, second = sorted(map(self._root, points))
        if first != second:
            self._merged[second] = first

    def _add(self, point: _Point, id: str, name: str | None, origin: tuple[str, str]) -> None:
        point = self._root(point)
        if point in self._ids:
            return
        while id in self._draft.buses:
            id += "'"
        level = self._model.tables["voltage_levels"][point[0]]
        position = self._model.positions.get(level["substation_id"], {})
        self._ids[point], self._draft.origins["node", id] = id, origin
        self._draft.buses[id] = {"label": name, "voltage_kv": level["nominal_v"]}
        self._draft.buses[id] |= {axis: position.get(axis) for axis in ("longitude", "latitude")}
