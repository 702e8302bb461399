"""Pictures of the channel's shape. A result stores widths, so sections are drawn symmetric."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb, to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from mpl_toolkits.mplot3d.art3d import Poly3DCollection  # type: ignore[import-untyped]

from . import _style as style
from ._result import Array, PlotError, Result, Source, is_wet
from ._times import Time

_BOX = (2.6, 1.0, 0.8)  # the proportions of the 3-D view
_CLEAR_WATER = "#a5e1ff"  # pale once it is transparent


@dataclass(frozen=True)
class _Channel:
    """One member's channel and water at one time."""

    member: int
    time: int
    bed: Array
    interface: Array
    surface: Array
    levels: Array
    widths: Array  # (level, x)

    @classmethod
    def read(cls, data: Result, time: Time | None, member: int | None) -> "_Channel":
        index = data.member_index(member) or 0
        if index and data.data.attrs.get("geometry_varies", 1):
            raise PlotError(
                f"the result holds the channel's shape only for its first member; run member "
                f"{member} alone (--member {member}) and draw that"
            )
        when = data.time_index(time, index)
        if "section_width" not in data.data:
            raise PlotError("the result does not hold the channel's shape; run it on fewer cells")
        levels, widths = data.values("section_level"), data.values("section_width")
        fields = [data.values(name, when, index) for name in (data.bed, "interface", "surface")]
        return cls(index, when, fields[0], fields[1], fields[2], levels, widths)

    def caption(self, data: Result) -> str:
        """The result holds the widths only as they were at the start."""
        worked = np.any(self.bed != data.values("bed", member=self.member))
        parts = [style.moment(data, self.time), data.name_of(self.member)]
        return ", ".join(filter(None, [*parts, "widths as before the works" if worked else ""]))

    def half_width(self, cell: int, elevation: Array) -> Array:
        # Below its higher face's bed a sloping cell is only partly open, which is not its shape.
        rise = np.ptp(self.bed[max(cell - 1, 0) : cell + 2]) / 2
        first = min(int(np.searchsorted(self.levels, self.bed[cell] + rise)), len(self.levels) - 2)
        levels, widths = self.levels[first:], self.widths[first:, cell]
        flare = (widths[1] - widths[0]) / (levels[1] - levels[0])
        below = np.minimum(elevation - levels[0], 0)
        return np.asarray(np.maximum(np.interp(elevation, levels, widths) + flare * below, 0) / 2)

    def bank(self, cell: int, low: float, high: float, count: int) -> tuple[Array, Array]:
        """Half widths and elevations of points up one bank."""
        elevation = np.linspace(low, high, count)
        return self.half_width(cell, elevation), elevation


def section(
    result: Source,
    *,
    x: float | None = None,
    time: Time | None = None,
    member: int | None = None,
    ax: Axes | None = None,
) -> Figure:
    """The cross-section nearest to `x` (m), by default where the lower layer is half-way out."""
    data = Result(result)
    channel = _Channel.read(data, time, member)
    cell = _cell(data, channel, x)
    bed, interface, surface = channel.bed[cell], channel.interface[cell], channel.surface[cell]
    depth = float(surface - bed) or float(np.ptp(channel.levels))
    half, elevation = channel.bank(cell, bed, bed + 1.1 * depth, 200)
    edge, floor = 1.15 * half.max(), bed - 0.08 * depth

    ax = style.axes(data, ax, width=7)
    for name, low, high, fill, line in (
        ("upper layer", interface, surface, style.UPPER, style.SURFACE_LINE),
        ("lower layer", bed, interface, style.LOWER, style.INTERFACE_LINE),
    ):
        if high > low:
            across, up = channel.bank(cell, low, high, 200)
            ax.fill_betweenx(up, -across, across, color=fill, lw=0, label=name)
            ax.plot([-across[-1], across[-1]], [high, high], color=line, lw=1.4)
    outline = np.r_[-half[::-1], half], np.r_[elevation[::-1], elevation]
    ax.fill(
        np.r_[-edge, -edge, outline[0], edge, edge],
        np.r_[floor, elevation[-1], outline[1], elevation[-1], floor],
        color=style.BED,
        lw=0,
        label="bed",
    )
    ax.plot(*outline, color=style.BED_LINE, lw=1.2)
    ax.set(xlim=(-edge, edge), ylim=(floor, elevation[-1]))
    ax.set(xlabel="Distance from the centreline (m)", ylabel="Elevation (m)")
    unit = style.length_unit(data)
    place = f"Section at x = {data.x[cell] / unit.size:.4g} {unit.name}"
    style.set_title(ax, place, channel.caption(data))
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=8.5, frameon=False)
    return style.figure_of(ax)


def _cell(data: Result, channel: _Channel, x: float | None) -> int:
    if x is None:
        wet = np.flatnonzero(is_wet(channel.interface, channel.bed, channel.surface))
        return int(wet[len(wet) // 2]) if len(wet) else len(data.x) // 2
    left, right = data.ends
    if abs(x - data.ends.mean()) > 0.500001 * (right - left) or np.isnan(x):
        raise PlotError(f"x = {x:g} m is outside the channel's {left:g} to {right:g} m")
    return int(np.argmin(abs(data.x - x)))


def channel_3d(
    result: Source, *, time: Time | None = None, member: int | None = None, ax: Axes | None = None
) -> Figure:
    """The channel in perspective, cut open along its centreline. An `ax` must be a 3-D one."""
    data = Result(result)
    channel = _Channel.read(data, time, member)
    cells = np.unique(np.linspace(0, len(data.x) - 1, 200).round().astype(int))
    x = style.length_unit(data).of(data.x[cells])
    centre = np.zeros_like(x)
    bed, interface, surface = channel.bed[cells], channel.interface[cells], channel.surface[cells]
    rim = surface + 0.08 * (surface - bed).max()
    floor = bed.min() - 0.08 * (rim.max() - bed.min())

    view: Any = ax or _new_view(data)
    # Each sheet hides those before it, which Matplotlib's sorting by depth gets wrong.
    view.computed_zorder = False

    def sheet(near: tuple[Array, Array], far: tuple[Array, Array], colour: Any) -> None:
        """Between two lines along the channel, each given by its y and z."""
        outline = np.r_[np.c_[x, near[0], near[1]], np.c_[x, far[0], far[1]][::-1]]
        view.add_collection3d(Poly3DCollection([outline], facecolor=colour, lw=0, zorder=2))

    banks = [channel.bank(*each, 24) for each in zip(cells, bed, rim, strict=True)]
    across = np.c_[centre, [y for y, _ in banks]]
    _draw_bank(view, x, across, np.c_[bed, [z for _, z in banks]])
    view.plot(x, across[:, -1], rim, color=style.BED_LINE, lw=1)

    for low, high, fill, line, alpha in (
        (bed, interface, style.LOWER, style.INTERFACE_LINE, 1),
        (interface, surface, _CLEAR_WATER, style.SURFACE_LINE, 0.33),
    ):
        wet = is_wet(high, low, low + surface - bed)
        shore = wet * [channel.half_width(*each) for each in zip(cells, high, strict=True)]
        sheet((centre, high), (shore, high), to_rgba(fill, alpha))
        sheet((centre, low), (centre, high), (*(0.85 * np.array(to_rgb(fill))), alpha))
        for y in (centre, shore):
            view.plot(x, y, np.where(wet, high, np.nan), color=line, lw=1)
    sheet((centre, centre + floor), (centre, bed), style.BED)
    view.plot(x, centre, bed, color=style.BED_LINE, lw=1)

    view.view_init(elev=24, azim=-72)
    view.set_box_aspect(_BOX, zoom=1 if ax else 1.5)
    view.set(xlim=(x[0], x[-1]), ylim=(0, across.max()), zlim=(floor, rim.max()))
    view.locator_params(nbins=4)
    view.set_xlabel(style.distance_label(data), labelpad=12)
    view.set(ylabel="From the centreline (m)", zlabel="Elevation (m)")
    view.tick_params(pad=0)
    for artist in view.get_children():
        artist.set_clip_on(False)
    parts = {"upper layer": style.UPPER, "lower layer": style.LOWER, "bed": style.BED}
    handles = [Patch(color=colour, label=name) for name, colour in parts.items()]
    view.legend(handles=handles, loc="upper center", fontsize=8.5, frameon=False, ncols=3)
    style.set_title(view, "Cut along the centreline", channel.caption(data))
    return style.figure_of(view)


def _new_view(data: Result) -> Axes:
    figure = style.new_figure(data, 9, 5)
    figure.set_layout_engine("none")
    return figure.add_axes((0, 0.1, 0.92, 0.76), projection="3d")


def _draw_bank(view: Any, x: Array, across: Array, up: Array) -> None:
    """The bed and the far bank, lit from above and the front as they appear in the box."""
    points = np.stack(np.broadcast_arrays(x[:, None], across, up), axis=-1)
    shown = points * _BOX / np.ptp(points, axis=(0, 1)).clip(1e-12)
    normal = np.cross(shown[1:, :-1] - shown[:-1, 1:], shown[1:, 1:] - shown[:-1, :-1])
    light = normal @ (0.45, -0.45, 0.77) / np.linalg.norm(normal, axis=-1).clip(1e-12)
    colours = (0.76 + 0.3 * light[..., None]) * to_rgb(style.BED)
    quads = np.stack([points[:-1, :-1], points[1:, :-1], points[1:, 1:], points[:-1, 1:]], axis=2)
    view.add_collection3d(
        Poly3DCollection(
            quads.reshape(-1, 4, 3),
            facecolors=colours.reshape(-1, 3),
            lw=0,
            antialiased=False,
            rasterized=True,
        )
    )
