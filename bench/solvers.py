"""Halocline and Clawpack behind one interface, and a fair way to time them."""

import ctypes
import json
import math
import os
import subprocess
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from problems import DENSITY_RATIO, RIEMANN, SMOOTH_WAVE, Array

RIVALS_PER_CORE = 4


@dataclass(frozen=True)
class Task:
    """A case of `cases/`, or the path of another. `end` replaces the case's end time."""

    case: str
    cells: int
    members: int = 1
    end: float | None = None
    overrides: tuple[str, ...] = ()


@dataclass(frozen=True)
class Timing:
    processor: float  # s for one run, as the mean over a window
    wall: float  # s, likewise
    cell_steps: float
    lower_area: Array = field(repr=False)
    greatest_speed: float = math.nan

    @property
    def rate(self) -> float:
        return self.cell_steps / self.processor


class Solver(Protocol):
    def time(self, task: Task, window: float) -> Timing:
        """Repeats the time loop for `window` seconds, and at least once."""


@dataclass(frozen=True)
class Halocline:
    stopwatch: Path
    target: str
    flux: str | None = None  # the default
    precision: str = "double"
    threads: int = 1
    stepping: str | None = None  # the case's own
    busy: bool = False  # whether other programs want the cores

    def time(self, task: Task, window: float) -> Timing:
        overrides = [f"channel.cells={task.cells}", *task.overrides]
        if self.stepping:
            overrides.append(f'numerics.stepping="{self.stepping}"')
        if self.flux:
            overrides.append(f'numerics.flux="{self.flux}"')
        if task.end:
            overrides.append(f"time.end={task.end}")
        if task.members > 1:
            currents = [2.4, 2.6] if task.case == RIEMANN.name else [0.1, 0.2]
            overrides.append(f"ensemble.members={task.members}")
            overrides.append(f"ensemble.sample.current.uniform={currents}")
        settings = [task.case, self.target, self.precision, str(self.threads), str(window)]
        with crowd(RIVALS_PER_CORE if self.busy else 0):
            outcome = ask(self.stopwatch, *settings, *overrides)
        return Timing(
            outcome.get("processor", math.nan),  # An emulated device gives no times.
            outcome.get("wall", math.nan),
            outcome["cell_steps"],
            np.array(outcome["lower_area"]),
            outcome["greatest_speed"],
        )


@contextmanager
def crowd(per_core: int) -> Iterator[None]:
    """Keeps so many processes spinning for each core."""
    count = per_core * len(os.sched_getaffinity(0))
    rivals = [subprocess.Popen(["sh", "-c", "while :; do :; done"]) for _ in range(count)]
    try:
        yield
    finally:
        for rival in rivals:
            rival.kill()
            rival.wait()


def ask(stopwatch: Path, *arguments: str) -> Any:
    return json.loads(subprocess.check_output([stopwatch, *arguments]))


@dataclass(frozen=True)
class Clawpack:
    library: Path
    # Of its four, this has the least error for its time on both problems: linearised about the
    # initial thicknesses. Method 4, LAPACK's eigenvectors, is no more accurate and far slower.
    eigen_method: int = 1

    def time(self, task: Task, window: float) -> Timing:
        problem = {each.name: each for each in (RIEMANN, SMOOTH_WAVE)}[task.case]
        advance = ctypes.CDLL(str(self.library)).advance
        upper_first = problem.initial(task.cells)[:, [2, 3, 0, 1]]
        start = np.pad(upper_first * [DENSITY_RATIO, DENSITY_RATIO, 1, 1], [(2, 2), (0, 0)])
        processor: list[float] = []
        wall: list[float] = []
        while not wall or sum(wall) < window:
            state = np.array(start, order="C")
            arguments = (
                task.cells,
                ctypes.c_void_p(state.ctypes.data),
                ctypes.c_double(DENSITY_RATIO),
                ctypes.c_double(problem.end),
                ctypes.c_bool(problem.periodic),
                self.eigen_method,
            )
            wall_start, processor_start = time.perf_counter(), time.thread_time()
            steps = advance(*arguments)
            processor.append(time.thread_time() - processor_start)
            wall.append(time.perf_counter() - wall_start)
        return Timing(float(np.mean(processor)), min(wall), steps * task.cells, state[2:-2, 2])


Trial = tuple[Solver, Task]
Timings = Mapping[Trial, Timing]


def best_of(trials: Iterable[Trial], rounds: int, window: float) -> Timings:
    """Takes the trials in turn, round after round, so that a busy spell slows all alike.

    Windows are equally long because the best of many short runs would find quieter moments than
    the best of a few long ones, and so flatter the faster solver. Wall time is the mean of all
    rounds, because one core has a lucky spell more often than two have one together.
    """
    taken: dict[Trial, list[Timing]] = {trial: [] for trial in trials}
    for _ in range(rounds):
        for (solver, task), timings in taken.items():
            timings.append(solver.time(task, window))
    return {
        trial: Timing(
            min(each.processor for each in timings),
            sum(each.wall for each in timings) / rounds,
            timings[0].cell_steps,
            timings[0].lower_area,
            timings[0].greatest_speed,
        )
        for trial, timings in taken.items()
    }
