"""Exceptions and warnings carry their place and their cure, and nothing is printed."""

import pickle

import pandas as pd
import pytest

import gridrel

BAD = "graph {\n  a [source=true]\n  a -- b [id=7, reliability=99]\n}"


def raised(kind, function, *arguments, **options):
    with pytest.raises(kind) as caught:
        function(*arguments, **options)
    error = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(error, gridrel.GridrelError)
    assert (type(error), str(error)) == (caught.type, str(caught.value))
    assert "--" not in error.message + (error.help or "")
    assert "gridrel-" not in str(error)
    return error


def test_a_fault_in_a_file_has_its_place_and_cure(tmp_path):
    path = tmp_path / "grid.dot"
    path.write_text(BAD)
    for function in (gridrel.read, gridrel.analyze):
        error = raised(gridrel.InputError, function, path)
        assert (error.file, error.line, error.column, error.code) == (str(path), 3, 29, "invalid_value")
        assert "99%" in error.help
        assert "reliability=99]" in str(error)


def test_a_fault_found_later_still_names_the_users_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "grids").mkdir()
    (tmp_path / "grids/bare.dot").write_text("graph {\n a [source=true]\n a -- b\n}")
    error = raised(gridrel.InputError, gridrel.analyze, gridrel.read("grids/bare.dot"))
    assert (error.file, error.line) == ("grids/bare.dot", 3)
    assert "default_reliability=0.99" in error.help


def test_a_fault_in_a_dataframe_names_its_row():
    branches = pd.DataFrame(
        {"from": ["a", "b"], "to": ["b", "c"], "label": "two\nlines", "p": [0.9, 99]}, index=[10, 20]
    )
    error = raised(gridrel.InputError, gridrel.from_tables, branches)
    assert (error.file, error.row) == ("branches", 20)
    assert str(error).startswith("branches, row 20: ")
    assert raised(gridrel.InputError, gridrel.from_tables, branches.assign(id="x", p=0.9)).message.endswith("in row 10")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"targt": "Azadi"}, "did you mean target?"),
        ({"method": "exakt"}, "exact"),
        ({"top": 0}, "for top: expected a whole number"),
        ({"top": [1, 2]}, "top takes one value"),
        ({"target": []}, "target is empty"),
        ({"target": True}, "target"),
        ({"bus_branch": "no"}, "give True or False"),
        ({"data": object()}, "data cannot be of the type object"),
    ],
)
def test_a_wrong_keyword_is_named(options, words):
    assert words in str(raised(gridrel.UsageError, gridrel.analyze, gridrel.example("ikrpn"), **options))


def test_other_faults_have_their_own_classes(tmp_path):
    assert "gridrel.example" in raised(FileNotFoundError, gridrel.read, tmp_path / "ikrpn.dot").help
    assert "Azadi" in raised(ValueError, gridrel.analyze, gridrel.example("ikrpn"), target="Azady").help
    assert "requests" in raised(TypeError, gridrel.schedule, gridrel.example("ikrpn")).message
    assert "target" in raised(TypeError, gridrel.from_tables, pd.DataFrame({"from": [1], "to": [2]}), target=1).message
    assert raised(gridrel.InputError, gridrel.from_tables, pd.DataFrame()).file == "branches"
    assert raised(TypeError, gridrel.compare, gridrel.example("IKRPN")).message.endswith(": another network")
    assert raised(TypeError, gridrel.report, "grid.dot", flow="dc").message.endswith(": composite=True or by")
    assert "from_tables" in raised(TypeError, gridrel.read, pd.DataFrame()).help
    assert raised(gridrel.TooLargeError, gridrel.copt, "60x10@0.1", list_states=True).help


def test_an_input_is_never_overwritten(tmp_path):
    path = tmp_path / "grid.txt"
    gridrel.example("ikrpn", output=path)
    text, grid = path.read_text(), gridrel.read(path)
    attempts = [
        lambda: gridrel.analyze(path, output=path),
        lambda: gridrel.analyze(grid, output=path),
        lambda: gridrel.analyze(gridrel.convert(grid), output=path),
        lambda: gridrel.analyze(grid).chart.save(path),
        lambda: gridrel.draw(path).save(path),
        lambda: gridrel.report(grid).save(path),
    ]
    assert all("never overwritten" in raised(gridrel.InputError, attempt).message for attempt in attempts)
    assert path.read_text() == text


def test_doubts_are_warnings_at_the_users_line_and_nothing_is_printed(capfd):
    branches = pd.DataFrame({"from": ["a", "c"], "to": ["b", "d"], "p": 0.9})
    with pytest.warns(gridrel.GridrelWarning) as caught:
        result = gridrel.analyze(branches, source="a")
    assert [(own.message.code, own.filename) for own in caught] == [("disconnected", __file__)]
    assert result.warnings == [str(caught[0].message)]
    assert capfd.readouterr() == ("", "")


def test_a_run_that_stops_short_says_so():
    with pytest.warns(gridrel.GridrelWarning) as caught:
        result = gridrel.analyze(gridrel.example("ikrpn"), method="dotson", max_events=5)
    assert [own.message.code for own in caught] == ["incomplete"]
    assert not result.converged
    assert set(result.load_points["certainty"]) == {"bounds"}
