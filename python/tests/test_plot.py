import re
import warnings

import numpy as np
import pytest
import xarray as xr
from conftest import ONE_FAILS, command, is_png, lock_case
from PIL import Image

import halocline
from halocline import plot
from halocline.plot.__main__ import main

SAMPLE = {
    "members": 16,
    "sample": {"gate": {"uniform": [20, 60]}, "ratio": {"uniform": [0.97, 0.971]}},
}
KINDS = [
    "overview",
    "profile",
    "velocities",
    "xt",
    "intrusion",
    "sensitivity",
    "gauges",
    "section",
    "3d",
]


@pytest.fixture(scope="module")
def ensemble_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("plot") / "lock.nc"
    case = lock_case(ensemble=SAMPLE, output={"every": 5.0, "gauges": [10.0, 50.0]})
    halocline.run(case, path).close()
    return path


@pytest.fixture
def ensemble(ensemble_file):
    return xr.load_dataset(ensemble_file)


def line(figure, label):
    return next(line for line in figure.axes[0].lines if line.get_label().startswith(label))


def titles(figure):
    return [title.split(",")[0] for ax in figure.axes if (title := ax.get_title("left"))]


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_is_drawn(ensemble_file, kind):
    assert main([str(ensemble_file), "--kind", kind, "-o", "figure.png", "--dpi", "40"]) == 0
    assert len(np.unique(np.asarray(Image.open("figure.png")).reshape(-1, 4), axis=0)) > 20


def test_the_program_draws_beside_the_result(ensemble_file):
    command("halocline", "plot", ensemble_file)
    assert is_png(ensemble_file.with_suffix(".png"))


def test_an_animation_has_a_frame_for_each_output(ensemble_file):
    assert main([str(ensemble_file), "-o", "flow.gif", "--dpi", "30"]) == 0
    assert Image.open("flow.gif").n_frames == 9


@pytest.mark.parametrize(
    "draw", [plot.profile, plot.velocities, plot.xt, plot.intrusion, plot.gauges, plot.section]
)
def test_every_axis_has_units(ensemble, draw):
    ax = draw(ensemble).axes[0]
    assert re.search(r"\(.+\)$", ax.get_xlabel()) and re.search(r"\(.+\)$", ax.get_ylabel())


def test_the_profile_draws_the_chosen_member_and_time(ensemble):
    drawn = line(plot.profile(ensemble, time=11, member=3), "interface").get_ydata()
    shown = np.isfinite(drawn)
    assert 5 < shown.sum() < len(drawn)
    np.testing.assert_array_equal(drawn[shown], ensemble["interface"][2, 3].values[shown])


def test_decoded_and_raw_times_draw_alike(ensemble, ensemble_file):
    for result in (ensemble, ensemble_file):
        times, lengths = line(plot.intrusion(result), "median").get_data()
        np.testing.assert_allclose(times, np.arange(0, 41, 5))
        np.testing.assert_allclose(lengths, ensemble["intrusion_length"].median("realization"))


def test_a_selection_can_be_drawn(ensemble):
    figure = plot.profile(ensemble.isel(time=2, realization=3))
    assert figure.axes[0].get_title("left") == "Profile, t = 10 s, member 3"


def test_lost_hyperbolicity_is_marked():
    case = lock_case(
        initial={"surface": 0.0, "interface": -2.0, "upper_velocity": "x > 50 ? 2 : 0"},
        time={"end": 0.1},
        output={"variables": ["surface", "interface", "hyperbolic"]},
        numerics={"hyperbolicity": "report"},
    )
    marked = line(plot.profile(halocline.run(case), time=0), "not hyperbolic").get_xdata()
    assert 48 < marked.min() < 54 and marked.max() > 98


def test_the_most_telling_parameter_is_chosen(ensemble):
    assert plot.sensitivity(ensemble).axes[0].get_xlabel() == "gate"
    assert plot.sensitivity(ensemble, parameter="ratio").axes[0].get_xlabel() == "ratio"


def test_a_section_has_the_width_of_the_channel(ensemble):
    ax = plot.section(ensemble, x=50, time=0).axes[0]
    half_widths, _ = ax.lines[0].get_data()
    assert np.ptp(half_widths) == pytest.approx(5 + 3.5, rel=0.01)


def test_the_overview_suits_the_result(ensemble):
    assert titles(plot.overview(ensemble)) == ["Profile", "Interface", "Intrusion", "Each member"]
    assert titles(plot.overview(halocline.run(lock_case(output={})))) == ["Profile", "Velocities"]
    lengths = halocline.run(lock_case(output={"variables": ["intrusion_length"]}))
    assert titles(plot.overview(lengths)) == ["Intrusion"]


@pytest.mark.parametrize("stored", [{"statistics": True}, {"quantiles": [0.05, 0.5, 0.95]}])
def test_statistics_stand_in_for_members(stored):
    result = halocline.run(lock_case(ensemble=SAMPLE, output={"every": 5.0} | stored))
    assert titles(plot.overview(result))[:3] == ["Profile", "Interface", "Intrusion"]
    with pytest.raises(plot.PlotError, match="member_fields"):
        plot.profile(result, member=1)


def test_a_bed_that_is_stored_once_gives_the_same_picture():
    def picture(member_beds):
        output = {"every": 5.0, "member_beds": member_beds}
        figure = plot.overview(halocline.run(lock_case(ensemble=SAMPLE, output=output)))
        figure.canvas.draw()
        return bytes(figure.canvas.buffer_rgba())

    assert picture(False) == picture(True)


def test_a_failed_member_is_left_out():
    with pytest.warns(halocline.RunWarning):
        result = halocline.run(lock_case(**ONE_FAILS))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        figure = plot.overview(result)
    assert np.isfinite(line(figure, "interface").get_ydata()).any()
    with pytest.raises(plot.PlotError, match="member 2 holds no output at 40 s"):
        plot.profile(result, member=2, time=40)


def test_gauges_go_by_their_names(ensemble):
    named = halocline.run(lock_case(output={"gauges": {"bridge": 10.0}}))
    for result, labels in ((named, ["bridge, x = 10 m"]), (ensemble, ["x = 10 m", "x = 50 m"])):
        assert plot.gauges(result).axes[0].get_legend_handles_labels()[1] == labels


def test_a_title_is_not_read_as_mathematics():
    plot.profile(halocline.run(lock_case(title=r"$5 \nonsense^ $"))).savefig("figure.png")
    assert is_png("figure.png")


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["--member", "16"], "no member 16"),
        (["--time", "41"], "outside"),
        (["--x", "200"], "outside"),
        (["--parameter", "gait"], "gate"),
        (["--kind", "xt", "--time", "1"], "--time"),
        (["-o", "figure.nc"], ".png"),
        (["-o", "absent/figure.png"], "no folder"),
    ],
)
def test_bad_arguments_exit_2(ensemble_file, capsys, arguments, named):
    assert main([str(ensemble_file), *arguments]) == 2
    assert named in capsys.readouterr().err


def test_other_files_exit_2(tmp_path):
    (tmp_path / "text.nc").write_text("title = 'a case'")
    xr.Dataset({"a": ("b", [1.0])}).to_netcdf("other.nc")
    assert [main([name]) for name in ("absent.nc", "text.nc", "other.nc")] == [2, 2, 2]
