"""Measures Halocline's speed, and prints it as Markdown tables."""

import argparse
import json
import os
import platform
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import rivers
import work_precision
from problems import RIEMANN, SMOOTH_WAVE, Problem
from rows import HEADING, Row, area_difference
from solvers import Clawpack, Halocline, Solver, Task, Timing, ask, best_of

ROUNDS = 7
RIVER_ROUNDS = 5
WINDOW = 0.3  # s
PAPER = "central-upwind"

RECTANGLE = Task(RIEMANN.name, 1000)
ESTUARY = Task("estuary", 1000)
# End time times cells, for about 300 steps on any grid.
SHORT_RUN = {RECTANGLE.case: 50.0, ESTUARY.case: 4e5}


def _rates(first: Timing, second: Timing) -> tuple[float, str]:
    basis = f"{first.rate / 1e6:.1f} against {second.rate / 1e6:.2f} M cell-steps/s"
    return first.rate / second.rate, basis


def _growth(larger: Timing, smaller: Timing) -> tuple[float, str]:
    basis = f"{1e9 / larger.rate:.1f} against {1e9 / smaller.rate:.1f} ns a cell-step"
    return smaller.rate / larger.rate - 1, basis


def _race(ours: Timing, theirs: Timing) -> tuple[float, str]:
    sides = (f"{1e3 * t.processor:.1f} ms ({len(t.lower_area):,} cells)" for t in (ours, theirs))
    return theirs.processor / ours.processor, " against ".join(sides)


def _wall_times(shared: Timing, alone: Timing) -> tuple[float, str]:
    return alone.wall / shared.wall, f"{1e3 * shared.wall:.0f} against {1e3 * alone.wall:.0f} ms"


def _short(case: str, cells: int, members: int = 1) -> Task:
    return Task(case, cells, members, SHORT_RUN[case] / cells)


def _throughput_rows(ours: Halocline, peer: Solver, peer_name: str) -> Iterator[Row]:
    paper = replace(ours, flux=PAPER)
    yield Row(
        f"Paper's scheme over {peer_name}, `riemann`",
        ((paper, RECTANGLE), (peer, RECTANGLE)),
        _rates,
        least=15 if isinstance(peer, Clawpack) else None,
    )
    yield Row(
        f"Default scheme over {peer_name}, `riemann`",
        ((ours, RECTANGLE), (peer, RECTANGLE)),
        _rates,
    )
    for name, solver in (("Paper's", paper), ("Default", ours)):
        yield Row(
            f"{name} scheme, `estuary` over `riemann`",
            ((solver, ESTUARY), (solver, RECTANGLE)),
            _rates,
            style="{:.0%}",
            least=0.4,
        )


def _error_row(ours: Halocline, problem: Problem, cells: int, most: float) -> Row:
    def read(double: Timing, single: Timing) -> tuple[float, str]:
        basis = f"{problem.error(single.lower_area):.2e} in single precision"
        return problem.error(double.lower_area), basis

    task = Task(problem.name, cells)
    trials = ((ours, task), (replace(ours, precision="single"), task))
    return Row(f"Error on `{problem.name}`, {cells:,} cells", trials, read, "{:.2e}", most=most)


def _single_precision_rows(ours: Halocline) -> Iterator[Row]:
    single = replace(ours, precision="single")
    for task in (RECTANGLE, ESTUARY):
        trials = ((single, task), (ours, task))
        yield Row(f"Single over double, `{task.case}`", trials, _rates, "{:.2f}×", least=1.7)

    def difference(rounded: Timing, exact: Timing) -> tuple[float, str]:
        return area_difference(rounded, exact), "mean difference in lower area, over its mean"

    trials = ((single, ESTUARY), (ours, ESTUARY))
    yield Row("Single less double, `estuary`", trials, difference, "{:.1e}")
    still = Task("still_water", 200)
    yield Row(
        "Greatest speed in `still_water` after 6 h, single",
        ((single, still), (ours, still)),
        lambda first, second: (first.greatest_speed, f"{second.greatest_speed:.1e} m/s in double"),
        "{:.1e} m/s",
    )


def _thread_rows(ours: Halocline) -> Iterator[Row]:
    if len(os.sched_getaffinity(0)) == 1:
        return
    long_channel = _short(RECTANGLE.case, 20_000)
    busy = replace(ours, busy=True)
    for name, solver, task, least in (
        ("16 members", ours, _short(RECTANGLE.case, 1000, 16), 1.8),
        ("one member of 20,000 cells", ours, long_channel, 1.8),
        ("that member on a busy machine", busy, long_channel, 0.8),
    ):
        trials = ((replace(solver, threads=2), task), (solver, task))
        yield Row(f"Two threads over one, {name}", trials, _wall_times, "{:.2f}×", least=least)


def _scaling_rows(ours: Halocline) -> Iterator[Row]:
    implicit = replace(ours, stepping="implicit")
    studies = (
        (ours, RECTANGLE.case, "", (1000, 10_000)),
        (ours, ESTUARY.case, "", (1000,)),
        (implicit, ESTUARY.case, ", implicit", (1000,)),
    )
    for solver, case, remark, grids in studies:
        for cells in grids:
            label = f"Cost from {cells:,} to {10 * cells:,} cells, `{case}`{remark}"
            trials = ((solver, _short(case, 10 * cells)), (solver, _short(case, cells)))
            yield Row(label, trials, _growth, "{:+.0%}", most=0.3)
    for solver, case, remark, _ in studies:
        label = f"Cost from 20 to 200 members, `{case}`{remark}"
        trials = ((solver, _short(case, 200, 200)), (solver, _short(case, 200, 20)))
        yield Row(label, trials, _growth, "{:+.0%}", most=0.3)


def _measure(rows: Sequence[Row], rounds: int) -> list[str]:
    """The table, and under it any figure that is worse than expected."""
    timings = best_of((trial for row in rows for trial in row.trials), rounds, WINDOW)
    measured = [(row, [timings[trial] for trial in row.trials]) for row in rows]
    lines = [*HEADING, *(row.markdown(*taken) for row, taken in measured), ""]
    shortfalls = [f"- {text}" for row, taken in measured if (text := row.shortfall(*taken))]
    return [*lines, "Worse than expected:", *shortfalls, ""] if shortfalls else lines


def _gpu_report(ours: Halocline, gpu: dict[str, Any]) -> Iterator[str]:
    """Wall time of the whole back end, with its copies to and from the device."""
    if gpu["why_not_timed"]:
        yield f"GPU timings were skipped: {gpu['why_not_timed'].rstrip('.')}."
        return
    counts = json.loads(Path(__file__).with_name("cuda_counts.json").read_text())
    yield f"{gpu['name']}, 10,000 members of 200 cells:\n"
    yield "| Case | Flux | Precision | G cell-steps/s | TFLOP/s | Share of peak |"
    yield "|---|---|---|--:|--:|--:|"
    for case, span in SHORT_RUN.items():
        task = Task(case, 200, 10_000, 30 * span / 200)
        for flux, by_precision in counts[case].items():
            for precision, operations in by_precision.items():
                device = replace(ours, target="cuda", flux=flux, precision=precision, threads=0)
                timing = device.time(task, window=3)
                rate = timing.cell_steps / timing.wall
                yield (
                    f"| `{case}` | {flux} | {precision} | {rate / 1e9:.2f} "
                    f"| {rate * operations / 1e12:.2f} "
                    f"| {rate * operations / gpu['peak'][precision]:.0%} |"
                )


def _processor_name() -> str:
    found = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return found[1] if found else platform.machine()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stopwatch", type=Path, help="the program halocline_stopwatch")
    parser.add_argument("results", type=Path, help="a folder for the table and the plot")
    parser.add_argument("--clawpack", type=Path, help="the library that bench/run builds")
    parser.add_argument("--reference", type=Path, help="the folder of real cases and surveys")
    options = parser.parse_args()
    options.results.mkdir(parents=True, exist_ok=True)

    machine = ask(options.stopwatch.resolve(), "--machine")
    ours = Halocline(options.stopwatch.resolve(), machine["target"])
    paper = replace(ours, flux=PAPER)
    peer: Solver = replace(paper, target="scalar")
    peer_name = "the scalar baseline"
    if options.clawpack:
        peer, peer_name = Clawpack(options.clawpack.resolve()), "Clawpack"

    print("Refining the grids...", flush=True)
    solvers = {"Halocline, default": ours, "Halocline, paper's scheme": paper, peer_name: peer}
    ladders = work_precision.climb_ladders(solvers)
    picture = options.results / "work-precision.png"
    work_precision.draw(solvers, ladders, picture)

    rows = list(_throughput_rows(ours, peer, peer_name))
    for problem, least in ((RIEMANN, 10), (SMOOTH_WAVE, 20)):
        label = f"Sooner than {peer_name} to error {problem.tolerance:.0e}, `{problem.name}`"
        race = tuple((s, work_precision.coarsest_task(s, problem, ladders)) for s in (ours, peer))
        rows.append(Row(label, race, _race, least=least if options.clawpack else None))
    rows += [_error_row(ours, RIEMANN, 1000, 1e-4), _error_row(ours, SMOOTH_WAVE, 200, 1.5e-6)]
    rows += [*_single_precision_rows(ours), *_thread_rows(ours), *_scaling_rows(ours)]

    print("Timing...\n", flush=True)
    reference = options.reference and options.reference.resolve()
    lines = [f"{_processor_name()}, {len(os.sched_getaffinity(0))} cores, `{ours.target}`:\n"]
    lines += _measure(list(rivers.rows(ours, reference)), RIVER_ROUNDS)
    if not reference:
        lines.append("Gibraltar and the Mississippi were not run: their surveys are absent.\n")
    lines += _measure(rows, ROUNDS)
    if not options.clawpack:
        lines.append("Clawpack was not run. The baseline is the paper's scheme in scalar code.\n")
    lines += _gpu_report(ours, machine["gpu"])
    report = "\n".join(lines) + "\n"
    table = options.results / "results.md"
    table.write_text(report, encoding="utf-8")
    print(f"{report}\nWrote {table} and {picture}")


if __name__ == "__main__":
    main()
