#!/usr/bin/env python3
"""What can be counted of the CUDA kernels without a GPU, and the roofline estimate that follows.

Registers, spills and machine code come from ptxas and nvdisasm; executed operations and traffic
from the ptxrun emulator, which runs the built program. Prints Markdown, and exits with 1 if a
target is missed.
"""

import argparse
import json
import os
import sys
import tempfile
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from emulated_runs import CELLS, ROOT, Problem, Runner, Work, flop, slow_count, traffic
from machine_code import (
    BITS,
    Kernel,
    Translation,
    Variant,
    resident_kernels,
    slow_operations,
)
from roofline import BLOCK_SHARED_BYTES, GPUS, WARP, lowest, roofs

LONG_CELLS = 4000
TARGETS = ("sm_75", "sm_80", "sm_89", "sm_90")
MOST_LONG_BYTES = 350  # distinct, for a cell-step without dispersion on the tiled path
SHARERS = 8  # members on one survey


IMPLICIT = ('numerics.stepping="implicit"',)
RIEMANN = Problem("riemann", 8, "none")
ESTUARY = Problem("estuary", 8e4, "sources")
SALTY = Problem("salty_estuary", 8e4, "sources, salinity")
SALTY_IMPLICIT = Problem("salty_estuary", 4e5, "sources, salinity, implicit", settings=IMPLICIT)
# bench/compare.py wants the operations of these.
COMPARED = [
    replace(problem, flux=flux, precision=precision)
    for problem in (RIEMANN, ESTUARY)
    for flux in ("low-dissipation", "central-upwind")
    for precision in BITS
]
SHOWN = [
    RIEMANN,
    ESTUARY,
    replace(ESTUARY, precision="single"),
    replace(ESTUARY, flux="central-upwind"),
    Problem("estuary", 4e5, "sources, implicit", settings=IMPLICIT),
    SALTY,
    SALTY_IMPLICIT,
]
DISPERSING = replace(SALTY_IMPLICIT, settings=(*IMPLICIT, "salinity.dispersion=10"))
LONG = [ESTUARY, replace(ESTUARY, flux="central-upwind"), SALTY, SALTY_IMPLICIT, DISPERSING]


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header), *rows):
        cells = (f"{cell:,.0f}" if isinstance(cell, int | float) else str(cell) for cell in row)
        print("| " + " | ".join(cells) + " |", flush=True)


def report_kernels(kernels: dict[str, dict[Variant, Kernel]]) -> list[str]:
    """Returns the targets missed."""
    variants = sorted(kernels["sm_80"], key=lambda v: (v.precision, v.flux, len(v.physics)))
    print_table(
        "Registers of the resident kernel, and its length on sm_80",
        ["Precision", "Flux", "With", *TARGETS, "Machine instructions"],
        [
            (
                *(variant.precision, variant.flux, variant.physics),
                *(kernels[target][variant].registers for target in TARGETS),
                kernels["sm_80"][variant].machine.total(),
            )
            for variant in variants
        ],
    )
    return [
        f"{variant} spills {kernel.spilled_bytes} bytes on {target}"
        for target in TARGETS
        for variant, kernel in kernels[target].items()
        if kernel.spilled_bytes > 0
    ]


def report_limits(work: dict[Problem, Work]) -> None:
    def most_cells(one: Work, target: str) -> int:
        # Shared memory goes by whole warps, and the two ends take places too.
        fixed = one.shared_bytes - one.shared_bytes_a_cell * (CELLS + WARP)
        warps = (BLOCK_SHARED_BYTES[target] - fixed) // (WARP * one.shared_bytes_a_cell)
        return min(WARP * int(warps), 512) - 2

    print_table(
        "About the most cells on the resident path",
        ["Case", "Shared bytes a cell", *TARGETS],
        [
            (p.name, work[p].shared_bytes_a_cell, *(most_cells(work[p], t) for t in TARGETS))
            for p in SHOWN
        ],
    )


def report_work(work: dict[Problem, Work], code: dict[str, dict[Problem, Translation]]) -> None:
    def row(problem: Problem) -> Sequence[object]:
        cell, serial, machine = work[problem].cell, work[problem].serial, code["sm_80"][problem]
        return (
            *(problem.name, flop(cell, problem.precision), slow_count(cell)),
            *(machine.instructions(cell), machine.arithmetic(cell, BITS[problem.precision])),
            *(traffic(cell, "shared", "global"), slow_count(serial)),
            sum(machine.arithmetic(serial, bits) for bits in BITS.values()),
        )

    for_cell = ["FLOP", "Divisions, roots", "Machine instructions", "Arithmetic", "L1 bytes"]
    print_table(
        "For each cell-step of the resident path, and each step's serial work, on sm_80",
        ["Case", *for_cell, "Serial divisions, roots", "Serial arithmetic"],
        [row(problem) for problem in SHOWN],
    )
    print_table(
        "Roofline ESTIMATE, not a measurement: billions of cell-steps a second (lowest roof)",
        ["Case", *(gpu.name for gpu in GPUS)],
        [
            (p.name, *(lowest(roofs(work[p], code[gpu.target][p], gpu)) for gpu in GPUS))
            for p in SHOWN
        ],
    )


def report_long_channels(runner: Runner) -> list[str]:
    """Returns the targets missed."""
    ensemble = (f"ensemble.members={SHARERS}", "ensemble.sample.current.uniform=[0.1,0.2]")

    def moved(problem: Problem, path: str, *settings: str) -> float:
        counted = runner.count(replace(problem, span=problem.span / 2), path, LONG_CELLS, *settings)
        return traffic(counted.per_step, "distinct_global") / LONG_CELLS

    rows, missed = [], []
    for problem in LONG:
        shared = moved(problem, "tiled", *ensemble)
        alone = (moved(problem, path) for path in ("tiled", "staged"))
        rows.append((problem.name, shared, *alone, f"{GPUS[0].bandwidth / shared / 1e9:.1f}"))
        if shared > MOST_LONG_BYTES and problem != DISPERSING:
            missed.append(f"{problem.name} moves {shared:.0f} distinct bytes a cell-step")
    print_table(
        f"Distinct bytes a cell-step at {LONG_CELLS} cells, and the tiled path's memory roof",
        [
            *("Case", f"Tiled, {SHARERS} members", "Tiled, one", "Staged, one"),
            "A100, billions a second (ESTIMATE)",
        ],
        rows,
    )
    return missed


def report_gauges(runner: Runner) -> None:
    """Three gauges of two variables, with totals every half hour for two hours."""
    plain = ("time.end=7200", "output.every=1800", 'output.variables=["intrusion_length"]')
    gauges = (
        *("output.gauges=[1000, 5000, 9000]", "output.gauge_every=60"),
        'output.gauge_variables=["surface", "interface"]',
    )
    rows = []
    for problem in (SALTY, SALTY_IMPLICIT):
        for path in ("resident", "tiled"):
            without, both = (runner.count(problem, path, 128, *plain, *g) for g in ((), gauges))
            counts = (without.launches, both.launches, without.bytes_back, both.bytes_back)
            rows.append((problem.name, path, *counts))
    print_table(
        f"One member without and with gauges, whose own values take {120 * 3 * 2 * 8} bytes",
        ["Case", "Path", "Kernel launches", "With gauges", "Bytes copied back", "With gauges"],
        rows,
    )


def report_host(runner: Runner, rate: float) -> None:
    outputs = {"the standard variables": (), "one total": ('output.variables=["lower_volume"]',)}
    seconds = {name: runner.host_seconds(*settings) for name, settings in outputs.items()}
    print_table(
        f"The host's ceiling, for an `estuary` of {CELLS} cells with two outputs",
        [
            "Output",
            "Members a second on one core",
            "Steps a member to keep an A100 busy (ESTIMATE)",
        ],
        [
            (name, round(1 / each, -2), round(each * rate / CELLS, -2))
            for name, each in seconds.items()
        ],
    )


def save(work: dict[Problem, Work]) -> None:
    counts: dict[str, dict[str, dict[str, int]]] = {}
    for problem in COMPARED:
        by_precision = counts.setdefault(problem.case, {}).setdefault(problem.flux, {})
        by_precision[problem.precision] = round(flop(work[problem].cell, problem.precision))
    (ROOT / "bench/cuda_counts.json").write_text(json.dumps(counts, indent=2) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=ROOT / "build/bin/halocline")
    parser.add_argument(
        "--emulator",
        default=os.environ.get("HALOCLINE_CUDA_LAUNCHER"),
        help="the path of ptxrun; by default $HALOCLINE_CUDA_LAUNCHER",
    )
    parser.add_argument(
        "--save",
        action="store_true",
        help="renew bench/cuda_counts.json, from which a real GPU's share of peak is worked out",
    )
    options = parser.parse_args()
    if not options.emulator:
        parser.error("name the emulator with --emulator or HALOCLINE_CUDA_LAUNCHER")

    with tempfile.TemporaryDirectory() as folder:
        runner = Runner(options.emulator, options.program, Path(folder))
        with ThreadPoolExecutor() as pool:
            built = pool.map(
                lambda t: resident_kernels(options.program, t, runner.scratch), TARGETS
            )
            kernels = dict(zip(TARGETS, built, strict=True))
        missed = report_kernels(kernels)
        work = {p: runner.split(p) for p in {*SHOWN, *(COMPARED if options.save else [])}}
        slow = {gpu.target: slow_operations(gpu.target, runner.scratch) for gpu in GPUS}
        code = {t: {p: Translation(kernels[t][p.variant], slow[t]) for p in SHOWN} for t in slow}
        report_limits(work)
        report_work(work, code)
        missed += report_long_channels(runner)
        report_gauges(runner)
        report_host(runner, min(roofs(work[ESTUARY], code["sm_80"][ESTUARY], GPUS[0]).values()))
    if options.save:
        save(work)
    if missed:
        sys.exit("\nTargets missed:\n" + "\n".join(missed))
    print(f"\nNo kernel spills, and no step without dispersion moves over {MOST_LONG_BYTES} bytes.")


if __name__ == "__main__":
    main()
