"""Pictures of salinity, observations, scenarios and odds."""

import resource
import subprocess
from pathlib import Path

import matplotlib.dates
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from conftest import ENVIRONMENT, ONE_FAILS, START, lock_case, salty_case

import halocline
from halocline import plot
from halocline.plot.__main__ import main


@pytest.fixture(scope="module")
def salty_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("salty") / "salty.nc"
    halocline.run(salty_case(), path).close()
    return path


@pytest.fixture
def salty(salty_file):
    return xr.load_dataset(salty_file)


@pytest.fixture
def staged(salty):
    """Of each scenario's four members, the intake passes 0.5 at these readings, and then falls."""
    first_readings = {0.0: [2, 4, None, None], 1.0: [1, 1, 3, 5]}
    salty["gauge_salinity_at_surface"][:] = 0.0
    for dredge, readings in first_readings.items():
        for member, reading in zip(
            np.flatnonzero(salty["dredge"] == dredge), readings, strict=True
        ):
            if reading is not None:
                salty["gauge_salinity_at_surface"][reading, member, 1] = 1.0
    return salty


def titles(figure):
    return [title for ax in figure.axes if (title := ax.get_title("left"))]


def lines(ax):
    return {line.get_label(): line for line in ax.lines}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["--pool", "--time", "2024-03-10T01:00:20+01:00"],
        ["--member", "3", "--time", "0.5 min"],
        ["--kind", "salinities"],
        ["--kind", "total", "--variable", "salt_content"],
        ["--kind", "arrival", "--gauge", "intake"],
        ["--kind", "section"],
        ["--threshold", "-2", "--variable", "interface", "--below"],
        ["--name", "survey"],
    ],
    ids=" ".join,
)
def test_each_is_drawn(salty_file, arguments):
    assert main([str(salty_file), "-o", "figure.png", "--dpi", "30", *arguments]) == 0
    assert [path.name for path in Path().iterdir()] == ["figure.png"]


def test_the_overview_says_how_likely_the_intake_is_to_pass_the_limit(staged):
    figure = plot.overview(staged)
    assert titles(figure) == [
        "Profile, 2024-03-10 00:00:40, dredge = 0, 4 members",
        "Profile, 2024-03-10 00:00:40, dredge = 1, 4 members",
        "Gauge, intake, x = 60 m",
        "Chance, intake, x = 60 m",
        "Intrusion",
    ]
    drawn = lines(figure.axes[3])
    assert drawn["dredge = 0: 50% by the end"].get_ydata()[:6].tolist() == [0, 0, 25, 25, 50, 50]
    assert drawn["dredge = 1: 100% by the end"].get_ydata()[:6].tolist() == [0, 50, 50, 75, 75, 100]


def test_arrivals_count_those_that_never_come(staged):
    ax = plot.arrival(staged, gauge="intake").axes[0]
    handles, labels = ax.get_legend_handles_labels()
    assert labels == [
        "dredge = 0: half by 2024-03-10 00:00:08; 50% not within the run",
        "dredge = 1: half by 2024-03-10 00:00:02",
    ]
    assert [each.get_data().values.sum() for each in handles] == [50, 100]


def test_only_finished_members_count_toward_a_chance(staged):
    staged["status"][[4, 6]] = 3
    staged.attrs["complete"] = 0
    figure = plot.chance(staged, gauge=1, by=())
    assert figure.get_suptitle() == "Lock (incomplete: 6 of 8 finished)"
    assert titles(figure) == ["Chance, intake, x = 60 m, 6 of 8 members"]
    assert list(lines(figure.axes[0])) == ["100% by the end"]


def test_a_title_counts_the_members_that_are_drawn():
    with pytest.warns(halocline.RunWarning):
        result = halocline.run(lock_case(**ONE_FAILS))
    assert titles(plot.profile(result, by=())) == [
        "Profile, t = 40 s, 2 of 3 members of all scenarios"
    ]
    assert titles(plot.intrusion(result)) == ["Intrusion, 2 to 3 of 3 members"]


def test_each_scenario_stands_on_its_own_bed_as_it_then_is(salty):
    for time, sill in ((10, False), (np.datetime64("2024-03-10T00:00:30"), True)):
        figure = plot.profile(salty, time=time)
        beds = [
            next(line for line in ax.lines if line.get_color() == "#6b5b3e") for ax in figure.axes
        ]
        undredged, dredged = (bed.get_ydata() for bed in beds)
        assert undredged[0] - dredged[0] == pytest.approx(1)
        assert (undredged.max() == pytest.approx(-2.5)) == sill


def test_layers_are_coloured_by_their_salinity(salty):
    ax = plot.profile(salty, time=0, member=0).axes[0]
    upper, lower = (each.get_array() for each in ax.collections[:2])
    assert (upper.max(), lower.min(), lower.max()) == (0, 30, 30)
    assert lower.mask[0, -1]
    assert ax.child_axes[0].get_ylabel() == "Salinity (g/kg)"


def test_observations_are_overlaid_at_their_dates(salty):
    ax = plot.intrusion(salty).axes[0]
    times, lengths = lines(ax)["observed"].get_data()
    assert ax.get_xlabel() == "Date (UTC)"
    assert matplotlib.dates.num2date(times[0]) - START == pd.Timedelta(seconds=7)
    assert lengths.tolist() == [45, 60]
    assert lines(plot.gauges(salty, gauge="intake").axes[0])["observed"].get_ydata().size == 3
    assert "observed" not in lines(plot.gauges(salty, gauge="mouth").axes[0])
    for time, seen in ((20, True), (30, False)):
        assert ("observed" in lines(plot.profile(salty, time=time, member=0).axes[0])) == seen


def test_a_gauge_of_a_level_marks_the_bed(salty):
    ax = plot.gauges(salty, variable="interface", gauge="mouth", member=0).axes[0]
    np.testing.assert_allclose(ax.lines[1].get_ydata(), -3.9)
    assert len(plot.gauges(salty, variable="surface", gauge="mouth", member=0).axes[0].lines) == 1


def test_an_output_is_found_behind_a_parameter_of_its_name():
    case = salty_case(ensemble={"grid": {"lower_salinity": [20.0]}})
    case["initial"]["lower_salinity"] = "lower_salinity"
    result = halocline.run(case)
    assert result["lower_salinity"].dims == ("realization",)
    assert (
        np.nanmax(lines(plot.salinities(result, time=0).axes[0])["lower layer"].get_ydata()) == 20
    )
    assert plot.sensitivity(result).axes[0].get_xlabel() == "lower_salinity"


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["--time", "soon"], "duration"),
        (["--time", "2025-01-01"], "outside"),
        (["--time", "2024-13-45"], "2024-13-45"),
        (["--gauge", "bridge"], "mouth, intake"),
        (["--variable", "entropy"], "gauge_variables"),
        (["--kind", "total", "--variable", "surface"], "not a total"),
        (["--kind", "chance", "--variable", "interface"], "threshold"),
        (["--name", "tow"], "toe"),
        (["--by", "gate", "--by", "dredge"], "at most 6"),
    ],
)
def test_bad_arguments_exit_2(salty_file, capsys, arguments, named):
    assert main([str(salty_file), *arguments]) == 2
    assert named in capsys.readouterr().err


def test_a_full_disk_leaves_the_earlier_picture(salty_file):
    Path("figure.png").write_text("earlier")
    done = subprocess.run(
        ["halocline", "plot", salty_file, "--kind", "xt", "-o", "figure.png"],
        env=ENVIRONMENT,
        capture_output=True,
        text=True,
        # A limit on file size fails writes as a full disk does.
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)),
    )
    assert done.returncode == 1 and "cannot write figure.png" in done.stderr
    assert [path.read_text() for path in Path().iterdir()] == ["earlier"]
