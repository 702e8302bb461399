"""Time to an answer on estuaries and straits, with implicit steps against explicit ones."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from rows import Row, area_difference
from solvers import Halocline, Task, Timing

WEDGE = Task("tidal_wedge", 160)


def _sooner(quick: Timing, slow: Timing) -> tuple[float, str]:
    basis = f"{quick.processor:.3g} against {slow.processor:.3g} s"
    fewer = slow.cell_steps / quick.cell_steps
    return slow.processor / quick.processor, f"{basis}, in {fewer:.1f} times fewer steps"


def _difference(quick: Timing, slow: Timing) -> tuple[float, str]:
    return area_difference(quick, slow), "mean difference, over the mean"


def _stepping_rows(ours: Halocline, name: str, task: Task, least: float) -> Iterator[Row]:
    trials = ((replace(ours, stepping="implicit"), task), (ours, task))
    yield Row(f"{name}, implicit sooner than explicit", trials, _sooner, least=least)
    yield Row(f"{name}, the two runs' lower areas", trials, _difference, "{:.2%}", most=0.01)


def rows(ours: Halocline, reference: Path | None) -> Iterator[Row]:
    """`reference` is the folder of cases and surveys that are not distributed with Halocline."""
    yield from _stepping_rows(ours, "Tidal salt wedge", WEDGE, least=4)
    if reference is None:
        return
    gibraltar = Task(str(reference / "cases/gibraltar_exchange.toml"), 200)
    yield from _stepping_rows(ours, "Gibraltar", gibraltar, least=9)

    data = reference / "data/mississippi"
    files = (
        f"channel.sections={json.dumps(str(data / 'sections.csv'))}",
        f"boundary.right.inflow.file={json.dumps(str(data / 'belle_chasse.csv'))}",
    )
    plain = (ours, Task("mississippi_plain", 440, overrides=files))
    hindcast = Task(str(reference / "cases/mississippi_2023.toml"), 440)
    label = "Mississippi hindcast, sooner than the plain run"
    yield Row(label, ((ours, hindcast), plain), _sooner, least=3)
    single = replace(ours, precision="single")
    yield Row("The same in single precision", ((single, hindcast), plain), _sooner)
