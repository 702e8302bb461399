"""Pictures for a decision: how likely a gauge is to pass a threshold, and when."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import _style as style
from ._gauges import choose_gauges, choose_variable, limit_of, lines
from ._result import Array, PlotError, Result, Source
from ._scenarios import By

_BINS = 24


@dataclass(frozen=True)
class _Test:
    """A threshold on a variable that the gauges record."""

    variable: str
    threshold: float
    below: bool

    @classmethod
    def read(
        cls, data: Result, variable: str | None, threshold: float | None, below: bool
    ) -> "_Test":
        name = choose_variable(data, variable)
        limit = limit_of(data, name) if threshold is None else threshold
        if limit is None or not np.isfinite(limit):
            raise PlotError(f"give a threshold for `{name}`, in the units of the result")
        return cls(name, limit, below)

    def words(self, data: Result) -> str:
        unit, _ = style.quantity(data, self.variable, f"gauge_{self.variable}")
        side = "below" if self.below else "above"
        return f"{self.variable.replace('_', ' ')} {side} {self.threshold:g} {unit.name}".strip()

    def arrivals(self, here: Result) -> Array:
        """Each finished member's first reading past the threshold; infinite if it has none."""
        values = here.values(f"gauge_{self.variable}")[here.finished]
        past = values < self.threshold if self.below else values > self.threshold
        return np.where(
            past.any(axis=1), here.seconds_of("gauge_time")[past.argmax(axis=1)], np.inf
        )


def intake_of(data: Result) -> int:
    """The gauge named as an intake, or else the furthest from the sea that passes the limit."""
    found = choose_gauges(data, None)
    found.sort(key=lambda each: each.x, reverse=data.data.attrs.get("intrusion_from") == "right")
    found = [each for each in found if "intake" in each.name.lower()] or found
    test = _Test.read(data, None, None, below=False)
    for each in reversed(found):
        if np.isfinite(test.arrivals(Result(data.data.isel(gauge=each.index)))).any():
            return each.index
    return found[0].index


def _arrivals(
    data: Result, test: _Test, gauge: str | int | None, by: By
) -> tuple[list[tuple[Array, str]], str]:
    """With their labels, and the rest of the title."""
    if not data.finished.any():
        raise PlotError("no member has finished yet; let the run go on, or resume it")
    drawn, place = lines(data, gauge, by)
    found = [(test.arrivals(here), label) for here, _, label in drawn if here.finished.any()]
    count, total = int(data.finished.sum()), len(data.members)
    who = "" if count == total else f"{count:,} of {total:,} members"
    return found, ", ".join(filter(None, [place, who]))


def _percent(share: float) -> str:
    """Never rounded to none or all."""
    if 0 < share < 0.01 or 0.99 < share < 1:
        return "under 1%" if share < 0.5 else "over 99%"
    return f"{share:.0%}"


def chance(
    result: Source,
    *,
    variable: str | None = None,
    threshold: float | None = None,
    below: bool = False,
    gauge: str | int | None = None,
    by: By = None,
    ax: Axes | None = None,
) -> Figure:
    """The share of members in which a gauge has passed a threshold by each time.

    By default that is the salinity at the surface rising above `output.surface_salinity`. With
    `below`, it is falling under the threshold that counts.
    """
    data = Result(result)
    test = _Test.read(data, variable, threshold, below)
    found, where = _arrivals(data, test, gauge, by)
    ax = style.axes(data, ax)
    seconds = data.seconds_of("gauge_time")
    times = style.time_axis(data, ax.xaxis, seconds)
    for (arrivals, label), colour in style.coloured(found):
        share = np.searchsorted(np.sort(arrivals), seconds, side="right") / len(arrivals)
        label = ": ".join(filter(None, [label, f"{_percent(share[-1])} by the end"]))
        ax.step(times, 100 * share, where="post", color=colour, lw=1.8, label=label)
    ax.margins(x=0)
    ax.set(ylim=(-2, 102), ylabel=style.wrapped(f"Chance of {test.words(data)} so far (%)"))
    style.set_title(ax, "Chance", where)
    style.legend(ax)
    return style.figure_of(ax)


def arrival(
    result: Source,
    *,
    variable: str | None = None,
    threshold: float | None = None,
    below: bool = False,
    gauge: str | int | None = None,
    by: By = None,
    ax: Axes | None = None,
) -> Figure:
    """The spread of the times at which a gauge first passes a threshold, as for `chance`."""
    data = Result(result)
    test = _Test.read(data, variable, threshold, below)
    found, where = _arrivals(data, test, gauge, by)
    ax = style.axes(data, ax)
    seconds = data.seconds_of("gauge_time")
    # Every bin holds as many readings as the others, or their beat would look like a pattern.
    stride = -(-len(seconds) // _BINS)
    edges = np.r_[seconds[:-1:stride], seconds[-1]]
    for (arrivals, label), colour in style.coloured(found):
        shares = np.histogram(arrivals[np.isfinite(arrivals)], edges)[0] / len(arrivals)
        half = np.sort(arrivals)[(len(arrivals) - 1) // 2]
        facts = [f"half by {style.when(data, half)}"] if np.isfinite(half) else []
        if never := float(np.isinf(arrivals).mean()):
            facts.append(f"{_percent(never)} not within the run")
        label = ": ".join(filter(None, [label, "; ".join(facts)]))
        times = style.time_axis(data, ax.xaxis, edges)
        ax.stairs(100 * shares, times, color=colour, lw=1.5, label=label)
        ax.stairs(100 * shares, times, color=colour, fill=True, alpha=0.2)
    ax.margins(x=0, y=0.3)
    ax.set_ylim(0, max(ax.get_ylim()[1], 1))
    ax.set_ylabel("Share of members (%)")
    style.set_title(ax, "Arrival", test.words(data), where)
    style.legend(ax)
    return style.figure_of(ax)
