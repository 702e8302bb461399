"""The rows of the table of results."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from solvers import Timing, Trial

HEADING = ["| Figure | Measured | From |", "|---|--:|---|"]


@dataclass(frozen=True)
class Row:
    """One line of the table. `read` turns its trials' timings into a value and its basis.

    A value under `least` or over `most` is named after the table.
    """

    label: str
    trials: tuple[Trial, ...]
    read: Callable[..., tuple[float, str]]
    style: str = "{:.1f}×"
    least: float | None = None
    most: float | None = None

    def markdown(self, *timings: Timing) -> str:
        value, basis = self.read(*timings)
        line = f"| {self.label} | {self.style.format(value)} | {basis} |"
        return re.sub(r"e-0(\d)", r"e-\1", line)

    def shortfall(self, *timings: Timing) -> str | None:
        value, _ = self.read(*timings)
        if self.least is not None and value < self.least:
            return f"{self.label}: under {self.style.format(self.least)}"
        if self.most is not None and value > self.most:
            return f"{self.label}: over {self.style.format(self.most)}"
        return None


def area_difference(timing: Timing, reference: Timing) -> float:
    """The mean difference in the lower layer's area at the end, over its mean."""
    gap = np.abs(timing.lower_area - reference.lower_area)
    return float(gap.sum() / reference.lower_area.sum())
