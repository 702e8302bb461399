"""Runs the built program under the ptxrun emulator, and reads what it counted."""

import json
import re
import resource
import sys
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from machine_code import BITS, SLOW, Variant, call

ROOT = Path(__file__).resolve().parents[1]
CELLS = 192  # whole warps, so that no lane idles beside a cell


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
        counts = re.findall(r"steps = ([\d,\s]+) ;", dump)[-1].split(",")
        steps = sum(int(count) + 1 for count in counts)  # a first attempt only finds the rate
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
