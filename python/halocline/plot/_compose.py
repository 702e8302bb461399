"""Pictures made of the others: the overview and the animation."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.animation import FuncAnimation
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from . import _style as style
from ._along import salinities, velocities, xt
from ._decision import chance, intake_of
from ._gauges import gauges, surface_salinity_recorded
from ._observed import observations, observed
from ._profile import draw_profile, draw_profiles, highest_salinity, profile_grid
from ._result import PlotError, Result, Source
from ._scenarios import By, scenarios
from ._series import intrusion, sensitivity
from ._times import Time

_MOST_FRAMES = 120
_TIMES_FOR_A_SERIES = 6


Panel = Callable[..., Figure]


def overview(
    result: Source, *, time: Time | None = None, member: int | None = None, by: By = None
) -> Figure:
    """The profile, above up to three other pictures that suit what the result holds."""
    data = Result(result)
    index = data.member_index(member)
    panels = _panels(data, time, member, by)
    if not panels and not data.has("interface"):
        raise PlotError(
            "the result holds nothing that is drawn; add `interface` or `intrusion_length` to "
            "output.variables and run again"
        )
    first = None if data.has("interface") else panels.pop(0)
    rest = panels[:3]
    above, across = (1, 1) if first else profile_grid(data, index, by)
    width = 12 if len(rest) > 2 or across > 1 else 10
    figure = style.new_figure(data, width, 1.2 + 3 * (above + bool(rest)))
    heights = [above, 1] if rest else [1]
    rows = figure.subfigures(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    if first:
        first(ax=rows[0].add_subplot())
    else:
        draw_profiles(rows[0], data, time, index, by)
    if rest:
        columns = rows[1].subfigures(1, len(rest), squeeze=False, wspace=0.04)[0]
        for column, panel in zip(columns, rest, strict=True):
            panel(ax=column.add_subplot())
    return figure


def _panels(data: Result, time: Time | None, member: int | None, by: By) -> list[Panel]:
    """All but the profile, the most telling first."""
    result = data.data
    series = len(data.seconds) >= _TIMES_FOR_A_SERIES
    intrudes = False
    if data.has("intrusion_length"):
        # A lower layer that fills the channel throughout has no length worth drawing.
        lengths = data.spread("intrusion_length")
        intrudes = not data.has("interface") or bool(
            np.any((lengths.low < np.ptp(data.x)) & (lengths.high > 0))
        )
    ensemble = member is None and len(data.members) > 1
    has_limit = "surface_salinity" in result.attrs and bool(surface_salinity_recorded(data))
    intake = intake_of(data) if has_limit else None
    toe_seen = data.has("intrusion_length") and bool(observed(data, "intrusion_length"))
    pooled = len(scenarios(data, by, member)) == 1
    chosen: dict[str, Any] = {"member": member, "by": by}
    candidates: list[tuple[bool, Panel]] = [
        (has_limit, partial(gauges, result, gauge=intake, **chosen)),
        (
            has_limit and ensemble and bool(data.finished.any()),
            partial(chance, result, gauge=intake, by=by),
        ),
        (toe_seen, partial(intrusion, result, **chosen)),
        *(
            (True, partial(observations, result, name=each.name, **chosen))
            for each in observed(data)
            if not (toe_seen and each.variable == "intrusion_length")
        ),
        (
            data.has("interface") and series and pooled and not (has_limit and ensemble),
            partial(xt, result, member=member),
        ),
        (
            intrudes and not toe_seen and (series or not data.has("interface")),
            partial(intrusion, result, **chosen),
        ),
        (
            intrudes and ensemble and bool(data.parameters) and "intrusion_length" in result,
            partial(sensitivity, result, time=time),
        ),
        ("gauge_time" in result.dims and not has_limit, partial(gauges, result, **chosen)),
        (
            data.has("lower_salinity") and data.has("upper_salinity"),
            partial(salinities, result, time=time, **chosen),
        ),
        (
            data.has("lower_velocity") and data.has("upper_velocity"),
            partial(velocities, result, time=time, **chosen),
        ),
    ]
    return [panel for suits, panel in candidates if suits]


def animation(result: Source, *, member: int | None = None) -> FuncAnimation:
    """The profile through time, in at most 120 frames. Keep it with `.save("flow.gif")`."""
    data = Result(result)
    index = data.member_index(member)
    last = data.time_index(None, index)
    frames = np.unique(np.linspace(0, last, _MOST_FRAMES).round().astype(int))
    ax = style.axes(data, None, width=9)
    figure = style.figure_of(ax)

    saltiest = highest_salinity(data, frames.tolist(), index)
    draw_profile(ax, data, last, index, saltiest)
    deepest = ax.get_ylim()[0]
    ax.clear()
    draw_profile(ax, data, 0, index, saltiest)
    floor, ceiling = min(ax.get_ylim()[0], deepest), ax.get_ylim()[1]
    name = "surface" if data.has("surface") else "interface"
    highest = max(np.nanmax(data.spread(name, time, index).high, initial=floor) for time in frames)
    ceiling = max(ceiling, highest + 0.05 * (highest - floor))
    # A layout that followed the legend would make the frames jump.
    figure.set_layout_engine("none")
    ax.set_position((0.085, 0.12, 0.745, 0.72))

    def draw(time: int) -> list[Artist]:
        ax.clear()
        draw_profile(ax, data, time, index, saltiest)
        ax.set_ylim(floor, ceiling)
        return []

    return FuncAnimation(
        figure, draw, frames=frames.tolist(), interval=max(100, 3000 // len(frames))
    )
