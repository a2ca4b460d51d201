"""Threads, Ctrl-C, other processes, and the command that the wheel installs."""

import multiprocessing
import shutil
import signal
import subprocess
import sys
import sysconfig
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

import gridrel

SAMPLED = partial(gridrel.analyze, method="monte-carlo", samples=50_000)


@pytest.fixture
def heeded_ctrl_c():
    """A process that a script starts in the background ignores it."""
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, earlier)


def test_a_run_gives_up_the_gil_and_stops_at_ctrl_c(tmp_path, heeded_ctrl_c):
    # The timer's thread can run only while the GIL is free. A run that went on to its limit would write its file.
    grid, output = gridrel.example("bridge"), tmp_path / "result.json"
    threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        SAMPLED(grid, samples=10**12, time_limit=60, output=output)
    assert gridrel.analyze(grid).exact
    assert not output.exists()
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_runs_side_by_side_do_not_disturb_each_other():
    grid = gridrel.example("ikrpn")
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda threads: SAMPLED(grid, threads=threads).to_dict(), [1, 2, 3, 4]))
    assert results == [SAMPLED(grid).to_dict()] * 4


@pytest.mark.parametrize("start", multiprocessing.get_all_start_methods())
def test_grids_results_and_errors_cross_processes(start):
    grids = [gridrel.example(name) for name in ("bridge", "ikrpn")]
    # The parent has used threads before it forks.
    expected = [SAMPLED(grid) for grid in grids]
    with multiprocessing.get_context(start).Pool(1) as pool:
        results = pool.map_async(SAMPLED, grids).get(120)
        with pytest.raises(gridrel.InputError, match="Nowhere"):
            pool.apply_async(SAMPLED, grids[:1], {"target": "Nowhere"}).get(120)
    assert all(ours.components.equals(theirs.components) for ours, theirs in zip(results, expected, strict=True))


def test_the_wheel_installs_the_command(checkout, command):
    script = shutil.which("gridrel", path=sysconfig.get_path("scripts"))
    for program in ([script], [sys.executable, "-m", "gridrel"]):
        runs = [["analyze", "networks/ikrpn.dot"], ["analyze", "missing.dot"], ["analyse", "--nonsense"]]
        ended = [subprocess.run([*program, *words], capture_output=True, text=True) for words in runs]
        assert [run.returncode for run in ended] == [0, 1, 2]
        assert ended[0].stdout == command(*runs[0])


def test_the_command_does_not_load_pandas():
    probe = "import sys, gridrel.__main__; print('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", probe], capture_output=True, text=True).stdout == "False\n"
