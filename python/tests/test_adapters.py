"""What holds for every adapter."""

import subprocess
import sys

import pytest

import gridrel

ADAPTERS = {
    "pandapower": (gridrel.from_pandapower, "pandapower"),
    "pypsa": (gridrel.from_pypsa, "pypsa"),
    "opendss": (gridrel.from_opendss, "opendssdirect"),
    "pypowsybl": (gridrel.from_pypowsybl, "pypowsybl"),
}
each = pytest.mark.parametrize("extra", ADAPTERS)


@each
@pytest.mark.parametrize("is_broken", [False, True])
def test_a_missing_library_gives_the_install_command(extra, is_broken, monkeypatch):
    adapter, module = ADAPTERS[extra]

    class Absent:
        def find_spec(self, name, *_):
            if name == module:
                raise AttributeError("np.float_") if is_broken else ModuleNotFoundError(name=name)

    for name in [name for name in sys.modules if name.partition(".")[0] == module]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setattr(sys, "meta_path", [Absent(), *sys.meta_path])
    with pytest.raises(gridrel.MissingExtraError, match=rf'pip install .*"gridrel\[{extra}\]"'):
        adapter(__file__)


@each
def test_a_wrong_object_or_file_is_refused_with_a_cure(extra, tmp_path):
    adapter, module = ADAPTERS[extra]
    pytest.importorskip(module)
    with pytest.raises(gridrel.UsageError, match="type dict\nhelp: give"):
        adapter({})
    with pytest.raises(gridrel.MissingFileError, match="nowhere"):
        adapter(tmp_path / "nowhere")
    for name in ("noise.json", "noise.nc", "noise.zip", "noise.xml"):
        (tmp_path / name).write_text("[1, 2]\n")
        with pytest.raises(gridrel.InputError) as caught:
            adapter(tmp_path / name)
        assert caught.value.file.endswith(name) and caught.value.help


def test_no_library_is_imported_before_its_adapter_is_called():
    code = "import sys, gridrel; gridrel.from_pypsa; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "gridrel._adapters" in loaded and not {module for _, module in ADAPTERS.values()} & set(loaded)
