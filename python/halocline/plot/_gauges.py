"""Pictures of what gauges record."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import _style as style
from ._observed import draw_points, observed
from ._result import PlotError, Result, Source
from ._scenarios import By, scenarios

_SURFACE_SALINITIES = ("salinity_at_surface", "upper_salinity")


@dataclass(frozen=True)
class Gauge:
    index: int
    name: str  # empty for one from a plain list
    x: float

    def label(self, data: Result) -> str:
        unit = style.length_unit(data)
        # A legend skips what starts with "_".
        name = style.plain(self.name.lstrip("_"))
        return ", ".join(filter(None, [name, f"x = {self.x / unit.size:g} {unit.name}"]))


def recorded(data: Result) -> list[str]:
    return [
        str(name).removeprefix("gauge_")
        for name, item in data.data.data_vars.items()
        if "gauge_time" in item.dims
    ]


def surface_salinity_recorded(data: Result) -> str | None:
    return next((name for name in _SURFACE_SALINITIES if name in recorded(data)), None)


def limit_of(data: Result, variable: str) -> float | None:
    """The case's own threshold for a variable."""
    key = "surface_salinity" if variable in _SURFACE_SALINITIES else None
    limit = data.data.attrs.get("intrusion_salinity" if variable == "lower_salinity" else key)
    return None if limit is None else float(limit)


def choose_variable(data: Result, variable: str | None) -> str:
    names = recorded(data)
    if not names:
        raise PlotError("the result has no gauges; set output.gauges and run again")
    if variable is None:
        usual = "interface" if "interface" in names else names[0]
        return surface_salinity_recorded(data) or usual
    if variable.removeprefix("gauge_") not in names:
        raise PlotError(
            f"the gauges do not record `{variable}`; choose from {', '.join(names)}, or add it to "
            "output.gauge_variables and run again"
        )
    return variable.removeprefix("gauge_")


def choose_gauges(data: Result, gauge: str | int | None) -> list[Gauge]:
    """All of them, or the one with this name or number."""
    places = data.values("gauge_x")
    names = list(map(str, data.data["gauge_name"].values)) if "gauge_name" in data.data else []
    found = [
        Gauge(i, names[i] if names and not names[i].startswith("x = ") else "", float(x))
        for i, x in enumerate(places)
    ]
    if gauge is None:
        return found
    named = [each for each in found if each.name == gauge]
    if chosen := named or [each for each in found if str(each.index) == str(gauge)]:
        return chosen
    choices = ", ".join(each.name or str(each.index) for each in found)
    raise PlotError(f"there is no gauge `{gauge}`; choose from {choices}")


def lines(
    data: Result, gauge: str | int | None, by: By, member: int | None = None
) -> tuple[list[tuple[Result, Gauge, str]], str]:
    """The data and label of each gauge in each scenario, and a lone gauge's label for the title."""
    chosen, parts = choose_gauges(data, gauge), scenarios(data, by, member)
    shared = len(chosen) == 1 and (len(parts) > 1 or gauge is not None)
    return [
        (
            Result(part.data.isel(gauge=each.index)),
            each,
            ", ".join(filter(None, ["" if shared else each.label(data), part.scenario])),
        )
        for each in chosen
        for part in parts
    ], (chosen[0].label(data) if shared else "")


def gauges(
    result: Source,
    *,
    variable: str | None = None,
    gauge: str | int | None = None,
    threshold: float | None = None,
    member: int | None = None,
    by: By = None,
    ax: Axes | None = None,
) -> Figure:
    """A variable at each gauge against time: by default the salinity at the surface or interface.

    `gauge` is a gauge's name, or its number from 0. A level has the bed marked under it.
    """
    data = Result(result)
    name = choose_variable(data, variable)
    index = data.member_index(member)
    ax = style.axes(data, ax)
    times = style.time_axis(data, ax.xaxis, data.seconds_of("gauge_time"))
    drawn, place = lines(data, gauge, by, index)
    for (here, each, label), colour in style.coloured(drawn):
        spread = here.spread(f"gauge_{name}", member=index)
        style.draw_spread(ax, times, spread, colour, label)
        if name in ("interface", "surface"):
            # A bed far under the surface would flatten the tide.
            low, high = np.fmin.reduce(spread.low), np.fmax.reduce(spread.high)
            _mark_bed(
                ax, here, each, index, colour, 2 * low - high if name == "surface" else -np.inf
            )
    places = {each.x for _, each, _ in drawn}
    for seen in observed(data, name):
        assert seen.x is not None
        near = np.min([abs(seen.x - x) for x in places], axis=0) <= np.ptp(data.x[:2]) / 2
        if near.any():
            when = style.time_axis(data, ax.xaxis, seen.seconds[near])
            draw_points(ax, when, seen.values[near], seen.error, "observed")
    unit, label = style.quantity(data, name, f"gauge_{name}")
    if (limit := limit_of(data, name) if threshold is None else threshold) is not None:
        ax.axhline(limit, color=style.WARNING, lw=1, ls="--", label=f"{limit:g} {unit.name}")
    ax.margins(x=0)
    ax.set_ylabel(label)
    style.set_title(ax, "Gauge" if place else "Gauges", place, data.who(index))
    style.legend(ax)
    return style.figure_of(ax)


def _mark_bed(
    ax: Axes, here: Result, gauge: Gauge, member: int | None, colour: str, lowest: float
) -> None:
    seconds = here.seconds_of("gauge_time")
    if "gauge_bed_level" in here.data:
        bed = here.spread("gauge_bed_level", member=member).centre
    elif "bed" in here.data:
        level = np.interp(gauge.x, here.x, here.spread("bed", member=member).centre)
        bed = np.full(len(seconds), level)
    else:
        return
    if np.all(bed < lowest):
        return
    times = style.time_axis(here, ax.xaxis, seconds)
    ax.plot(times, bed, color=colour, lw=1, ls=":")
    ax.annotate(
        "bed",
        (times[0], bed[0]),
        (3, 2),
        textcoords="offset points",
        color=colour,
        fontsize=8,
    )
