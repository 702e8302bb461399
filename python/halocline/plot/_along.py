"""Each layer's values along the channel, and the interface over distance and time."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.typing import LineStyleType

from . import _style as style
from ._observed import draw_points, observed, overlay_along
from ._result import Result, Source, is_wet
from ._scenarios import By, scenarios
from ._times import Time

_DASHES: tuple[LineStyleType, ...] = ("-", "--", ":", "-.", (0, (6, 1)), (0, (3, 1, 1, 1, 1, 1)))


def velocities(
    result: Source,
    *,
    time: Time | None = None,
    member: int | None = None,
    by: By = None,
    ax: Axes | None = None,
) -> Figure:
    """Each layer's velocity along the channel. The arguments are those of `profile`."""
    ax = _draw_layers(Result(result), "velocity", "Velocities", time, member, by, ax)
    ax.set_ylabel("Velocity (m/s)")
    return style.figure_of(ax)


def salinities(
    result: Source,
    *,
    time: Time | None = None,
    member: int | None = None,
    by: By = None,
    ax: Axes | None = None,
) -> Figure:
    """Each layer's salinity along the channel. The arguments are those of `profile`."""
    ax = _draw_layers(Result(result), "salinity", "Salinities", time, member, by, ax)
    ax.set_ylabel("Salinity (g/kg)")
    return style.figure_of(ax)


def _draw_layers(
    data: Result,
    quantity: str,
    title: str,
    time: Time | None,
    member: int | None,
    by: By,
    ax: Axes | None,
) -> Axes:
    index = data.member_index(member)
    when = data.time_index(time, index)
    parts = scenarios(data, by, index) if f"lower_{quantity}" in data.data else [data]
    colours = {"upper": style.UPPER_LINE, "lower": style.BAND}
    spreads = [
        (layer, part.scenario, dashes, part.spread(f"{layer}_{quantity}", when, index))
        for layer in colours
        for part, dashes in zip(parts, _DASHES, strict=False)
    ]
    ax = style.axes(data, ax)
    x = style.length_unit(data).of(data.x)
    for layer, scenario, dashes, spread in spreads:
        name = ", ".join(filter(None, [f"{layer} layer", scenario]))
        style.draw_spread(ax, x, spread, colours[layer], name).set_linestyle(dashes)
    for layer, colour in colours.items():
        overlay_along(ax, data, f"{layer}_{quantity}", when, colour)
    overlay_along(ax, data, f"{quantity}_at_surface", when, colours["upper"])
    ax.set(xlim=x[[0, -1]], xlabel=style.distance_label(data))
    style.set_title(ax, title, style.moment(data, when), data.who(index, when))
    style.legend(ax)
    return ax


def xt(result: Source, *, member: int | None = None, ax: Axes | None = None) -> Figure:
    """The interface's elevation over distance and time, blank where the lower layer is dry.

    Of an ensemble it shows the member with the median intrusion, unless one is chosen; or the
    stored statistics, where members' fields are not kept.
    """
    data = Result(result)
    stored = "interface" in data.data or member is not None
    index = data.one_member(member) if stored else None
    interface = data.spread("interface", member=index)
    bed = data.spread(data.bed, member=index).centre
    top = data.spread("surface", 0, index).centre if data.has("surface") else interface.centre

    ax = style.axes(data, ax)
    ax.set_facecolor("#f3f0e8")
    unit = style.length_unit(data)
    times = style.time_axis(data, ax.yaxis, data.seconds)
    mesh = ax.pcolormesh(
        unit.of(data.x),
        times,
        np.where(is_wet(interface.centre, bed, top), interface.centre, np.nan),
        shading="nearest",
        cmap="viridis",
        rasterized=True,
    )
    for each in observed(data, "intrusion_length", "connected_intrusion_length"):
        when = style.time_axis(data, ax.yaxis, each.seconds)
        draw_points(ax, unit.of(data.place_of(each.values)), when, 0, "toe, observed")
    if len(times) > 1:
        ax.set_ylim(*times[[0, -1]])
    ax.figure.colorbar(mesh, ax=ax, label="Interface elevation (m)", pad=0.02)
    ax.set_xlabel(style.distance_label(data))
    style.set_title(ax, "Interface", data.name_of(index) or interface.label)
    style.legend(
        ax, "lower left" if data.data.attrs.get("intrusion_from") == "right" else "lower right"
    )
    return style.figure_of(ax)
