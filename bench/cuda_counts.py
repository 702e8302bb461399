#!/usr/bin/env python3
"""What can be counted of the CUDA kernels without a GPU, and the roofline estimate that follows.

Registers and spills come from ptxas; operations and traffic from the ptxrun emulator, which runs
the built program. Prints Markdown, and exits with 1 if the resident kernel misses a target.
"""

import argparse
import itertools
import json
import math
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CELLS = 200
FLUXES = ("central-upwind", "low-dissipation")  # in the order of scheme::Flux
VARIANTS = 7  # in scheme::dispatch
PRECISIONS = {"d": "double", "f": "single"}
END_TIMES = {"riemann": 0.08, "estuary": 400.0}  # s; one short launch on the resident path

LEAST_WARPS = 14
MOST_DISTINCT_BYTES = 16

WARP = 32
SHARED_BYTES = {"sm_80": 164 * 1024, "sm_90": 228 * 1024}  # on a multiprocessor
SLOW_OPERATION_SLOTS = 10  # assumed for a division, reciprocal or root, which are iterations


@dataclass(frozen=True)
class Gpu:
    name: str
    multiprocessors: int
    clock: float  # Hz, boosted
    lanes: dict[str, int]  # arithmetic results a cycle on a multiprocessor
    bandwidth: float  # bytes a second


GPUS = (
    Gpu("A100", 108, 1.41e9, {"double": 32, "single": 64}, 1555e9),
    Gpu("H100", 132, 1.98e9, {"double": 64, "single": 128}, 3350e9),
    Gpu("RTX 4090", 128, 2.52e9, {"double": 2, "single": 128}, 1008e9),
)


@dataclass(frozen=True)
class Kernel:
    architecture: str
    precision: str
    flux: str
    physics: str
    registers: int
    spilled_bytes: int


@dataclass(frozen=True)
class Run:
    case: str
    flux: str
    precision: str
    path: str
    steps: int
    per_cell_step: dict[str, float]
    threads: int  # in a block of the resident kernel
    shared_bytes: int

    def total(self, *fields: str) -> float:
        return sum(self.per_cell_step[field] for field in fields)

    def operations(self, precision: str, *kinds: str) -> float:
        bits = 64 if precision == "double" else 32
        return self.total(*(f"fp{bits}_{kind}" for kind in kinds))

    def slow(self, precision: str) -> float:
        return self.operations(precision, "div", "sqrt", "rcp", "rsqrt", "special")

    @property
    def flop(self) -> float:
        plain = self.operations(self.precision, "add", "mul", "fma", "fma")
        return plain + self.slow(self.precision)

    def slots(self, precision: str) -> float:
        plain = self.operations(precision, "add", "mul", "fma", "other")
        return plain + SLOW_OPERATION_SLOTS * self.slow(precision)

    def traffic(self, *spaces: str) -> float:
        ways = ("load", "store")
        return self.total(*(f"{space}_{way}_bytes" for space in spaces for way in ways))


def call(*command: object) -> str:
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(f"{command[0]} failed:\n{done.stdout}{done.stderr}")
    return done.stdout + done.stderr


def physics(flags: str) -> str:
    """Names what is compiled in, from the mangled flags of a scheme::Compiled."""
    chosen = zip(("sources", "salinity", "implicit"), re.findall("[01]", flags), strict=True)
    return ", ".join(name for name, flag in chosen if flag == "1") or "none"


def compile_kernels(scratch: Path) -> list[Kernel]:
    """From the PTX that a default build embeds, as a driver would."""
    ptx = scratch / "resident.ptx"
    source = ROOT / "kernels/cuda/resident.cu"
    options = ("-std=c++20", "-DNDEBUG", "-arch=compute_75", "-ptx")
    call("nvcc", *options, f"-I{ROOT / 'kernels'}", source, "-o", ptx)
    pattern = re.compile(
        r"entry function '\w*step_residentI([df])\w*?FluxE([01])E((?:Lb[01]E){3})"
        r".*?(\d+) bytes spill stores.*?Used (\d+) registers",
        re.DOTALL,
    )
    kernels = [
        Kernel(target, PRECISIONS[real], FLUXES[int(flux)], physics(flags), int(used), int(spilled))
        for target in SHARED_BYTES
        for real, flux, flags, spilled, used in pattern.findall(
            call("ptxas", "-v", f"-arch={target}", ptx, "-o", scratch / "resident.cubin")
        )
    ]
    if len(kernels) != VARIANTS * len(PRECISIONS) * len(SHARED_BYTES):
        sys.exit("ptxas did not report on every resident kernel")
    return kernels


def count(command: Sequence[object], scratch: Path, choice: tuple[str, str, str, str]) -> Run:
    """`command` is the emulator and the program."""
    case, flux, precision, path = choice
    stats, result = scratch / "stats.json", scratch / "result.nc"
    settings = (f"channel.cells={CELLS}", f"time.end={END_TIMES[case]}", f'numerics.flux="{flux}"')
    call(
        *(command[0], "--stats", stats, "--", command[1], "run", ROOT / f"bench/cases/{case}.toml"),
        *("-o", result, "--overwrite", "--backend", "cuda", "--cuda-path", path),
        *("--precision", precision, *(f"--set={setting}" for setting in settings)),
    )
    steps = int(re.findall(r"steps = (\d+) ;", call("ncdump", "-v", "steps", result))[-1])
    totals: Counter[str] = Counter()
    for kernel in json.loads(stats.read_text())["kernels"].values():
        totals.update(kernel)
    if totals["launches_checked_for_global_races"] != totals["launches"]:
        sys.exit("the emulator could not count distinct bytes in every launch")
    per_cell_step = {field: value / (steps * CELLS) for field, value in totals.items()}
    threads = totals["threads"] // totals["blocks"]
    return Run(*choice, steps, per_cell_step, threads, totals["shared_bytes_per_block"])


def resident_warps(kernel: Kernel, run: Run) -> int:
    """Registers go to warps in eights a thread, from four files of 16,384."""
    warps = run.threads // WARP
    by_registers = 4 * (16384 // (WARP * 8 * math.ceil(kernel.registers / 8)))
    by_shared_memory = SHARED_BYTES[kernel.architecture] // (run.shared_bytes + 1024)
    return warps * min(min(by_registers, 64) // warps, by_shared_memory)


def roofline(run: Run, gpu: Gpu) -> tuple[float, str]:
    """Cell-steps a second under the lowest roof, and its name."""
    cycles_a_second = gpu.multiprocessors * gpu.clock * CELLS / (WARP * math.ceil(CELLS / WARP))
    slow = sum(run.slow(precision) for precision in gpu.lanes)
    cycles = {
        "arithmetic": max(run.slots(precision) / lanes for precision, lanes in gpu.lanes.items()),
        "issue": (run.total("instructions") + (SLOW_OPERATION_SLOTS - 1) * slow) / 128,
        "L1": run.traffic("shared", "global") / 128,
    }
    roofs = {name: cycles_a_second / cost for name, cost in cycles.items()}
    roofs["memory"] = gpu.bandwidth / run.traffic("distinct_global")
    return min((rate, name) for name, rate in roofs.items())


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")


def report_occupancy(kernels: list[Kernel], runs: list[Run]) -> list[str]:
    """Returns the targets missed."""
    rows: dict[tuple[str, str, str], list[object]] = {}
    missed = []
    for kernel in kernels:
        run = next(r for r in runs if r.path == "resident" and r.precision == kernel.precision)
        warps = resident_warps(kernel, run)
        name = (kernel.precision, kernel.flux, kernel.physics)
        rows.setdefault(name, []).extend((kernel.registers, kernel.spilled_bytes, warps))
        if kernel.spilled_bytes > 0 or warps < LEAST_WARPS:
            missed.append(f"{kernel} keeps {warps} warps")
    columns = ("registers", "spills", "warps")
    print_table(
        f"The resident kernel on a multiprocessor, at {CELLS} cells",
        ["Precision", "Flux", "With", *(f"{a} {c}" for a in SHARED_BYTES for c in columns)],
        [(*name, *row) for name, row in sorted(rows.items())],
    )
    return missed


def report_runs(runs: list[Run]) -> list[str]:
    """Returns the targets missed."""
    labels = ["Path", "Case", "Flux", "Precision"]
    names = [(run.path, run.case, run.flux, run.precision) for run in runs]
    print_table(
        "Counted for each cell-step",
        [
            *labels,
            "Steps",
            "FLOP",
            "Divisions, roots",
            "Instructions",
            "L1 bytes",
            "Distinct bytes",
        ],
        [
            (
                *name,
                *(f"{n:.0f}" for n in (run.steps, run.flop, run.slow(run.precision))),
                *(f"{n:.0f}" for n in (run.total("instructions"), run.traffic("shared", "global"))),
                f"{run.traffic('distinct_global'):.1f}",
            )
            for name, run in zip(names, runs, strict=True)
        ],
    )
    print_table(
        "Roofline ESTIMATE, not a measurement: billions of cell-steps a second (lowest roof)",
        [*labels, *(gpu.name for gpu in GPUS)],
        [
            (
                *name,
                *(f"{rate / 1e9:.1f} ({roof})" for rate, roof in (roofline(run, g) for g in GPUS)),
            )
            for name, run in zip(names, runs, strict=True)
        ],
    )
    return [
        f"{name} moves {run.traffic('distinct_global'):.1f} distinct bytes a cell-step"
        for name, run in zip(names, runs, strict=True)
        if run.path == "resident" and run.traffic("distinct_global") > MOST_DISTINCT_BYTES
    ]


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

    choices = [
        *itertools.product(END_TIMES, reversed(FLUXES), PRECISIONS.values(), ["resident"]),
        *itertools.product(END_TIMES, ["low-dissipation"], ["double"], ["staged"]),
    ]
    with tempfile.TemporaryDirectory() as folder:
        kernels = compile_kernels(Path(folder))
        runs = [count((options.emulator, options.program), Path(folder), c) for c in choices]
    missed = report_occupancy(kernels, runs) + report_runs(runs)

    if options.save:
        flop: dict[str, dict[str, dict[str, int]]] = {}
        for run in runs:
            if run.path == "resident":
                by_precision = flop.setdefault(run.case, {}).setdefault(run.flux, {})
                by_precision[run.precision] = round(run.flop)
        (ROOT / "bench/cuda_counts.json").write_text(json.dumps(flop, indent=2) + "\n")
    if missed:
        sys.exit("\nTargets missed:\n" + "\n".join(missed))
    print(
        f"\nThe resident kernel has no spills, at least {LEAST_WARPS} warps and at most "
        f"{MOST_DISTINCT_BYTES} distinct bytes a cell-step."
    )


if __name__ == "__main__":
    main()
