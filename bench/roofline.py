"""Estimates a GPU's speed from counted work and the card's published figures."""

import math
from dataclasses import dataclass

from emulated_runs import CELLS, Work, traffic
from machine_code import Kernel, Translation

WARP = 32
BLOCK_SHARED_BYTES = {"sm_75": 64 << 10, "sm_80": 163 << 10, "sm_89": 99 << 10, "sm_90": 227 << 10}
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
