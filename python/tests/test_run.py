import os
import pickle
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from conftest import ONE_FAILS, command, lock_case

import halocline

CASE = """
title = "Lock"
[parameters]
ratio = 0.97
gate = 40.0
[channel]
x = [0.0, 100.0]
cells = 37
bed = "-4 + 0.01*x"
width = "5 + (z - bed)"
[physics]
density_ratio = "ratio"
[initial]
surface = 0.0
interface = "x < gate ? -1.5 : bed"
[time]
end = 40.0
[output]
every = 5.0
"""
GRID = {"grid": {"gate": [20.0, 40.0, 60.0]}}
# Far too long to finish within a test.
ENDLESS = {"time": {"end": 1e8}, "output": {}}


@pytest.fixture
def case_file():
    Path("lock.toml").write_text(CASE)
    return Path("lock.toml")


@pytest.mark.parametrize("precision", ["double", "single"])
def test_path_and_dict_equal_the_command_line(case_file, precision):
    grid = "ensemble.grid.gate=[20.0, 40.0, 60.0]"
    command("halocline", "run", case_file, "-o", "cli.nc", "--set", grid, "--precision", precision)
    expected = xr.load_dataset("cli.nc")
    overrides = {"ensemble.grid.gate": np.array([20.0, 40.0, 60.0])}

    from_path = halocline.run(case_file, overrides=overrides, precision=precision)
    xr.testing.assert_equal(from_path, expected)
    xr.testing.assert_equal(halocline.run(lock_case(ensemble=GRID), precision=precision), expected)
    assert from_path.attrs.keys() == expected.attrs.keys()
    assert expected["lower_velocity"].max() > 0.1


def test_nothing_is_left_behind_without_an_output(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    result = halocline.run(lock_case(), decode_times=False)
    assert list(tmp_path.iterdir()) == []
    assert result["time"].values.tolist() == list(range(0, 41, 5))


def test_an_output_is_replaced_only_on_request():
    first = halocline.run(lock_case(), "out.nc")
    assert first.sizes["realization"] == 1
    with pytest.raises(
        halocline.InputError, match="give overwrite=True to replace it, resume=True"
    ):
        halocline.run(lock_case(), "out.nc")
    # The first result is still open, as it is in a notebook.
    second = halocline.run(lock_case(ensemble=GRID), "out.nc", overwrite=True)
    assert second.sizes["realization"] == 3


def test_errors_are_those_of_the_command_line(case_file):
    printed = command("halocline", "run", case_file, "--set", "channel.cels=3", status=2)
    printed = printed.replace("--set", "the override")
    with pytest.raises(halocline.InputError, match="cells") as raised:
        halocline.run(case_file, overrides={"channel.cels": 3})
    assert str(raised.value) in printed
    assert isinstance(raised.value, ValueError)


@pytest.mark.parametrize(
    ("tables", "named"),
    [
        ({"physics": {"density_ratio": 1.2}}, "density_ratio"),
        ({"physics": {"density_ratio": float("nan")}}, "density_ratio"),
        ({"phisics": {"gravity": 9.8}}, "physics"),
        ({"time": {"end": object()}}, "time.end"),
        ({"time": {3: 1.0}}, "must be a string"),
    ],
)
def test_errors_in_a_dict_name_the_key_and_no_file(tables, named):
    with pytest.raises(halocline.InputError, match=named) as raised:
        halocline.run(lock_case(**tables), "out.nc")
    assert "halocline-" not in str(raised.value) and ", line " not in str(raised.value)
    assert not Path("out.nc").exists()


@pytest.mark.parametrize(
    "option", [{"backend": "gpu"}, {"precision": "half"}, {"shard": (3, 2)}, {"resume": True}]
)
def test_bad_options_are_refused(option):
    with pytest.raises(halocline.InputError, match=next(iter(option))) as raised:
        halocline.run(lock_case(), **option)
    assert "--" not in str(raised.value)


def test_advice_on_merging_names_arguments():
    halocline.run(lock_case(ensemble=GRID), "0.nc", shard=(0, 2)).close()
    with pytest.raises(halocline.InputError, match=r"run shard=\(1, 2\)"):
        halocline.merge(["0.nc"], "all.nc")


def test_text_survives():
    title = 'Río "Ebro" \\ 河口 🌊 $x_1$\n[time]'
    assert halocline.run(lock_case(title=title)).attrs["title"] == title


def test_failed_members_warn_and_spare_the_rest():
    with pytest.warns(halocline.RunWarning, match="to rerun one alone: member=2"):
        result = halocline.run(lock_case(**ONE_FAILS))
    assert (result["status"] == 0).values.tolist() == [True, True, False]


def test_shards_and_single_members_equal_the_whole():
    case = lock_case(ensemble=GRID)
    whole = halocline.run(case)
    for index in range(2):
        halocline.run(case, f"{index}.nc", shard=(index, 2)).close()
    xr.testing.assert_equal(halocline.merge(["0.nc", "1.nc"], "all.nc"), whole)
    alone = halocline.run(case, member=2)
    xr.testing.assert_equal(alone["interface"], whole["interface"].sel(realization=[2]))


def test_check_and_info_describe():
    assert "37" in halocline.check(lock_case())
    assert halocline.__version__ in halocline.info()


def test_progress_is_shown_on_request(capsys):
    halocline.run(lock_case())
    assert capsys.readouterr().err == ""
    halocline.run(lock_case(), progress=True)
    assert "100%  1/1 members" in capsys.readouterr().err


def test_other_threads_run_and_ctrl_c_stops():
    started = threading.Event()

    def interrupt():
        started.wait(60)
        time.sleep(0.03)
        os.kill(os.getpid(), signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    thread = threading.Thread(target=interrupt)
    thread.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            halocline.run(lock_case(**ENDLESS), "out.nc", progress=lambda _: started.set())
    finally:
        thread.join()
        signal.signal(signal.SIGINT, previous)
    assert xr.load_dataset("out.nc").attrs["complete"] == 0


def test_a_stopped_run_with_tables_resumes_to_the_same_bits():
    class Enough(Exception):
        pass

    def stop(progress):
        if progress.fraction > 0:
            raise Enough

    members = {"table": {"gate": np.linspace(20, 60, 4)}}
    case = lock_case(ensemble=members, time={"end": 2e4}, output={})
    with pytest.raises(Enough):
        halocline.run(case, "out.nc", progress=stop, threads=1)
    resumed = halocline.run(case, "out.nc", resume=True)
    assert resumed.attrs["complete"] == 1
    xr.testing.assert_equal(resumed, halocline.run(case))


def test_runs_in_several_threads_equal_runs_in_turn():
    def run(gate):
        return halocline.run(lock_case(), overrides={"parameters.gate": gate}, threads=1)

    gates = np.linspace(10, 90, 12)
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(run, gates))
    for gate, result in zip(gates, results, strict=True):
        xr.testing.assert_equal(result, run(gate))


THREADED = """
import sys
from concurrent.futures import ThreadPoolExecutor
sys.path.insert(0, sys.argv[1])
from conftest import lock_case
import halocline

def run(number):
    case = lock_case(time={"end": 2.0}, output={"compress": True, "variables": ["lower_volume"]})
    result = halocline.run(case, f"{number}.nc" if number % 2 else None, threads=1)
    return float(result["lower_volume"][-1, 0])

with ThreadPoolExecutor(4) as pool:
    assert len(set(pool.map(run, range(200)))) == 1
"""


def test_threads_may_compress_and_read_at_once():
    """In a process of its own, since NetCDF crashes when two threads are inside it."""
    command(sys.executable, "-c", THREADED, Path(__file__).parent)


def test_an_open_result_can_be_sent_to_another_process():
    result = halocline.run(lock_case(), "out.nc")
    xr.testing.assert_equal(pickle.loads(pickle.dumps(result)), result)
