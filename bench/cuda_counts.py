#!/usr/bin/env python3
"""What can be counted of the CUDA kernels without a GPU, and the roofline estimate that follows.

Registers, spills and machine code come from ptxas and nvdisasm; executed operations and traffic
from the ptxrun emulator, which runs the built program. Prints Markdown, and exits with 1 if a
target is missed.
"""

import argparse
import json
import math
import os
import re
import resource
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

from machine_code import (
    BITS,
    SLOW,
    Kernel,
    Translation,
    Variant,
    call,
    resident_kernels,
    slow_operations,
)

ROOT = Path(__file__).resolve().parents[1]
WARP = 32
CELLS = 192  # whole warps, so that no lane idles beside a cell
LONG_CELLS = 4000
TARGETS = ("sm_75", "sm_80", "sm_89", "sm_90")
BLOCK_SHARED_BYTES = {"sm_75": 64 << 10, "sm_80": 163 << 10, "sm_89": 99 << 10, "sm_90": 227 << 10}
MOST_LONG_BYTES = 350  # distinct, for a cell-step of one pass on the tiled path
LATENCY = 8  # cycles assumed for each arithmetic instruction of a warp that runs alone


@dataclass(frozen=True)
class Gpu:
    name: str
    target: str
    multiprocessors: int
    clock: float  # Hz, boosted
    lanes: dict[int, int]  # arithmetic results a cycle on a multiprocessor, by their bits
    bandwidth: float  # bytes a second


GPUS = (
    Gpu("A100", "sm_80", 108, 1.41e9, {64: 32, 32: 64}, 1555e9),
    Gpu("H100", "sm_90", 132, 1.98e9, {64: 64, 32: 128}, 3350e9),
    Gpu("RTX 4090", "sm_89", 128, 2.52e9, {64: 2, 32: 128}, 1008e9),
)


@dataclass(frozen=True)
class Problem:
    case: str
    span: float  # s times the number of cells, for some tens of steps
    physics: str
    flux: str = "low-dissipation"
    precision: str = "double"
    settings: tuple[str, ...] = ()

    @property
    def variant(self) -> Variant:
        return Variant(self.precision, self.flux, self.physics)

    @property
    def name(self) -> str:
        words = [f"`{self.case}`"]
        words += [word for word in ("implicit", "dispersion") if word in "".join(self.settings)]
        words += ["paper's scheme"] * (self.flux == "central-upwind")
        return ", ".join(words + ["single"] * (self.precision == "single"))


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
ONE_PASS = [ESTUARY, replace(ESTUARY, flux="central-upwind"), SALTY]
LONG = [
    *ONE_PASS,
    SALTY_IMPLICIT,
    replace(SALTY_IMPLICIT, settings=(*IMPLICIT, "salinity.dispersion=10")),
]


@dataclass(frozen=True)
class Counted:
    per_step: dict[str, float]
    bytes_back: int
    launches: int
    shared_bytes: int  # in a block


@dataclass(frozen=True)
class Work:
    """Executed PTX for each cell-step, and for each step at the ends and in the clock."""

    cell: dict[str, float]
    serial: dict[str, float]
    shared_bytes: int
    shared_bytes_a_cell: float


@dataclass(frozen=True)
class Runner:
    emulator: str
    program: Path
    scratch: Path

    def command(self, case: str, *settings: str) -> list[object]:
        return [
            *(self.program, "run", ROOT / f"bench/cases/{case}.toml", "--overwrite", "-o"),
            *(self.scratch / "result.nc", *(f"--set={setting}" for setting in settings)),
        ]

    def count(self, problem: Problem, path: str, cells: int, *settings: str) -> Counted:
        stats = self.scratch / "stats.json"
        own = (f"channel.cells={cells}", f"time.end={problem.span / cells}", *problem.settings)
        call(
            *(self.emulator, "--stats", stats, "--"),
            *self.command(problem.case, *own, f'numerics.flux="{problem.flux}"', *settings),
            *("--cuda-path", path, "--precision", problem.precision, "--checkpoint", "1e6"),
        )
        dump = call("ncdump", "-v", "steps", self.scratch / "result.nc")
        steps = int(re.findall(r"steps = (\d+) ;", dump)[-1]) + 1  # the first only finds the rate
        report = json.loads(stats.read_text())
        totals: Counter[str] = Counter()
        for kernel in report["kernels"].values():
            totals.update(kernel)
        if totals["launches_checked_for_global_races"] != totals["launches"]:
            sys.exit("the emulator could not count distinct bytes in every launch")
        return Counted(
            {field: value / steps for field, value in totals.items()},
            report["totals"]["device_to_host_bytes"],
            totals["launches"],
            max(kernel["shared_bytes_per_block"] for kernel in report["kernels"].values()),
        )

    def split(self, problem: Problem) -> Work:
        """The serial work is what does not grow with the channel."""
        short, long = (self.count(problem, "resident", cells) for cells in (CELLS, 2 * CELLS))
        cell = {key: (long.per_step[key] - value) / CELLS for key, value in short.per_step.items()}
        serial = {key: max(value - CELLS * cell[key], 0) for key, value in short.per_step.items()}
        growth = (long.shared_bytes - short.shared_bytes) / CELLS
        return Work(cell, serial, short.shared_bytes, growth)

    def host_seconds(self, *settings: str) -> float:
        """Processor time to build and store one more member of the estuary, of a step or two."""

        def seconds(members: int) -> float:
            ensemble = (f"ensemble.members={members}", "ensemble.sample.current.uniform=[0.1,0.2]")
            short = (f"channel.cells={CELLS}", "time.end=1e-3", "output.every=1e-3")
            before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            call(*self.command("estuary", *ensemble, *short, *settings), "--backend", "cpu")
            return float(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)

        return (seconds(5000) - seconds(1000)) / 4000


def slow_count(executed: dict[str, float]) -> float:
    return sum(executed[f"fp{bits}_{name}"] for bits in BITS.values() for name in SLOW)


def flop(executed: dict[str, float], precision: str) -> float:
    kinds = ("add", "mul", "fma", "fma", *SLOW)
    return sum(executed[f"fp{BITS[precision]}_{kind}"] for kind in kinds)


def traffic(executed: dict[str, float], *spaces: str) -> float:
    return sum(executed[f"{space}_{way}_bytes"] for space in spaces for way in ("load", "store"))


def blocks_held(kernel: Kernel, work: Work, target: str) -> int:
    """Registers go to warps in eights a thread, from four files of 16,384."""
    by_registers = 4 * (16384 // (WARP * 8 * math.ceil(kernel.registers / 8)))
    by_shared_memory = (BLOCK_SHARED_BYTES[target] + 1024) // (work.shared_bytes + 1024)
    return min(by_registers // (CELLS // WARP + 1), by_shared_memory)


def roofs(work: Work, code: Translation, gpu: Gpu) -> dict[str, float]:
    """Cell-steps a second under each roof of the resident path."""
    serial = {bits: code.arithmetic(work.serial, bits) for bits in gpu.lanes}
    # An instruction of the ends or the clock takes a whole warp's lanes.
    cycles = {
        "arithmetic": max(
            (CELLS * code.arithmetic(work.cell, bits) + WARP * serial[bits]) / lanes
            for bits, lanes in gpu.lanes.items()
        ),
        "issue": CELLS * code.instructions(work.cell) / 128,
        "L1": CELLS * traffic(work.cell, "shared", "global") / 128,
        "serial": LATENCY * sum(serial.values()) / blocks_held(code.kernel, work, gpu.target),
    }
    return {name: gpu.multiprocessors * gpu.clock * CELLS / cost for name, cost in cycles.items()}


def lowest(rates: dict[str, float]) -> str:
    name = min(rates, key=lambda roof: rates[roof])
    return f"{rates[name] / 1e9:.1f} ({name})"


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
    rows, missed = [], []
    for problem in LONG:
        short = replace(problem, span=problem.span / 2)
        tiled, staged = (
            traffic(runner.count(short, path, LONG_CELLS).per_step, "distinct_global") / LONG_CELLS
            for path in ("tiled", "staged")
        )
        rows.append((problem.name, tiled, staged, f"{GPUS[0].bandwidth / tiled / 1e9:.1f}"))
        if problem in ONE_PASS and tiled > MOST_LONG_BYTES:
            missed.append(f"{problem.name} moves {tiled:.0f} distinct bytes a cell-step")
    print_table(
        f"Distinct bytes a cell-step at {LONG_CELLS} cells, and the tiled path's memory roof",
        ["Case", "Tiled", "Staged", "A100, billions a second (ESTIMATE)"],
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
    print(
        f"\nNo resident kernel spills, and no step of one pass moves over {MOST_LONG_BYTES} bytes."
    )


if __name__ == "__main__":
    main()
