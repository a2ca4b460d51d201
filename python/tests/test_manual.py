"""The Python in the manual runs, and prints what the manual says."""

import doctest
import re
from pathlib import Path

import pytest

import gridrel

PAGES = ["python/README.md", "docs/python.md"]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("page", PAGES)
def test_a_page_is_up_to_date(page, tmp_path, monkeypatch):
    text = (Path(__file__).parents[2] / page).read_text()
    if "import pandapower" in text:
        pytest.importorskip("pandapower")
    monkeypatch.chdir(tmp_path)
    blocks = "\n".join(re.findall(r"^```pycon\n(.*?)^```", text, re.MULTILINE | re.DOTALL))
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    failed, tried = runner.run(doctest.DocTestParser().get_doctest(blocks, {}, page, page, 0))
    assert failed == 0 < tried


def test_the_packages_own_example_runs():
    failed, tried = doctest.testmod(gridrel)
    assert failed == 0 < tried
