"""The frames of a pypowsybl network, as plain rows."""

from typing import Any

from .draft import Row

_TABLES = (
    "voltage_levels bus_breaker_view_buses busbar_sections switches lines 2_windings_transformers "
    "3_windings_transformers boundary_lines tie_lines hvdc_lines vsc_converter_stations lcc_converter_stations loads "
    "generators batteries dc_lines voltage_source_converters"
).split()


class Model:
    """Everything that the adapter asks the library, in kV, MW, amperes and ohms."""

    def __init__(self, network: Any) -> None:
        # This flag is only how the Python object shows its frames.
        per_unit, network.per_unit = network.per_unit, False
        try:
            self.tables = {table: _rows(network, table) for table in _TABLES}
            """By the name that follows `get_`, and then by id."""
            limits = network.get_operational_limits(all_attributes=True).reset_index()
            self.limits: list[Row] = limits[limits["acceptable_duration"] == -1].to_dict("records")
            """The permanent ones."""
            self.positions: dict[str, Row] = network.get_extensions("substationPosition").to_dict("index")
            levels = self.tables["voltage_levels"]
            self.nodes: dict[str, list[int]] = {}
            """Those of each node-breaker voltage level."""
            self.connections: list[tuple[str, int, int]] = []
            """Each internal connection's voltage level and nodes."""
            for level in (id for id, own in levels.items() if own["topology_kind"] == "NODE_BREAKER"):
                topology = network.get_node_breaker_topology(level)
                self.nodes[level] = topology.nodes.index.tolist()
                joined = topology.internal_connections
                self.connections += [(level, *pair) for pair in zip(joined["node1"], joined["node2"], strict=True)]
        finally:
            network.per_unit = per_unit


def _rows(network: Any, table: str) -> dict[str, Row]:
    # Boundary lines were once called dangling lines, and older versions have no DC grids.
    names = (f"get_{table}", f"get_{table.replace('boundary', 'dangling')}")
    get = next((getattr(network, name) for name in names if hasattr(network, name)), None)
    if get is None:
        return {}
    frame = get(all_attributes=True)
    if "boundary_line1_id" not in frame:
        frame = frame.rename(columns=lambda name: name.replace("dangling", "boundary"))
    return dict(frame.to_dict("index"))
