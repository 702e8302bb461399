"""Colours, units and labels that every picture shares."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeVar

import matplotlib.dates as dates
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ._result import Array, Result, Spread

UPPER = "#d9edf7"
LOWER = "#5b9bc8"
BED = "#cdbfa3"
SURFACE_LINE = "#2a9bb5"
INTERFACE_LINE = "#12355b"
BED_LINE = "#6b5b3e"
BAND = "#1f5c99"
WARNING = "#d1382c"
UPPER_LINE = "#e08a1e"
OBSERVED = "#111111"

_LINES = (BAND, UPPER_LINE, "#2e9460", "#8e5bb5", "#8c564b", "#d66fb0", "#6f6f6f", "#17a9bd")
_UNITS = {
    "1": "",
    "g kg-1": "g/kg",
    "m s-1": "m/s",
    "m2": "m²",
    "m3": "m³",
    "m3 s-1": "m³/s",
    "m2 s-2": "m²/s²",
    "m5 s-2": "m⁵/s²",
    "m3 g kg-1": "m³·g/kg",
}

_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Unit:
    name: str
    size: float  # in SI

    def of(self, values: Array) -> Array:
        return values / self.size


def length_unit(result: Result) -> Unit:
    return Unit("km", 1000) if np.ptp(result.x) >= 3000 else Unit("m", 1)


def time_unit(result: Result) -> Unit:
    return unit_of_duration(result.seconds[-1])


def unit_of_duration(seconds: float) -> Unit:
    for unit in (Unit("days", 86400), Unit("h", 3600), Unit("min", 60)):
        if seconds >= (5 if unit.name != "h" else 3) * unit.size:
            return unit
    return Unit("s", 1)


def distance_label(result: Result) -> str:
    return f"Distance along the channel ({length_unit(result).name})"


def quantity(result: Result, variable: str, stored: str) -> tuple[Unit, str]:
    """The unit to draw a variable in, and its axis label. `stored` is an array that holds it."""
    holder = next(name for name in result.data.data_vars if name in _forms_of(stored))
    return quantity_in(variable, result.data[holder].attrs.get("units", "1"), length_unit(result))


def quantity_in(variable: str, units: str, lengths: Unit) -> tuple[Unit, str]:
    unit = Unit(_UNITS.get(units, units), 1)
    if variable.endswith("intrusion_length"):
        unit = lengths
    words = variable.replace("_", " ").capitalize()
    return unit, f"{words} ({unit.name})" if unit.name else words


def _forms_of(name: str) -> tuple[str, ...]:
    return name, f"{name}_mean", f"{name}_quantile"


def _date(start: np.datetime64, seconds: Array | float) -> Array:
    """As Matplotlib counts dates."""
    return np.asarray(dates.date2num(start) + np.asarray(seconds) / 86400)  # type: ignore[no-untyped-call]


def time_axis(result: Result, axis: Axis, seconds: Array) -> Array:
    """Makes `axis` show the run's time, as dates if it has them. Returns where `seconds` lie."""
    if result.start is None:
        axis.set_label_text(f"Time since the start ({time_unit(result).name})")
        return time_unit(result).of(seconds)
    date_axis(axis)
    return _date(result.start, seconds)


def date_axis(axis: Axis) -> None:
    axis.axis_date("UTC")
    locator = dates.AutoDateLocator("UTC", minticks=3, maxticks=7)  # type: ignore[no-untyped-call]
    axis.set_major_locator(locator)
    axis.set_major_formatter(dates.ConciseDateFormatter(locator, "UTC"))  # type: ignore[no-untyped-call]
    axis.set_label_text("Date (UTC)")


def when(result: Result, seconds: float) -> str:
    if result.start is None:
        unit = time_unit(result)
        return f"t = {seconds / unit.size:.4g} {unit.name}"
    instant = result.start + np.timedelta64(round(seconds), "s")
    text = str(instant.astype("M8[s]")).replace("T", " ")
    return text.removesuffix(":00").removesuffix(" 00:00")


def moment(result: Result, time: int) -> str:
    return when(result, result.seconds[time])


def coloured(items: Sequence[_Item]) -> list[tuple[_Item, str]]:
    return [(item, _LINES[i % len(_LINES)]) for i, item in enumerate(items)]


def wrapped(label: str) -> str:
    return textwrap.fill(label, 36)


def plain(text: str) -> str:
    """Users' text, kept from being read as mathematics."""
    return text.replace(r"\$", "$").replace("$", r"\$")


def set_title(ax: Axes, *parts: str) -> None:
    ax.set_title(plain(", ".join(filter(None, parts))), loc="left", fontsize=10.5)


def new_figure(result: Result, width: float, height: float) -> Figure:
    figure = plt.figure(figsize=(width, height), layout="constrained")
    if result.title:
        figure.suptitle(plain(result.title), x=0.01, ha="left", fontweight="bold", wrap=True)
    return figure


def axes(result: Result, ax: Axes | None, width: float = 8) -> Axes:
    """The caller's axes, or those of a new figure."""
    ax = ax or new_figure(result, width, 4.2).add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    ax.ticklabel_format(useOffset=False)
    return ax


def figure_of(ax: Axes) -> Figure:
    figure = ax.figure.figure
    assert isinstance(figure, Figure)
    return figure


def legend(ax: Axes, place: Literal["best", "lower left", "lower right"] = "best") -> None:
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc=place, fontsize=8.5, framealpha=0.8, edgecolor="none")


def draw_spread(
    ax: Axes, along: Array, spread: Spread, colour: str, name: str = "", scale: float = 1
) -> Line2D:
    """A line in its bands. With a `name`, that alone goes into the legend."""
    (line,) = ax.plot(
        along, spread.centre / scale, color=colour, lw=1.6, label=name or spread.label
    )
    if len(along) == 1:
        line.set_marker("_")
    for rank, band in enumerate(spread.bands):
        low, high = band.low / scale, band.high / scale
        label = "" if name else band.label
        ax.fill_between(along, low, high, color=colour, alpha=0.14 + 0.12 * rank, lw=0, label=label)
    return line
