import logging

import pytest
from models import data, dc_flows, in_service, islands, kinds, origins, with_warnings
from pytest import approx

import gridrel

pypsa = pytest.importorskip("pypsa")
pytestmark = pytest.mark.filterwarnings("ignore::gridrel.GridrelWarning", "ignore::FutureWarning")


@pytest.fixture
def n():
    """A line, a transformer and a link that share a name, and a loop of standard types."""
    n = pypsa.Network(name="loop")
    n.add("Bus", ["A", "B", "C", "D"], v_nom=[110, 110, 20, 20])
    n.add("Line", "1", bus0="A", bus1="B", type="149-AL1/24-ST1A 110.0", length=30, s_nom=80, unavailability=0.01)
    n.add("Transformer", "1", bus0="B", bus1="C", type="40 MVA 110/20 kV", tap_position=2, unavailability=0.02)
    n.add("Transformer", "T", bus0="A", bus1="C", x=0.1, s_nom=50, phase_shift=150, unavailability=0.03)
    n.add("Link", "1", bus0="C", bus1="D", p_nom=10, unavailability=0.04)
    n.add("Generator", "A", bus="A", p_nom=100, forced_outage_rate=0.05)
    n.add("Load", ["C", "D"], bus=["C", "D"], p_set=[30, 0.001])
    return n


def test_failure_data_comes_through_and_results_join(n, capfd, caplog):
    tables = {name: getattr(n, name).copy() for name in ("buses", "lines", "transformers", "links", "generators")}
    handlers = list(logging.root.handlers)
    capfd.readouterr(), caplog.clear(), caplog.set_level(logging.DEBUG)
    grid, said = with_warnings(gridrel.from_pypsa, n)
    assert (said, capfd.readouterr(), caplog.text, logging.root.handlers) == ("", ("", ""), "", handlers)
    assert all(getattr(n, name).equals(table) for name, table in tables.items())
    result = gridrel.analyze(grid)
    assert result.load_points.loc["D", "reliability"] == approx(0.95 * 0.96 * (1 - 0.03 * (1 - 0.99 * 0.98)))
    assert origins(result.load_points) == {"C": ("buses", "C"), "D": ("buses", "D")}
    found = {
        origin: q
        for origin, q in zip(origins(result.components).values(), result.components["unavailability"], strict=True)
    }
    assert found == {
        ("lines", "1"): 0.01,
        ("transformers", "1"): 0.02,
        ("transformers", "T"): 0.03,
        ("links", "1"): 0.04,
        ("generators", "A"): 0.05,
    }


def test_each_circuit_leads_back_to_its_row(n):
    n.lines["circuits"], n.transformers["circuits"] = 2, [1, 2]
    found = origins(gridrel.analyze(gridrel.from_pypsa(n)).components)
    assert found["lines:1#2"] == ("lines", "1") and found["T#2"] == ("transformers", "T")


def test_standard_types_give_pypsas_own_flows(n):
    n.remove("Link", "1"), n.remove("Load", "D"), n.remove("Bus", "D")
    grid = gridrel.from_pypsa(n)
    n.lpf()
    expected = {"lines:1": n.lines_t.p0["1"], "transformers:1": n.transformers_t.p0["1"], "T": n.transformers_t.p0["T"]}
    assert dc_flows(grid, {"A": 30, "C": -30}) == approx({id: flow.iloc[0] for id, flow in expected.items()})
    assert gridrel.composite(grid, flow="dc").system["lolp"] >= 0.05


def test_a_bad_value_names_its_row(n):
    n.transformers.loc["T", "unavailability"] = 7
    with pytest.raises(gridrel.InputError) as caught:
        gridrel.from_pypsa(n)
    assert (caught.value.file, caught.value.row) == ("transformers", "T")


@pytest.mark.skipif(not hasattr(pypsa.Network, "set_scenarios"), reason="PyPSA has scenarios from 1.0")
def test_scenarios_are_refused(n):
    n.set_scenarios({"low": 0.5, "high": 0.5})
    with pytest.raises(gridrel.InputError, match="get_scenario"):
        gridrel.from_pypsa(n)


@pytest.mark.parametrize(
    ("name", "buses", "branches", "units", "installed", "loads", "peak", "parts"),
    [
        ("ac-dc-meshed", 9, {"line": 7, "other": 4}, 6, 150_290, 6, 4343.585, 1),
        ("ac-dc-meshed.nc", 9, {"line": 7, "other": 4}, 6, 150_290, 6, 4343.585, 1),
        # Four of its 489 loads have no p_set.
        ("scigrid-de", 585, {"line": 852, "transformer": 96}, 1423, 172_540.550, 485, 58_424.8, 1),
        # Less the line with no capacity, the load shedding, a unit that is not built yet, and the heat.
        ("edge-cases", 7, {"line": 1, "other": 3}, 2, 250, 5, 100, 3),
    ],
)
def test_real_models_have_pypsas_counts(name, buses, branches, units, installed, loads, peak, parts):
    grid = gridrel.from_pypsa(data(f"pypsa/{name}"))
    assert (len(grid.buses), kinds(in_service(grid.branches)), len(islands(grid))) == (buses, branches, parts)
    assert (len(grid.units), grid.units["capacity_mw"].sum()) == (units, approx(installed))
    assert (grid.buses["demand_mw"].count(), grid.buses["demand_mw"].sum()) == (loads, approx(peak))
