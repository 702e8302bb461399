"""The observations that a result holds, and the members' values at them."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from . import _style as style
from ._result import Array, PlotError, Result, Source
from ._scenarios import By, scenarios

_OVER_THE_LEGEND = 6


@dataclass(frozen=True)
class Observed:
    name: str
    variable: str
    seconds: Array
    x: Array | None  # a total has none
    values: Array
    error: float

    @property
    def is_profile(self) -> bool:
        return self.x is not None and len(np.unique(self.x)) > len(np.unique(self.seconds))

    def nearest(self, data: Result, time: int) -> NDArray[np.intp]:
        """For each place, the one nearest to an output time, unless another output is nearer."""
        seconds = data.seconds
        earliest = seconds[max(time - 1, 0) : time + 1].mean()
        latest = seconds[time : time + 2].mean()
        chosen = np.flatnonzero((self.seconds >= earliest) & (self.seconds <= latest))
        chosen = chosen[np.argsort(abs(self.seconds[chosen] - seconds[time]), kind="stable")]
        if self.x is None:
            return chosen[:1]
        return chosen[np.unique(self.x[chosen], return_index=True)[1]]

    def label(self, data: Result, time: int, chosen: NDArray[np.intp]) -> str:
        """Says when they were made, unless that is the time drawn."""
        own = self.seconds[chosen]
        furthest = float(own[np.argmax(abs(own - data.seconds[time]))])
        same = furthest == data.seconds[time]
        return "observed" if same else f"observed\n{style.when(data, furthest)}"


def observed(data: Result, *variables: str) -> list[Observed]:
    """The sets of observations of these variables, or of any."""
    sets = []
    for name in str(data.data.attrs.get("observations", "")).split():
        if f"observed_{name}" not in data.data:
            continue
        stored = data.data[f"observed_{name}"]
        if variables and stored.attrs["variable"] not in variables:
            continue
        sets.append(
            Observed(
                name,
                stored.attrs["variable"],
                data.seconds_of(f"time_of_{name}"),
                data.values(f"x_of_{name}") if f"x_of_{name}" in data.data else None,
                data.values(f"observed_{name}"),
                float(stored.attrs.get("error", 0)),
            )
        )
    return sets


def draw_points(
    ax: Axes, along: Array, values: Array, error: float, label: str, colour: str = style.OBSERVED
) -> None:
    """Bars of one standard deviation, unless so many would hide the rest."""
    few = len(values) <= 60
    if error and few:
        ax.vlines(
            along, values - error, values + error, color=colour, lw=0.9, zorder=_OVER_THE_LEGEND
        )
    ax.plot(
        along,
        values,
        "o",
        color=colour,
        mec="white",
        mew=0.7 if few else 0,
        ms=5 if few else 1.8,
        label="" if label in ax.get_legend_handles_labels()[1] else label,
        zorder=_OVER_THE_LEGEND,
    )


def overlay_along(
    ax: Axes, data: Result, variable: str, time: int, colour: str = style.OBSERVED
) -> None:
    """A field's observations, on a picture along the channel."""
    for each in observed(data, variable):
        chosen = each.nearest(data, time)
        if each.x is not None and len(chosen):
            x = style.length_unit(data).of(each.x[chosen])
            label = each.label(data, time, chosen)
            draw_points(ax, x, each.values[chosen], each.error, label, colour)


def observations(
    result: Source,
    *,
    name: str | None = None,
    member: int | None = None,
    by: By = None,
    ax: Axes | None = None,
) -> Figure:
    """One set of observations, by default the first, with the model at their times and places."""
    data = Result(result)
    sets = {each.name: each for each in observed(data)}
    if not sets:
        raise PlotError("the result has no observations; add [observations.NAME] and run again")
    if name is not None and name not in sets:
        raise PlotError(f"no observations are named `{name}`; choose from {', '.join(sets)}")
    each = sets[name or next(iter(sets))]
    index = data.member_index(member)
    ax = style.axes(data, ax)
    unit, label = style.quantity(data, each.variable, f"observed_{each.name}")
    if each.is_profile and each.x is not None:
        along, apart = style.length_unit(data).of(each.x), each.seconds
        ax.set_xlabel(style.distance_label(data))
    else:
        along = style.time_axis(data, ax.xaxis, each.seconds)
        apart = np.zeros_like(along) if each.x is None else each.x
    # A line for each survey or station; a boat's track has neither, and is drawn as one.
    groups = np.unique(apart)
    if 2 * len(groups) > len(along):
        apart, groups = np.zeros_like(along), np.zeros(1)
    for part, colour in style.coloured(scenarios(data, by, index)):
        spread = part.spread(f"modelled_{each.name}", member=index)
        for group in groups:
            chosen = np.flatnonzero(apart == group)
            chosen = chosen[np.argsort(along[chosen])]
            legend = (part.scenario or "model") if group == groups[0] else "_"
            style.draw_spread(ax, along[chosen], spread.at(chosen), colour, legend, unit.size)
    draw_points(ax, along, unit.of(each.values), each.error / unit.size, "observed")
    ax.set_ylabel(label)
    style.set_title(ax, "Observations", each.name, data.who(index))
    style.legend(ax)
    return style.figure_of(ax)
