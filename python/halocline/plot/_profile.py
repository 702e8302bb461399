"""The channel from the side."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.figure import Figure, FigureBase
from numpy.typing import NDArray

from . import _style as style
from ._observed import observed, overlay_along
from ._result import Array, Result, Source, is_wet
from ._scenarios import By, scenarios
from ._times import Time

_SALT = LinearSegmentedColormap.from_list("salt", [style.UPPER, "#8fd3c1", "#3a93bd", "#27408b"])


def profile(
    result: Source,
    *,
    time: Time | None = None,
    member: int | None = None,
    by: By = None,
    ax: Axes | None = None,
) -> Figure:
    """The channel from the side: the bed, both layers, and where hyperbolicity is lost.

    An ensemble is drawn as its median in bands, unless a `member` is chosen. Its scenarios stand
    side by side, unless there is only one `ax` to draw in. The default `time` is the last output.
    """
    data = Result(result)
    index = data.member_index(member)
    if ax is not None:
        draw_profile(style.axes(data, ax), data, data.time_index(time, index), index)
        return style.figure_of(ax)
    rows, columns = profile_grid(data, index, by)
    figure = style.new_figure(data, 9 if columns == 1 else 12, 0.8 + 3.4 * rows)
    draw_profiles(figure, data, time, index, by)
    return figure


def _parts(data: Result, member: int | None, by: By) -> list[Result]:
    """Stored statistics cannot be told apart by scenario."""
    parts = scenarios(data, by, member)
    return parts if "interface" in data.data else [data]


def profile_grid(data: Result, member: int | None, by: By) -> tuple[int, int]:
    count = len(_parts(data, member, by))
    rows = math.ceil(count / 3)
    return rows, math.ceil(count / rows)


def draw_profiles(
    figure: FigureBase, data: Result, time: Time | None, member: int | None, by: By
) -> None:
    """One for each scenario, at one time and on the same scales."""
    when = data.time_index(time, member)
    parts = _parts(data, member, by)
    rows, columns = profile_grid(data, member, by)
    saltiest = highest_salinity(data, [0, when], member)
    drawn = [style.axes(data, figure.add_subplot(rows, columns, i + 1)) for i in range(len(parts))]
    keyed = drawn[columns - 1]
    for ax, part in zip(drawn, parts, strict=True):
        if part.counts[when] == 0:
            style.set_title(ax, "Profile", part.scenario, "no member has got this far")
            continue
        draw_profile(ax, part, when, member, saltiest, with_key=ax is keyed)
    limits = [ax.get_ylim() for ax in drawn if ax.has_data()]
    for i, ax in enumerate(drawn):
        ax.set_ylim(np.min(limits), np.max(limits))
        if i % columns:
            ax.set_ylabel("")


def highest_salinity(data: Result, times: list[int], member: int | None) -> float | None:
    """The top of the colour scale; None without both layers' salinities."""
    names = ("lower_salinity", "upper_salinity")
    if not all(map(data.has, names)):
        return None
    highs = [data.spread(name, time, member).high for name in names for time in times]
    return float(np.nanmax(highs, initial=0)) or 1.0


def draw_profile(
    ax: Axes,
    data: Result,
    time: int,
    member: int | None,
    saltiest: float | None = None,
    with_key: bool = True,
) -> None:
    saltiest = saltiest or highest_salinity(data, [0, time], member)
    x = style.length_unit(data).of(data.x)
    bed = data.spread(data.bed, time, member)
    interface = data.interface_spread(time, member)
    level = np.maximum(interface.centre, bed.centre)
    top = interface.high
    layers = {"lower": (bed.centre, level, style.LOWER)}
    if data.has("surface"):
        surface = data.spread("surface", time, member)
        top = surface.high
        layers = {"upper": (level, np.maximum(surface.centre, level), style.UPPER)} | layers
        wet = is_wet(surface.centre, bed.centre, top)
        ax.plot(x, _only(surface.centre, wet), color=style.SURFACE_LINE, lw=1.2)
        for band in surface.bands[:1]:
            ax.fill_between(
                x, band.low, band.high, color=style.SURFACE_LINE, alpha=0.25, lw=0, zorder=1.5
            )
    for name, (low, high, colour) in layers.items():
        if saltiest is None:
            ax.fill_between(x, low, high, color=colour, lw=0, label=f"{name} layer")
        else:
            salinity = data.spread(f"{name}_salinity", time, member).centre
            _colour_layer(ax, x, (low, high), salinity, saltiest, with_key and name == "lower")

    line = _only(level, is_wet(level, bed.centre, top))
    label = ", ".join(filter(None, ["interface", interface.label]))
    ax.plot(x, line, color=style.INTERFACE_LINE, lw=1.5, label=label)
    for rank, band in enumerate(interface.bands):
        # Stored statistics count a dry member's bed as its interface.
        wet = is_wet(band.high, bed.centre if "interface" in data.data else bed.high, top)
        ax.fill_between(
            x,
            band.low,
            _only(band.high, wet),
            color=style.BAND if saltiest is None else style.UPPER_LINE,
            alpha=0.18 + 0.17 * rank,
            lw=0,
            label=band.label,
        )

    lowest = np.nanmin(bed.low)
    height = float(np.nanmax(top, initial=np.nanmax(bed.centre)) - lowest) or 1.0
    # The ground goes on down, for a picture that shares its scale with a deeper one.
    ax.fill_between(
        x, lowest - 9 * height, bed.centre, color=style.BED, lw=0, label="bed", zorder=2
    )
    ax.plot(x, bed.centre, color=style.BED_LINE, lw=1.2)
    for band in bed.bands[:1]:
        if np.any(band.high > band.low):
            ax.plot(x, band.low, color=style.BED_LINE, lw=0.8, ls=":", label=f"bed, {band.label}")
            ax.plot(x, band.high, color=style.BED_LINE, lw=0.8, ls=":")

    _mark_lost_hyperbolicity(ax, data, time, member, level)
    _mark_observations(ax, data, time, bed.centre)
    ax.set(xlim=x[[0, -1]], ylim=(lowest - 0.08 * height, lowest + 1.06 * height))
    ax.set(xlabel=style.distance_label(data), ylabel="Elevation (m)")
    who = data.who(member, time)
    if member is None and len(data.members) > 1:
        who = who or f"{len(data.members):,} members"
        who += " of all scenarios" if len(scenarios(data, None)) > 1 and not data.scenario else ""
    style.set_title(ax, "Profile", style.moment(data, time), data.scenario, who)
    if with_key:
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=8.5, frameon=False)


def _colour_layer(
    ax: Axes, x: Array, limits: tuple[Array, Array], salinity: Array, saltiest: float, bar: bool
) -> None:
    # Between two centres, a layer that is dry at one has the salinity of the other.
    pairs = np.ma.masked_invalid([salinity[:-1], salinity[1:]])
    mesh = ax.pcolormesh(
        np.array([x, x]),
        np.nan_to_num(limits),
        pairs.mean(axis=0)[None],
        cmap=_SALT,
        # A root spreads the small salinities that decide whether water is drinkable.
        norm=PowerNorm(0.5, 0, saltiest),
        rasterized=True,
    )
    if bar:
        ticks = [
            0.0,
            *(tick for tick in (0.1, 0.3, 1, 3, 10, 20, 30) if 0.015 < tick / saltiest <= 1.001),
        ]
        key = ax.figure.colorbar(mesh, cax=ax.inset_axes((1.025, 0, 0.025, 0.46)))
        if 0.5 < saltiest < 45:
            key.set_ticks(ticks, labels=[f"{tick:g}" for tick in ticks])
        key.set_label("Salinity (g/kg)", fontsize=8.5)
        key.ax.tick_params(labelsize=8.5)


def _mark_lost_hyperbolicity(
    ax: Axes, data: Result, time: int, member: int | None, level: Array
) -> None:
    x = style.length_unit(data).of(data.x)
    for name, label, marker, normal in (
        ("hyperbolic", "not hyperbolic", "x", 1),
        ("shear_corrected", "shear corrected", "+", 0),
    ):
        if name in data.data:
            values = np.atleast_2d(data.values(name, time, member))
            marked, several = (abs(values - normal) > 0).any(axis=0), len(values) > 1
        elif f"{name}_mean" in data.data and member is None:
            marked, several = abs(data.values(f"{name}_mean", time) - normal) > 0, True
        else:
            continue
        if marked.any():
            label += "\nin some member" if several else ""
            ax.plot(
                x[marked], level[marked], marker, color=style.WARNING, ms=4, mew=0.9, label=label
            )


def _mark_observations(ax: Axes, data: Result, time: int, bed: Array) -> None:
    for name in ("interface", "surface"):
        overlay_along(ax, data, name, time)
    for each in observed(data, "intrusion_length", "connected_intrusion_length"):
        if len(chosen := each.nearest(data, time)):
            x = data.place_of(each.values[chosen])
            ax.plot(
                style.length_unit(data).of(x),
                np.interp(x, data.x, bed),
                "v",
                color=style.OBSERVED,
                mec="white",
                ms=9,
                label=f"toe, {each.label(data, time, chosen)}",
                zorder=4,
            )


def _only(values: Array, where: NDArray[np.bool_]) -> Array:
    """Missing except at and beside `where`, so that a line reaches the layer's edge."""
    near = where.copy()
    near[1:] |= where[:-1]
    near[:-1] |= where[1:]
    return np.where(near, values, np.nan)
