import datetime
import os
import subprocess
import sys
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pandas as pd
import pytest

matplotlib.use("Agg")

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"
DEMO = ROOT / "examples/tidal_salt_wedge.toml"

# What a user has after the README's first steps: the program and the package.
ENVIRONMENT = os.environ | {
    "PATH": os.pathsep.join(
        [str(BUILD / "bin"), str(Path(sys.executable).parent), os.environ["PATH"]]
    ),
    "PYTHONPATH": str(BUILD / "lib/halocline/python"),
    "MPLBACKEND": "Agg",
}


def command(*words, status=0, env=ENVIRONMENT, cwd=None):
    """Runs a command to its end, and returns all that it printed."""
    done = subprocess.run(
        list(map(str, words)),
        env=env,
        cwd=cwd,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=3600,
    )
    assert status is None or done.returncode == status, done.stdout
    return done.stdout


def is_png(path):
    return Path(path).read_bytes().startswith(b"\x89PNG")


def lock_case(**tables):
    """A small lock exchange in a flaring channel, with some tables added or replaced."""
    return {
        "title": "Lock",
        "parameters": {"ratio": 0.97, "gate": 40.0},
        "channel": {"x": [0.0, 100.0], "cells": 37, "bed": "-4 + 0.01*x", "width": "5 + (z - bed)"},
        "physics": {"density_ratio": "ratio"},
        "initial": {"surface": 0.0, "interface": "x < gate ? -1.5 : bed"},
        "time": {"end": 40.0},
        "output": {"every": 5.0},
    } | tables


START = datetime.datetime(2024, 3, 10, tzinfo=datetime.timezone.utc)


def salty_case(**tables):
    """The lock with salinity, a sill, a side flow, gauges, observations and two scenarios."""
    survey = pd.Series([-1.8, -2.4], index=pd.Index([10.0, 30.0], name="x"))
    case = lock_case(
        parameters={"gate": 40.0, "dredge": 0.0},
        physics={},
        salinity={},
        mixing={"upward": 0.01},
        works={"sill": {"x": [70.0, 80.0], "fill_to": -2.5, "from": 22.0}},
        side={"brook": {"x": [85.0, 95.0], "inflow": ([0, 40], [0.0, 0.1])}},
        time={"end": 40.0, "start": START},
        output={
            "every": 5.0,
            "gauges": {"mouth": 10.0, "intake": 60.0},
            "gauge_every": 2.0,
            "surface_salinity": 0.5,
        },
        observations={
            "toe": {"file": ([7, 31], [45.0, 60.0]), "variable": "intrusion_length", "error": 3},
            "intake": {
                "file": ([3, 9, 38], [0, 0, 0.1]),
                "variable": "salinity_at_surface",
                "x": 60,
            },
            "survey": {"file": survey, "variable": "interface", "time": 20},
        },
        ensemble={
            "members": 4,
            "sample": {"gate": {"uniform": [35, 45]}},
            "grid": {"dredge": [0.0, 1.0]},
        },
    )
    case["channel"]["bed_offset"] = "-dredge"
    case["initial"]["lower_salinity"] = 30.0
    return case | tables


# The last member's step collapses part of the way through.
ONE_FAILS = {
    "parameters": {"ratio": 0.97, "gate": 40.0, "kick": 0.0},
    "boundary": {"right": {"type": "state", "upper_velocity": "t > 12 ? -kick : 0"}},
    "ensemble": {"grid": {"kick": [0.0, 0.1, 1e7]}},
}


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    plt.close("all")
