import io
import math
import re
import zipfile

import pandas as pd
import pytest
from models import closed, data, dc_flows, in_service, islands, kinds, origins, with_warnings
from pytest import approx

import gridrel

pypowsybl = pytest.importorskip("pypowsybl")
pn = pypowsybl.network
pytestmark = pytest.mark.filterwarnings("ignore::gridrel.GridrelWarning", "ignore::DeprecationWarning")
CLASSES = pd.DataFrame(
    {"kind": ["line", "breaker", "disconnector"], "failure_rate": [0.5, 0.02, 0], "repair_time": [10, 24, 1]}
)


@pytest.fixture
def station():
    """A plain bus with a plant feeds a busbar over two lines. The second one's breaker is open."""
    n = pn.create_empty()
    n.create_substations(id=["P", "S"])
    levels = {"id": ["VP", "VS"], "substation_id": ["P", "S"], "topology_kind": ["BUS_BREAKER", "NODE_BREAKER"]}
    n.create_voltage_levels(**levels, nominal_v=[100.0, 100.0])
    n.create_buses(id="plant", voltage_level_id="VP")
    n.create_generators(
        id="G",
        voltage_level_id="VP",
        bus_id="plant",
        min_p=0,
        max_p=90,
        target_p=40,
        target_q=0,
        voltage_regulator_on=False,
    )
    n.create_busbar_sections(id="bar", name="Main bar", voltage_level_id="VS", node=0)
    for id, node, is_open in (("L1", 1, False), ("L2", 2, True)):
        ends = {"voltage_level1_id": "VP", "bus1_id": "plant", "voltage_level2_id": "VS", "node2": node}
        n.create_lines(id=id, name=f"Line {node}", **ends, r=0, x=10, g1=0, b1=0, g2=0, b2=0)
        n.create_switches(id=f"CB{node}", voltage_level_id="VS", node1=node, node2=0, kind="BREAKER", open=is_open)
    n.create_switches(id="DS", voltage_level_id="VS", node1=0, node2=3, kind="DISCONNECTOR", open=False)
    n.create_internal_connections(voltage_level_id="VS", node1=3, node2=4)
    n.create_loads(id="town", voltage_level_id="VS", node=4, p0=40, q0=0)
    return n


def test_a_station_has_the_saidi_worked_by_hand(station, capfd, caplog):
    station.per_unit, before = True, station.save_to_string()
    grid, said = with_warnings(gridrel.from_pypowsybl, station, data=CLASSES)
    assert (station.save_to_string(), station.per_unit, capfd.readouterr(), caplog.text) == (before, True, ("", ""), "")
    assert "a breaker at the buses whose bays the model leaves out: plant" in said
    assert grid.buses.index.tolist() == ["bar", "plant", "VS:3", "VS:1", "VS:2"]
    assert grid.branches.loc["L1", ["label", "reactance"]].tolist() == ["Line 1", approx(0.1)]
    # After a fault on the line or on its breaker, the tie is closed in an hour.
    result = gridrel.interruptions(grid, order=1)
    assert result.system["saidi"] == approx(0.5 + 0.02)
    assert origins(result.load_points) == {"VS:3": ("loads", "town")}
    found = origins(gridrel.analyze(grid, unit_outage_rate=0.1, set={"bar": 0.99, "plant": 0.99}).components)
    tables = {"L1": "lines", "CB1": "switches", "G": "generators", "bar": "busbar_sections"}
    assert {id: found[id] for id in tables} == {id: (table, id) for id, table in tables.items()}
    assert all(id in getattr(station, f"get_{table}")().index for table, id in found.values())


def test_a_fictitious_switch_is_no_device_and_no_tie(station):
    station.update_switches(id=["CB2", "DS"], fictitious=[True, True])
    grid = gridrel.from_pypowsybl(station, data=CLASSES)
    assert grid.branches.index.tolist() == ["L1", "L2", "CB1"] and grid.buses.loc["bar", "demand_mw"] == 40
    assert gridrel.interruptions(grid, order=1).system["saidi"] == approx(0.5 * 10 + 0.02 * 24)


def test_what_is_disconnected_or_unlimited_is_said(station):
    station.update_lines(id="L2", connected1=False)
    station.update_generators(id="G", max_p=1.7e308)
    station.create_loads(id="works", voltage_level_id="VS", node=9, p0=5, q0=0)
    grid, said = with_warnings(gridrel.from_pypowsybl, station)
    assert "no tie: Line 2" in said and "left out: works" in said and "no limit: G" in said
    assert "L2" not in in_service(grid.branches).index and grid.units.empty and grid.buses["demand_mw"].sum() == 40


@pytest.mark.parametrize("opened", [None, "2"])
def test_reactances_give_powsybls_own_dc_flows(opened):
    """MicroGrid has taps, a phase shifter, three windings, and tie lines once its halves are merged."""
    n = pn.create_micro_grid_be_network()
    n.merge([pn.create_micro_grid_nl_network()])
    if opened:
        n.update_3_windings_transformers(id=n.get_3_windings_transformers().index[0], connected2=False)
    grid = gridrel.from_pypowsybl(n)
    pypowsybl.loadflow.run_dc(n)
    injections = {}
    for frame in (n.get_generators(all_attributes=True), n.get_loads(all_attributes=True)):
        for row in frame.dropna(subset="p").itertuples():
            bus = row.bus_breaker_bus_id
            injections[bus] = injections.get(bus, 0) - row.p
    # A closed switch has no reactance, which this small solver cannot take.
    branches = grid.branches
    branches["reactance"] = branches["reactance"].fillna(1e-9)
    flows = dc_flows(gridrel.from_tables(branches, grid.buses), injections)
    expected = pd.concat(
        [n.get_lines()["p1"], n.get_2_windings_transformers()["p1"], n.get_3_windings_transformers()["p1"]]
    )
    assert {id: flows[id] for id in expected.index} == approx(expected.to_dict(), abs=1e-3)
    assert len(n.get_tie_lines()) == 5 and set(n.get_tie_lines().index) <= set(flows)


def test_boundary_lines_are_sources_only_when_asked():
    n = pn.create_micro_grid_be_network()
    grid, said = with_warnings(gridrel.from_pypowsybl, n)
    assert "boundary_sources=True" in said and kinds(grid.branches) == {"line": 2 + 5, "transformer": 3 + 1}
    assert (len(grid.buses), grid.buses["demand_mw"].count(), grid.buses["demand_mw"].sum()) == (6 + 5, 3, 401)
    assert grid.units["capacity_mw"].tolist() == [200, 200] and len(islands(grid)) == 1
    for choice, unreliability in ((False, 0.25), (True, 0)):
        grid, said = with_warnings(gridrel.from_pypowsybl, n, boundary_sources=choice)
        result = gridrel.analyze(grid, default_reliability=1, unit_outage_rate=0.5)
        assert result.load_points["unreliability"].min() == approx(unreliability) and "boundary" not in said


def test_cgmes_gives_lengths_and_ratings_from_zips_and_folders(tmp_path):
    with zipfile.ZipFile(pn.create_four_substations_node_breaker_network().save_to_binary_buffer("CGMES")) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    length = rb"\g<0><cim:Conductor.length>12.5</cim:Conductor.length>"
    files = {name: re.sub(rb'<cim:ACLineSegment rdf:ID="_LINE_S3S4">', length, own) for name, own in files.items()}
    (tmp_path / "parts").mkdir()
    with zipfile.ZipFile(tmp_path / "nested.zip", "w") as outer:
        for name, content in files.items():
            with zipfile.ZipFile(inner := io.BytesIO(), "w") as archive:
                archive.writestr(name, content)
            outer.writestr(f"{name}.zip", inner.getvalue())
            (tmp_path / "parts" / name).write_bytes(content)
    parts = list((tmp_path / "parts").iterdir())
    for given in (tmp_path / "nested.zip", tmp_path / "parts", parts, next(own for own in parts if "_EQ" in own.name)):
        branches = gridrel.from_pypowsybl(given).branches
        assert branches["length_km"].dropna().to_dict() == {"LINE_S3S4": 12.5} and len(branches) == 64
        assert branches.loc["LINE_S3S4", "capacity_mw"] == approx(math.sqrt(3) * 400 * 0.931)


@pytest.mark.parametrize(
    ("name", "nodes", "buses", "wires", "switches", "breakers", "loads", "generators"),
    [
        ("cgmes/four_substations_node_breaker_2415.zip", 54, 5, (2 + 2, 1), (49, 10), 24, (6, 680), (5, 1000)),
        ("cgmes/four_substations_node_breaker_30.zip", 54, 5, (2 + 2, 1), (49, 10), 24, (6, 680), (5, 1000)),
        ("cgmes/six_buses_node_breaker_30.zip", 98, 6, (12 + 2, 1), (92, 49), 43, (3, 960), (4, 5200)),
        ("cgmes/ieee14_bus_branch_2415.zip", 14, 14, (17, 3), (0, 0), 0, (11, 259), (5, 49_995)),
        ("psse/five_bus_node_breaker_v35.raw", 26, 5, (1 + 1, 2), (21, 0), None, (4, 171.3), (1, 10_000)),
        # 13 nodes stand for two of the 14 buses.
        ("psse/ieee14_node_breaker_v35.raw", 13 + 12, 14, (17, 3), (11, 0), None, (11, 259), (5, 50_000)),
        ("psse/two_substations_v35.raw", 34, 5, (1, 2), (29, 12), 17, (2, 14.533), (2, 74.98)),
    ],
)
def test_real_models_have_powsybls_counts(name, nodes, buses, wires, switches, breakers, loads, generators):
    grid = gridrel.from_pypowsybl(data(name))
    count, conducting = kinds(in_service(grid.branches)), closed(grid)
    joints = conducting[conducting["kind"].isin(["breaker", "disconnector"])]
    assert (count["line"], count["transformer"]) == wires and breakers in (None, count["breaker"])
    assert (len(joints), len(grid.branches) - len(conducting)) == switches
    assert (len(grid.buses), len(islands(grid, joints)), len(islands(grid))) == (nodes, buses, 1)
    assert (grid.buses["demand_mw"].count(), grid.buses["demand_mw"].sum()) == approx(loads, rel=1e-4)
    assert (len(grid.units), grid.units["capacity_mw"].sum()) == approx(generators, rel=1e-4)
