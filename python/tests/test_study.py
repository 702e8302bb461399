"""Starting from a result, calibration, convergence, the self-test and the picture of a case."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import DEMO, command, is_png, lock_case, salty_case

import halocline
from halocline import plot

SAMPLED = {"members": 3, "sample": {"gate": {"uniform": [30, 50]}}}


def test_arrays_are_initial_fields():
    first = halocline.run(lock_case()).isel(time=-1, realization=0)
    x = first["x"].values
    initial = {
        "surface": first["surface"].values,
        "interface": first["interface"],
        "lower_discharge": first["lower_discharge"].to_series(),
        "upper_discharge": (x, first["upper_discharge"].values),
    }
    start = halocline.run(lock_case(initial=initial)).isel(time=0, realization=0)
    for name in ("surface", "interface", "upper_discharge"):
        np.testing.assert_allclose(start[name], first[name], atol=1e-12)
    wet = start["lower_area"] > 0
    np.testing.assert_allclose(start["lower_discharge"][wet], first["lower_discharge"][wet])


@pytest.mark.parametrize(
    ("values", "words"), [(np.zeros(5), "5 values for 37 cells"), (np.zeros((2, 37)), "shape")]
)
def test_an_array_of_another_size_is_refused(values, words):
    with pytest.raises(halocline.InputError, match=rf"initial\.surface.*{words}"):
        halocline.run(lock_case(), overrides={"initial.surface": values})


def test_a_dataset_or_a_file_carries_a_run_further():
    case = salty_case()
    whole = halocline.run(case)
    halocline.run(case, "half.nc", overrides={"time.end": 20})
    for origin in (whole.isel(time=slice(5)), "half.nc", Path("half.nc")):
        rest = halocline.run(case, overrides={"initial.from": {"file": origin, "continue": True}})
        assert rest["time"].values.tolist() == whole["time"].values[4:].tolist()
        assert rest["gate"].values.tolist() == whole["gate"].values.tolist()
        np.testing.assert_allclose(rest["interface"][-1], whole["interface"][-1], atol=1e-3)
    plot.overview(rest)


def test_a_selection_or_an_edit_of_a_dataset_is_what_starts():
    stored = halocline.run(lock_case(ensemble=SAMPLED))
    chosen = stored.isel(time=3, realization=1)
    raised = chosen.assign(surface=chosen["surface"] + 0.25)
    start = halocline.run(lock_case(initial={"from": raised})).isel(time=0, realization=0)
    np.testing.assert_allclose(start["surface"], raised["surface"], atol=1e-12)
    np.testing.assert_allclose(start["interface"], chosen["interface"], atol=1e-12)


def test_a_calibration_finds_the_gate_and_says_what_it_cannot():
    truth = halocline.run(lock_case(parameters={"ratio": 0.97, "gate": 44.0}), decode_times=False)
    volume = truth["lower_volume"].isel(realization=0).to_series()
    case = lock_case(
        observations={"salt": {"file": volume, "variable": "lower_volume", "error": 30}},
        ensemble={
            "members": 16,
            "sample": {"gate": {"uniform": [30, 50]}, "ratio": {"uniform": [0.96, 0.98]}},
        },
    )
    with pytest.warns(halocline.RunWarning, match="ratio is not constrained"):
        fit = halocline.calibrate(case, passes=2)
    assert fit["gate"].min() < 44 < fit["gate"].max() < fit["gate"].min() + 6
    assert "Prior median" in fit.attrs["calibration"]
    forecast = halocline.run(case, overrides={"initial.from": fit})
    assert forecast["gate"].values.tolist() == fit["gate"].values.tolist()


def test_converge_gives_a_table():
    table = halocline.converge(lock_case(ensemble=SAMPLED), member=2)
    assert isinstance(table, pd.DataFrame)
    assert list(table.columns) == [37, 74, 148, "order", "error", "units"]
    own = halocline.run(lock_case(ensemble=SAMPLED))["intrusion_length"][-1, 2]
    assert table.loc["intrusion_length", 37] == own


def test_selftest():
    test = halocline.selftest()
    assert test.passed, test
    assert {"cpu scalar", "cpu portable"} <= {each.backend for each in test.checks}
    assert all(each.cell_steps_per_second > 0 for each in test.checks)


def test_a_case_is_drawn_with_its_works_forcing_and_observations():
    figure = plot.case(salty_case(), member=1)
    lines = {line.get_label(): line for ax in figure.axes for line in ax.lines}
    assert lines["bed"].get_ydata()[0] == -5
    assert np.nanmax(lines["bed at the end"].get_ydata()) == -2.5
    assert lines["side.brook.inflow"].get_ydata()[[0, -1]].tolist() == pytest.approx([0, 0.1])
    assert "Observations: toe" in [ax.get_title("left") for ax in figure.axes]


def test_the_program_and_the_module_draw_a_case():
    command("halocline", "plot", DEMO, "-o", "case.png", "--set", "ensemble.members=2", "--dpi", 40)
    assert is_png("case.png")
    Path("bad.toml").write_text("[channel]\n")
    assert "time.end" in command("halocline", "plot", "bad.toml", status=2)
    assert "time.end" in command(sys.executable, "-m", "halocline.plot", "bad.toml", status=2)
