"""Results show themselves, and save."""

import base64
import html
import re
import xml.dom.minidom
import zipfile

import pandas as pd

import gridrel


def test_a_result_shows_its_findings_its_tables_and_its_chart():
    name = "<b>Town</b>"
    result = gridrel.analyze(pd.DataFrame({"from": ["P"], "to": name, "p": 0.5}), source="P")
    page = result._repr_html_()
    assert name not in page
    assert html.escape(result.findings[0]) in page and "Criticality" in page
    assert base64.b64decode(re.search(r'base64,([^"]*)', page)[1]).decode() == result.chart.svg
    assert len(repr(result)) < 250 < len(str(result))


def test_a_grid_shows_what_was_read():
    grid = gridrel.example("bridge")
    assert all("4 nodes and 5 branches" in text for text in (repr(grid), grid._repr_html_()))


def test_maps_and_reports_show_with_no_file_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    grid = gridrel.example("ikrpn")
    for picture in (gridrel.draw(grid), gridrel.reinforce(grid, new_lines=True, map=True).map):
        assert xml.dom.minidom.parseString(picture._repr_svg_()).documentElement.tagName == "svg"
    report = gridrel.report(grid)
    shown = html.unescape(re.search(r'srcdoc="([^"]*)"', report._repr_html_())[1])
    assert shown != shown.replace('<base href="about:srcdoc">', "") == report.html
    assert list(tmp_path.iterdir()) == []


def test_outputs_are_written_as_their_names_end(tmp_path):
    grid = gridrel.example("bridge")
    result = gridrel.analyze(grid, output=tmp_path / "result.xlsx", chart=tmp_path / "chart.png")
    assert zipfile.is_zipfile(tmp_path / "result.xlsx")
    result.chart.save(tmp_path / "again.png")
    assert (tmp_path / "chart.png").read_bytes() == (tmp_path / "again.png").read_bytes() == result.chart.png()
    assert gridrel.draw(grid, output=tmp_path / "map.svg").svg == (tmp_path / "map.svg").read_text()
    assert gridrel.report(grid, output=tmp_path / "page.html").html == (tmp_path / "page.html").read_text()
    gridrel.analyze(grid, output=tmp_path / "result.csv")
    assert pd.read_csv(tmp_path / "result.csv").columns.tolist() == result.table.columns.tolist()
