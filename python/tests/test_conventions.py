"""Other people's tools read the output."""

import json
import warnings
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from conftest import ONE_FAILS, command, lock_case, salty_case

import halocline

EXTRAS = ["froude_squared", "hyperbolic", "lower_energy", "upper_energy", "eigenvalue_2"]
CASES = {
    "one member": lock_case(),
    "a failed member": lock_case(**ONE_FAILS),
    "salinity and observations": salty_case(),
    "everything": lock_case(
        ensemble={"members": 5, "sample": {"gate": {"uniform": [20, 60]}}},
        time={"end": 40.0, "start": np.datetime64("2024-03-10T00:00:00")},
        output={
            "every": 10.0,
            "variables": ["surface", "interface", "intrusion_length", "entropy", *EXTRAS],
            "statistics": True,
            "quantiles": [0.05, 0.5, 0.95],
            "member_fields": True,
            "gauges": {"mouth": 5.0, "bridge": 50.0},
            "gauge_every": 2.0,
            "compress": True,
        },
    ),
}


@pytest.fixture(params=CASES)
def result_file(request):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", halocline.RunWarning)
        halocline.run(CASES[request.param], "out.nc").close()
    return "out.nc"


def test_the_cf_checker_finds_no_errors(result_file):
    conventions = xr.load_dataset(result_file).attrs["Conventions"]
    version = conventions.split()[0].removeprefix("CF-")
    check = ["compliance-checker", f"--test=cf:{version}", "--format=json", "--output=report.json"]
    command(*check, result_file, status=None)
    report = json.loads(Path("report.json").read_text())[f"cf:{version}"]
    assert report["possible_points"] > 100
    findings = [
        message
        for group in report["high_priorities"] + report["medium_priorities"]
        for message in group["msgs"]
        # CDO needs time first, where CF would have the members.
        if not group["name"].startswith("§2.4")
    ]
    assert findings == []


@pytest.mark.filterwarnings("error")
def test_xarray_opens_it_without_warnings(result_file):
    result = xr.load_dataset(result_file)
    assert result["time"].dtype.kind == "M"
    assert result["interface"].dims == ("time", "realization", "x")


def test_the_mean_skips_a_failed_member():
    with pytest.warns(halocline.RunWarning):
        last = halocline.run(CASES["a failed member"])["surface"].isel(time=-1)
    assert last.isel(realization=2).isnull().all()
    np.testing.assert_allclose(last.mean("realization"), (last[0] + last[1]) / 2, atol=1e-15)


def test_cdo_lists_every_field(result_file):
    listed = command("cdo", "sinfon", result_file)
    names = {line.split(":")[-1].strip() for line in listed.splitlines()}
    result = xr.load_dataset(result_file)
    assert {name for name, item in result.data_vars.items() if "time" in item.dims} <= names
