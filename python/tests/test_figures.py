"""Python gives the command's figures."""

import io
import json
import pickle
import re
from pathlib import Path

import pandas as pd
import pytest

import gridrel
from gridrel._catalogue import as_keyword, keywords

pytestmark = [pytest.mark.usefixtures("checkout"), pytest.mark.filterwarnings("ignore::gridrel.GridrelWarning")]

# Every mode of every command, as the Rust tests run them, less those with files of their own.
RUNS = re.findall(r'^    "([a-z]+ .*)",$', (Path(__file__).parents[2] / "tests/common/runs.rs").read_text(), re.M)
RUNS = [run for run in RUNS if " @" not in run]
STUDIES = gridrel.example()["file"]
# Each bundled table, which stands at {}.
TABLES = {
    "ikrpn-schedule": "outages networks/ikrpn.dot --schedule {}",
    "ikrpn-requests": "schedule networks/ikrpn.dot --requests {}",
    "ikrpn-candidates": "reinforce networks/ikrpn.dot --candidates {} --budget 13",
    "rbts-groups": "analyze networks/rbts.dot --data {}",
    "storms": "analyze networks/rbts.dot --data {}",
    "al-qudus-present": "adequacy {} --load 750",
    "al-qudus-planned": "adequacy {} --load 750",
    "afam": "copt {}",
    "egypt": "reserve {}",
    "egypt-peaks": "reserve networks/egypt.csv --load-file {}",
}


def twin_of(words, given=None):
    """Calls the function that a command line stands for. `given` replaces the word `{}`."""
    name, arguments, options = words[0], [], {}
    values = arguments
    for word in words[1:]:
        if word.startswith("--"):
            values = options.setdefault(as_keyword(word[2:]), [])
        else:
            values.append(given if word == "{}" else word)
    options = {
        key: own if keywords(name)[key].is_repeatable else own[0] if own else True for key, own in options.items()
    }
    return getattr(gridrel, name)(*arguments, **options)


def assert_same_table(frame, text):
    types = {name: {"f": float, "i": int, "b": "true".__eq__}.get(frame[name].dtype.kind, str) for name in frame}
    cells = {name: lambda cell, read=read: read(cell) if cell else None for name, read in types.items()}
    dates = [name for name in frame if frame[name].dtype.kind == "M"]
    expected = pd.read_csv(io.StringIO(text), converters=cells)
    expected = expected.assign(**{name: pd.to_datetime(expected[name]) for name in dates})
    plain = [own.astype(object).where(own.notna(), None) for own in (frame, expected)]
    pd.testing.assert_frame_equal(*plain, check_exact=True)


@pytest.mark.parametrize("run", RUNS)
def test_every_mode_gives_the_commands_json_and_csv(run, command):
    words = run.split()
    result = pickle.loads(pickle.dumps(twin_of(words)))
    document = json.loads(command(*words, "--format", "json"))
    assert result.to_dict() == document
    assert_same_table(result.table, command(*words, "--format", "csv"))
    assert document.keys() <= set(dir(result))
    assert all(getattr(result, name) is not ... for name in dir(result) if name not in type(result).__annotations__)
    assert result.findings[0].split()[0] in repr(result)


@pytest.mark.parametrize("name", [name for name, file in STUDIES.items() if file.endswith(".dot")])
def test_every_bundled_grid_gives_the_commands_figures_however_it_arrives(name, command):
    path, grid = f"networks/{name}.dot", gridrel.example(name)
    tables = gridrel.from_tables(grid.branches, grid.buses, grid.units)
    points, components = (command(own, path, "--format", "csv") for own in ("analyze", "importance"))
    for result in map(gridrel.analyze, [grid, gridrel.read(path), gridrel.convert(path)]):
        assert_same_table(result.load_points.reset_index(), points)
        assert_same_table(result.components.reset_index(), components)
    assert gridrel.analyze(tables).system["unreliability"] == pytest.approx(result.system["unreliability"], rel=1e-12)
    if name.startswith(("station", "substation", "rbts-bus2")):
        expected = json.loads(command("interruptions", path, "--format", "json"))["system"]
        assert gridrel.interruptions(grid).system == expected
        assert gridrel.interruptions(tables).system["saidi"] == pytest.approx(expected["saidi"], rel=1e-12)


@pytest.mark.parametrize("name", [name for name, file in STUDIES.items() if file.endswith(".csv")])
def test_every_bundled_table_gives_the_commands_figures_as_a_dataframe(name, command):
    result = twin_of(TABLES[name].split(), gridrel.example(name))
    assert_same_table(result.table, command(*TABLES[name].format(f"networks/{name}.csv").split(), "--format", "csv"))


def test_the_bridge_has_its_closed_form():
    p = 0.8
    result = gridrel.analyze("networks/bridge.dot", reliability=p)
    assert result.system["reliability"] == pytest.approx(2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5, rel=1e-14)


def test_a_table_of_several_kinds_is_parted():
    for result in (gridrel.composite("networks/rbts.dot"), gridrel.uncertainty("networks/rbts.dot", draws=40)):
        for name in ("load_points", "components"):
            frame = getattr(result, name)
            assert frame.index.tolist() == [row["id"] for row in result.to_dict()[name]]
            columns = [own for own in frame if own in result.to_dict()[name][0] and frame[own].dtype.kind == "f"]
            assert columns
            expected = pd.DataFrame(result.to_dict()[name])[columns].astype(float)
            pd.testing.assert_frame_equal(frame[columns].reset_index(drop=True), expected)


def test_the_best_plan_is_a_schedule_with_the_same_risk():
    best = gridrel.schedule("networks/ikrpn.dot", requests=gridrel.example("ikrpn-requests"))
    judged = gridrel.outages("networks/ikrpn.dot", schedule=best.plan)
    assert judged.warnings == []
    days = (pd.Timestamp(best.last_day) - pd.Timestamp(best.first_day)).days + 1
    hours, normal = judged.totals["hours"], judged.normal["unreliability"]
    mean = (hours * judged.totals["mean_unreliability"] + (24 * days - hours) * normal) / (24 * days)
    assert mean == pytest.approx(best.value, rel=1e-9)


def test_pictures_and_pages_are_the_commands(command, tmp_path):
    grid = "networks/ikrpn.dot"
    command("analyze", grid, "--chart", str(tmp_path / "chart.svg"))
    assert gridrel.analyze(grid).chart.svg == (tmp_path / "chart.svg").read_text()
    assert gridrel.draw(grid)._repr_svg_() == command("draw", grid, "-o", "-")
    assert gridrel.draw(grid, format="dot").dot == command("draw", grid, "--format", "dot")
    page = command("report", grid, "--date", "2027-01-05", "-o", "-")
    assert gridrel.report(gridrel.read(grid), date=pd.Timestamp(2027, 1, 5)).html == page
    assert gridrel.analyze(grid, format="csv").text == command("analyze", grid, "--format", "csv")
    assert (gridrel.man(), gridrel.completions("fish")) == (command("man"), command("completions", "fish"))
