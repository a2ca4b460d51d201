"""Paths and DataFrames in, and results that join back to them."""

import copy
import datetime
import pickle

import numpy as np
import pandas as pd
import pytest

import gridrel

pytestmark = pytest.mark.filterwarnings("error::gridrel.GridrelWarning")


def lines(**index):
    """Two lines from P to A, and one on to B."""
    return pd.DataFrame({"from": ["P", "P", "A"], "to": ["A", "A", "B"], "reliability": [0.9, 0.8, 0.99]}, **index)


Q_B = 1 - (1 - 0.1 * 0.2) * 0.99


def q_of(result):
    return result.system["unreliability"]


@pytest.mark.parametrize(
    "branches",
    [
        lines(),
        lines(index=[30, 10, 20]),
        lines(index=["x", "y", "z"]),
        lines(index=pd.Index([7, 5, 9], name="id")),
        lines().assign(name=["# 1", "two, too", 'the "third"']),
        lines(index=["x", "y", "z"]).assign(id=[3, 2, 1]),
        lines().astype({"reliability": "float32", "from": "category"}),
        lines().convert_dtypes(),
    ],
)
def test_results_join_back_to_the_users_rows(branches):
    buses = pd.DataFrame({"bus": ["P", "A", "B"], "source": [True, False, False]}, index=[4, 5, 6])
    before = copy.deepcopy(branches)
    grid = gridrel.from_tables(branches, buses)
    result = gridrel.analyze(grid, target="B")
    assert q_of(result) == pytest.approx(Q_B, rel=1e-12)
    joined = branches.join(result.components.set_index("source_id")["birnbaum"])
    assert joined["birnbaum"].tolist() == pytest.approx([0.2 * 0.99, 0.1 * 0.99, 0.98])
    assert set(result.components["source_table"]) == {"branches"}
    assert result.load_points.loc["B", ["source_table", "source_id"]].tolist() == ["buses", 6]
    assert set(gridrel.outages(grid).outages["source_id"]) == set(branches.index)
    pd.testing.assert_frame_equal(branches, before)


def test_several_tables_of_branches_may_use_the_same_ids():
    table = lines(index=pd.Index([1, 2, 1], name="id"))
    grid = gridrel.from_tables({"lines": table.iloc[:2], "transformers": table.iloc[2:]})
    result = gridrel.analyze(grid, source="P", target="B")
    assert q_of(result) == pytest.approx(Q_B)
    rows = result.components[["class", "source_table", "source_id"]].to_numpy().tolist()
    assert sorted(rows) == [["line", "lines", 1], ["line", "lines", 2], ["transformer", "transformers", 1]]


def test_a_series_with_no_times_may_name_its_period():
    plans = gridrel.adequacy("2x50@0.1", load_file=pd.Series([40, 60], name="daily_peak_mw")).plans
    assert plans["lole_days"].item() == pytest.approx(0.01 + 0.19)


def test_each_circuit_of_a_row_joins_back_to_it():
    grid = gridrel.from_tables(lines().drop(index=1).assign(circuits=[2, 1]))
    assert sorted(gridrel.analyze(grid, source="P").components["source_id"]) == [0, 0, 2]


def test_buses_with_no_id_are_keyed_by_their_index():
    branches = pd.DataFrame({"from_bus": [0, 1], "to_bus": [1, 2], "reliability": 0.9})
    grid = gridrel.from_tables(branches, pd.DataFrame({"name": ["Plant", "Yard", "Town"], "demand_mw": [0, 0, 5]}))
    points = gridrel.analyze(grid, source=0).load_points
    assert points[["label", "source_id"]].to_dict("index") == {"2": {"label": "Town", "source_id": 2}}
    assert points["unreliability"].item() == pytest.approx(0.19)


def test_keywords_take_pythons_own_types():
    table = lines(index=pd.Index([1, 2, 3], name="id"))
    ends = {
        "source": ("P",),
        "target": pd.Index(["B"]),
        "time_limit": datetime.timedelta(minutes=5),
        "top": np.int64(2),
    }
    assert q_of(gridrel.analyze(table, set={1: 0.5, 3: "100%"}, **ends)) == pytest.approx(0.1)
    assert q_of(gridrel.analyze(table, set=pd.Series({1: 0.5, 3: 1}), outage=2, **ends)) == pytest.approx(0.5)
    assert q_of(gridrel.analyze(table, reliability=np.float64(0.5), seed=0, outage=[], **ends)) == pytest.approx(0.625)
    sweep = gridrel.sweep(table, values=np.array([0.5, 1]), **ends).table
    assert sweep.query("kind == 'system'")["unreliability"].tolist() == pytest.approx([0.625, 0])
    assert gridrel.sweep(table, class_="line", factors=[1], **ends).to_dict()["class"] == "line"


def test_durations_may_be_timedeltas():
    table = pd.DataFrame({"from": ["P"], "to": "A", "failure_rate": 2, "repair_time": pd.Timedelta(minutes=90)})
    assert q_of(gridrel.analyze(table, source="P")) == pytest.approx(3 / 8763, rel=1e-12)


def test_loads_may_be_a_series():
    hours = pd.Series([40.0, 60.0] * 4380, pd.date_range("2027-01-01", periods=8760, freq="h"))
    plans = gridrel.adequacy(
        {"now": "2x50@0.1", "later": pd.DataFrame({"mw": [50] * 3, "q": 0.1})}, load_file=hours
    ).plans
    assert plans["lole_hours"].to_dict() == pytest.approx(
        {"now": 4380 * (0.01 + 0.19), "later": 4380 * (0.001 + 0.028)}
    )


def test_generation_may_be_a_series_of_its_own():
    hours = pd.Series(60.0, pd.date_range("2027-01-01", periods=48, freq="h"))
    wind = pd.Series([0.0, 20.0] * 24, hours.index, name="wind")
    for given in (wind, [wind], {"wind": wind.rename(None)}, {"wind": pd.DataFrame({"N": wind / 4, "S": wind * 0.75})}):
        plans = gridrel.adequacy("2x50@0.1", load_file=hours, net_of=given).plans
        assert plans["lole_hours"].item() == pytest.approx(24 * (0.19 + 0.01))
        assert "capacity_credit_mw:wind" in plans


def test_a_grid_keeps_what_was_read(tmp_path, monkeypatch):
    (tmp_path / "grid.dot").write_text('graph { P [units="plant.csv"]; A [demand=5]; P -- A [id=L] }')
    (tmp_path / "plant.csv").write_text("capacity_mw,forced_outage_rate\n10,0.1\n")
    (tmp_path / "rates.csv").write_text("id,Verfügbarkeit\nL,0.8\n")
    monkeypatch.chdir(tmp_path)
    grid = gridrel.read("grid.dot", data="rates.csv", column={"reliability": "Verfügbarkeit"})
    for file in tmp_path.iterdir():
        file.unlink()
    grid = pickle.loads(pickle.dumps(grid))
    assert q_of(gridrel.analyze(grid)) == pytest.approx(1 - 0.9 * 0.8)
    assert q_of(gridrel.analyze(grid, data=pd.DataFrame({"id": ["L"], "p": 0.5}))) == pytest.approx(1 - 0.9 * 0.5)
    assert grid.units["capacity_mw"].tolist() == [10]


def test_a_folder_of_tables_is_read(tmp_path):
    gridrel.convert(gridrel.example("bridge"), output=tmp_path / "tables", format="folder")
    assert (
        gridrel.analyze(gridrel.read(tmp_path / "tables")).system == gridrel.analyze(gridrel.example("bridge")).system
    )


def test_compared_grids_keep_their_own_data_and_are_told_apart():
    bare = lines().drop(columns="reliability")
    grids = [gridrel.from_tables(bare, data=pd.DataFrame({"kind": ["line"], "p": p})) for p in (0.5, 0.9)]
    expected = [1 - 0.75 * 0.5, 1 - 0.99 * 0.9]
    cases = gridrel.compare(*grids, source="P", target="B").cases
    assert cases["value"].to_dict() == pytest.approx(dict(zip(["grid", "grid (2)"], expected, strict=True)))
    named = gridrel.compare({"v1.0": grids[0], "in/out": lines()}, source="P", target="B")
    assert named.cases["value"].to_dict() == pytest.approx({"v1.0": expected[0], "in_out": Q_B})
    assert named.load_points["case"].tolist() == ["v1.0", "in_out"]


def test_an_edited_table_of_a_grid_does_not_change_it():
    grid = gridrel.example("bridge")
    edited = grid.branches
    edited["reliability"] = 1.0
    assert q_of(gridrel.analyze(gridrel.from_tables(edited, grid.buses))) == 0 < q_of(gridrel.analyze(grid))
    assert (grid.branches["reliability"] < 1).all()
