import copy

import pandas as pd
import pytest
from models import closed, data, in_service, islands, origins, with_warnings
from pytest import approx

import gridrel

pp = pytest.importorskip("pandapower")
pytestmark = pytest.mark.filterwarnings("ignore::gridrel.GridrelWarning")
CABLE = "NA2XS2Y 1x95 RM/25 12/20 kV"


@pytest.fixture(scope="module")
def feeder():
    """A breaker, 2 km, bus 20, a disconnector, 3 km and bus 30."""
    net = pp.create_empty_network(name="town")
    pp.create_buses(net, 3, 20, index=[10, 20, 30])
    pp.create_ext_grid(net, 10)
    for index, (one, other, km, device) in {7: (10, 20, 2, "CB"), 10: (20, 30, 3, "DS")}.items():
        pp.create_line(net, one, other, km, CABLE, index=index, failure_rate_per_km=0.1, repair_time=4)
        pp.create_switch(net, one, index, "l", type=device)
    pp.create_load(net, 20, 1, customers=100)
    pp.create_load(net, 30, 2, customers=300)
    return net


@pytest.fixture
def net(feeder):
    return copy.deepcopy(feeder)


def test_a_feeder_has_the_saidi_worked_by_hand(net, capfd, caplog):
    before = pp.to_json(net)
    grid, said = with_warnings(gridrel.from_pandapower, net)
    assert (pp.to_json(net), said, capfd.readouterr(), caplog.text) == (before, "", ("", ""), "")
    result = gridrel.interruptions(grid, order=1)
    assert result.system["saidi"] == approx((100 * (0.2 * 4 + 0.3 * 1) + 300 * 0.5 * 4) / 400)
    assert result.components.join(net.line, on="source_id")["length_km"].to_dict() == {"line:7": 2, "line:10": 3}
    assert origins(result.load_points) == {"20": ("bus", 20), "30": ("bus", 30)}


def test_circuits_switches_buses_and_sources_lead_back_to_their_rows(net):
    net.line.loc[7, "parallel"] = 2
    net.ext_grid[["max_p_mw", "forced_outage_rate"]] = 10, 0.01
    net.bus["unavailability"] = [None, 0.001, None]
    pp.create_gen(net, 10, 0, slack=True, max_p_mw=5, forced_outage_rate=0.1)
    pp.create_switch(net, 30, pp.create_bus(net, 20, index=7), "b", type="CB", index=7, unavailability=0.002)
    pp.create_load(net, 7, 1)
    assert origins(gridrel.analyze(gridrel.from_pandapower(net)).components) == {
        "line:7": ("line", 7),
        "line:7#2": ("line", 7),
        "line:10": ("line", 10),
        "switch:7": ("switch", 7),
        "20": ("bus", 20),
        "ext_grid:0": ("ext_grid", 0),
        "gen:0": ("gen", 0),
    }


def test_no_digit_is_lost_and_data_is_laid_over(net):
    net.line = net.line.drop(columns=["failure_rate_per_km", "repair_time"])
    net.line["unavailability"] = [1.2345678901234e-12, None]
    net.load["p_mw"] = [1.234, 1 / 3]
    grid = gridrel.from_pandapower(net, name="mine", data=pd.DataFrame({"kind": ["line"], "unavailability": [0.25]}))
    assert gridrel.analyze(grid).components["unavailability"].to_dict() == {
        "line:7": 1.2345678901234e-12,
        "line:10": 0.25,
    }
    assert grid.buses["demand_mw"].sum() == approx(1.234 + 1 / 3, abs=1e-6) and "mine" in repr(grid)


def test_the_file_that_was_read_is_never_replaced(net, tmp_path):
    pp.to_json(net, str(tmp_path / "net.json"))
    with pytest.raises(gridrel.GridrelError, match="input"):
        gridrel.analyze(gridrel.from_pandapower(tmp_path / "net.json"), output=tmp_path / "net.json")


def test_another_adapter_names_this_one(net):
    pytest.importorskip("pypowsybl")
    with pytest.raises(gridrel.UsageError, match="from_pandapower"):
        gridrel.from_pypowsybl(net)


@pytest.mark.parametrize(
    ("name", "buses", "tables", "ties", "demand", "parts", "unsupplied"),
    [
        ("mv_oberrhein", 179, {"line": 181, "trafo": 2}, 6, 37.116, 2, []),
        ("cigre_mv", 15, {"line": 15, "trafo": 2}, 3, 44.74215, 1, []),
        (
            "example_multivoltage",
            57,
            {"line": 25, "trafo": 2, "trafo3w": 1, "impedance": 1, "switch": 34},
            5,
            None,
            1,
            [],
        ),
        ("rts_gmlc_old_format", 73, {"line": 104, "trafo": 16}, 0, 8550, 1, []),
        # The open winding is no tie. Of 11 MW, 1 is on the bus that is out; a motor and others draw 2.35 more.
        (
            "edge_cases",
            13,
            {"line": 4, "trafo": 1, "trafo3w": 1, "impedance": 1, "dcline": 1, "tcsc": 1, "switch": 1},
            3,
            12.35,
            7,
            ["100", "110", "40", "50", "60"],
        ),
    ],
)
def test_real_models_have_pandapowers_counts(name, buses, tables, ties, demand, parts, unsupplied):
    net = pp.from_json(str(data(f"pandapower/{name}.json")))
    grid = gridrel.from_pandapower(net)
    branches = in_service(grid.branches)
    assert len(grid.buses) == buses and len(branches) - len(closed(grid)) == ties and len(islands(grid)) == parts
    assert branches.index[~branches.index.str.contains("#")].str.split(":").str[0].value_counts().to_dict() == tables
    demand = demand or 216.61 + net.xward["ps_mw"].sum() + net.xward["pz_mw"].sum()
    assert in_service(grid.buses)["demand_mw"].sum() == approx(demand)
    result = gridrel.analyze(grid, default_reliability=1)
    assert sorted(result.load_points.query("unreliability == 1").index) == unsupplied
