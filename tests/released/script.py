"""Uses the Python interface of release cc20c6e, and its outputs. Do not bring it up to date."""

import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import halocline

CASE = Path(__file__).with_name("case.toml")
FIELDS = """surface interface lower_area upper_area lower_discharge upper_discharge lower_velocity
upper_velocity froude_squared hyperbolic lower_energy upper_energy eigenvalue_1 eigenvalue_4
eigenvalue_imaginary approximate_eigenvalue_1 eigenvalue_lower_bound eigenvalue_upper_bound"""
TOTALS = """lower_volume upper_volume lower_inflow_volume upper_inflow_volume entrained_volume
entropy intrusion_length nonhyperbolic_fraction"""
OF_MEMBERS = "river status steps end_time failure_x steady shortfall_volume"
ATTRIBUTES = """complete format_version title case overrides seed fingerprint version backend device
precision mixed_devices parameters ensemble_size shard_index shard_count geometry_varies
intrusion_from compress"""

assert halocline.__version__ in halocline.info()
assert "48" in halocline.check(CASE, overrides={"channel.cells": 48})

seen = []
result = halocline.run(
    CASE,
    "result.nc",
    overrides={"output.variables": (FIELDS + " " + TOTALS).split()},
    backend="cpu",
    precision="double",
    threads=1,
    overwrite=True,
    resume=False,
    shard=(0, 1),
    member=None,
    progress=seen.append,
    decode_times=False,
    simd="auto",
    cuda_path="auto",
    checkpoint_seconds=2,
)
assert all(isinstance(each, halocline.Progress) and each.fraction <= 1 for each in seen)
assert result["time"].values.tolist() == [0, 900, 1800, 2700, 3600]
for names, dimensions in [
    (FIELDS, ("time", "realization", "x")),
    (TOTALS, ("time", "realization")),
    (OF_MEMBERS, ("realization",)),
    ("bed", ("realization", "x")),
    ("gauge_surface", ("gauge_time", "realization", "gauge")),
    ("section_width", ("section_level", "x")),
]:
    for name in names.split():
        assert result[name].dims == dimensions, name
assert set(ATTRIBUTES.split()) <= set(result.attrs)

# The wedge is shorter under a stronger river, and holds what has come in from the sea.
assert (np.diff(result["intrusion_length"][-1]) < 0).all()
np.testing.assert_allclose(result["lower_volume"], result["lower_inflow_volume"], rtol=1e-12)
assert (result["bed"].isel(realization=3) == -10).all()

for index in (0, 1):
    halocline.run(CASE, f"shard{index}.nc", shard=(index, 2), progress=False).close()
merged = halocline.merge(["shard0.nc", "shard1.nc"], "all.nc", overwrite=True, decode_times=False)
np.testing.assert_array_equal(merged["interface"], result["interface"])

hours = pd.date_range("2025-06-01", periods=3, freq="h", tz="UTC")
sections = {"x": [0, 0, 800, 800], "elevation": [-10, 2, -8, 2], "width": [80, 130, 60, 100]}
tide = pd.Series([0.0, 0.8, 1.4], index=hours)
case = {
    "parameters": {"level": -5.0},
    "channel": {"sections": pd.DataFrame(sections), "cells": 16},
    "physics": {"density_ratio": 0.975},
    "initial": {"surface": 0, "interface": "level"},
    "boundary": {"left": {"type": "open", "surface": {"file": tide, "units": "ft"}}},
    "time": {"start": hours[0], "end": 3600},
    "ensemble": {"table": pd.DataFrame({"level": [-5.0, -4.0]})},
}
with warnings.catch_warnings():
    warnings.simplefilter("ignore", halocline.RunWarning)
    basin = halocline.run(case)
np.testing.assert_allclose(basin["surface"][-1], 0.8 * 0.3048, atol=0.01)

try:
    halocline.run(CASE, overrides={"physics.density_ratio": 1.03})
except halocline.InputError as error:
    assert isinstance(error, ValueError) and "density_ratio" in str(error)
else:
    raise AssertionError("an upper layer denser than the lower was accepted")

state = halocline.State(lower_area=3, upper_area=7, upper_velocity=[0, 2], density_ratio=0.975)
assert state.eigenvalues().shape == (2, 4) and state.eigenvalue_bounds().shape == (2, 2)
assert state.approximate_internal_eigenvalues().shape == (2, 2)
assert state.approximate_external_eigenvalues().shape == (2, 2)
assert state.is_hyperbolic().tolist() == [True, False] and state.froude_squared()[0] == 0

plot = halocline.plot
for draw in (plot.profile, plot.velocities, plot.section, plot.channel_3d, plot.overview):
    assert draw("result.nc", time=1800, member=1).axes
for draw in (plot.xt, plot.gauges, plot.intrusion, plot.sensitivity):
    assert draw(result).axes
figure, ax = plt.subplots()
assert plot.section(result, x=1000, ax=ax) is figure
plot.animation(result, member=0).save("wedge.gif", dpi=20)
try:
    plot.gauges(basin)
except plot.PlotError as error:
    assert "output.gauges" in str(error)
else:
    raise AssertionError("gauges were drawn from a result that has none")
