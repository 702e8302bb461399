"""Pictures of numbers that a member has one of at a time, such as the intrusion length."""

import re
import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import _style as style
from ._observed import draw_points, observed
from ._result import Array, PlotError, Result, Source
from ._scenarios import By, scenarios
from ._times import Time


def total(
    result: Source,
    *,
    variable: str = "lower_volume",
    member: int | None = None,
    by: By = None,
    ax: Axes | None = None,
) -> Figure:
    """Any total against time: each scenario's median in bands, or one `member`."""
    data = Result(result)
    index = data.member_index(member)
    ax = _draw_total(data, variable, index, by, ax)
    style.set_title(ax, "Total", data.who(index))
    style.legend(ax)
    return style.figure_of(ax)


def intrusion(
    result: Source, *, member: int | None = None, by: By = None, ax: Axes | None = None
) -> Figure:
    """The intrusion length against time: each scenario's median in bands, or one `member`.

    The connected wedge and the reach of salt at the surface are added where they tell more.
    """
    data = Result(result)
    index = data.member_index(member)
    ax = _draw_total(data, "intrusion_length", index, by, ax)
    toe = ax.lines[0]
    unit = style.length_unit(data)
    limit = data.data.attrs.get("surface_salinity")
    parts = scenarios(data, by, index)
    for name, label, dashes in (
        ("connected_intrusion_length", "connected to the sea", ":"),
        (
            "surface_intrusion_length",
            f"{limit:g} g/kg at the surface" if limit else "salt at the surface",
            "--",
        ),
    ):
        seen = observed(data, name)
        if not data.has(name):
            continue
        lengths = [part.spread(name, member=index).centre for part in parts]
        plain = [part.spread("intrusion_length", member=index).centre for part in parts]
        differs = np.any(abs(np.subtract(lengths, plain)) > np.ptp(data.x[:2]))
        if not seen and not (differs and np.any(np.greater(lengths, 0))):
            continue
        times = style.time_axis(data, ax.xaxis, data.seconds)
        for length, colour in style.coloured(lengths):
            ax.plot(times, unit.of(length), color=colour, lw=1.2, ls=dashes, label=label)
            label = ""
        _overlay(ax, data, name, unit, style.WARNING, f"observed, {name.split('_')[0]}")
        if len(parts) == 1:
            toe.set_label("toe" if index is not None or len(data.members) == 1 else "median toe")
    ax.set_ylim(bottom=0)
    style.set_title(ax, "Intrusion", data.who(index))
    style.legend(ax)
    return style.figure_of(ax)


def _draw_total(data: Result, name: str, member: int | None, by: By, ax: Axes | None) -> Axes:
    totals = [
        str(each)
        for each, item in data.data.data_vars.items()
        if set(item.dims) == {"time", "realization"}
    ]
    if data.spread(name, member=member).centre.shape != data.seconds.shape:
        raise PlotError(f"`{name}` is not a total; choose from {', '.join(totals)}")
    ax = style.axes(data, ax)
    unit, label = style.quantity(data, name, name)
    times = style.time_axis(data, ax.xaxis, data.seconds)
    for part, colour in style.coloured(scenarios(data, by, member)):
        spread = part.spread(name, member=member)
        style.draw_spread(ax, times, spread, colour, part.scenario, unit.size)
    _overlay(ax, data, name, unit, style.OBSERVED, "observed")
    ax.margins(x=0)
    ax.set_ylabel(label)
    return ax


def _overlay(ax: Axes, data: Result, name: str, unit: style.Unit, colour: str, label: str) -> None:
    for each in observed(data, name):
        times = style.time_axis(data, ax.xaxis, each.seconds)
        draw_points(ax, times, unit.of(each.values), each.error / unit.size, label, colour)


def sensitivity(
    result: Source,
    *,
    parameter: str | None = None,
    time: Time | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Each member's intrusion length against a parameter, coloured by the next most telling.

    The default `parameter` is the one whose ranks follow the length's most closely.
    """
    data = Result(result)
    if not data.parameters:
        raise PlotError("the result's members vary no parameter; add an [ensemble] to the case")
    when = data.time_index(time)
    unit = style.length_unit(data)
    lengths = unit.of(data.values("intrusion_length", when))
    ranked = sorted(data.parameters, key=lambda name: -_agreement(data.parameter(name), lengths))
    parameter = parameter or ranked[0]
    others = [name for name in ranked if name != parameter]

    values = data.parameter(parameter)
    ax = style.axes(data, ax, width=6.5)
    points = ax.scatter(
        values,
        lengths,
        c=data.parameter(others[0]) if others else style.BAND,
        cmap="cividis" if others else None,
        s=float(np.clip(3000 / len(lengths), 1, 26)),
        lw=0,
        rasterized=len(lengths) > 5000,
    )
    if others:
        ax.figure.colorbar(points, ax=ax, label=_label(data, others[0]), pad=0.02)
    ax.set(xlabel=_label(data, parameter), ylabel=f"Intrusion length ({unit.name})")
    style.set_title(ax, "Each member", style.moment(data, when), data.who(None, when))
    return style.figure_of(ax)


def _agreement(parameter: Array, lengths: Array) -> float:
    """The size of the rank correlation, over the members that have a length."""
    known = np.isfinite(lengths)
    ranks = [np.unique(values[known], return_inverse=True)[1] for values in (parameter, lengths)]
    return (
        abs(float(np.asarray(np.corrcoef(ranks))[0, 1]))
        if all(rank.any() for rank in ranks)
        else 0.0
    )


def _label(data: Result, parameter: str) -> str:
    """A parameter has no units but those in its comment: `river = 600  # m³/s`."""
    line = rf"^\s*{re.escape(parameter)}\s*=\s*[-+.\w]+[ \t]*#(.*\S.*)$"
    comment = re.search(line, str(data.data.attrs.get("case", "")), re.MULTILINE)
    label = f"{parameter} ({textwrap.shorten(comment[1], 60)})" if comment else parameter
    return style.plain(style.wrapped(label))
