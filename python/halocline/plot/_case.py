"""A case before it is run: its channel, works, start, forcing and observations."""

import json
import math
import os
import subprocess
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import matplotlib.dates as dates
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import _style as style
from ._observed import draw_points
from ._result import Array, PlotError

Preview = dict[str, Any]  # as src/case/preview.cpp writes it

_ACROSS = 3
_MOST_SERIES = 9
# By the last word of a key.
_FORCING = {
    "surface": "Level (m)",
    "interface": "Level (m)",
    "inflow": "Discharge (m³/s)",
    "discharge": "Discharge (m³/s)",
    "velocity": "Velocity (m/s)",
    "salinity": "Salinity (g/kg)",
    "stress": "Wind stress (N/m²)",
    "speed": "Wind speed (m/s)",
}


def case(
    case: str | os.PathLike[str] | Mapping[str, Any],
    *,
    member: int = 0,
    overrides: Mapping[str, Any] | None = None,
) -> Figure:
    """What a member's run would be given. `case` and `overrides` are as for `halocline.run`."""
    from .. import _core
    from .._source import prepared

    if member < 0:
        raise PlotError(f"there is no member {member}; they count from 0")
    with prepared(case, overrides) as source:
        return draw_case(json.loads(_core.preview(source.core, member)))


def preview_of(path: os.PathLike[str], member: int, settings: Sequence[str]) -> Preview:
    """Asks the program that started this, which may have been built without the Python module."""
    program = os.environ.get("HALOCLINE_PROGRAM")
    if program is None:
        from .. import _core

        try:
            text = _core.preview(_core.CaseSource(path, None, settings), member)
        except _core.InputError as error:
            raise PlotError(str(error)) from None
        return dict(json.loads(text))
    options = [f"--member={member}", *(f"--set={each}" for each in settings)]
    done = subprocess.run([program, "preview", *options, "--", path], capture_output=True)
    if done.returncode != 0:
        raise PlotError(done.stderr.decode(errors="replace").removeprefix("error: ").strip())
    return dict(json.loads(done.stdout.decode(errors="replace")))


def draw_case(preview: Preview) -> Figure:
    groups: dict[str, list[Preview]] = {}
    for drive in preview["forcing"]:
        groups.setdefault(_FORCING[drive["key"].replace("_", ".").split(".")[-1]], []).append(drive)
    observed = preview["observations"][: max(_MOST_SERIES - len(groups), 0)]
    count = len(groups) + len(observed)
    rows = math.ceil(count / _ACROSS)
    figure = plt.figure(figsize=(12, 5.6 + 2.6 * rows), layout="constrained")
    title = ", ".join(filter(None, [preview["title"], preview["member"]]))
    figure.suptitle(style.plain(title), x=0.01, ha="left", fontweight="bold", wrap=True)
    heights = [5.2, 2.6 * rows] if rows else [1]
    parts = figure.subfigures(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    side, plan = parts[0].subplots(2, sharex=True, height_ratios=[2.4, 1])
    unit = style.Unit("km", 1000) if np.ptp(preview["faces"]) >= 3000 else style.Unit("m", 1)
    _draw_side(side, preview, unit)
    _draw_plan(plan, preview, unit)

    across = math.ceil(count / rows) if rows else 0
    panels = [parts[1].add_subplot(rows, across, i + 1) for i in range(count)]
    for ax, (label, drives) in zip(panels, groups.items(), strict=False):
        _draw_forcing(ax, preview, label, drives)
    for ax, each in zip(panels[len(groups) :], observed, strict=True):
        _draw_observed(ax, preview, each, unit)
    for ax in (side, plan, *panels):
        ax.spines[["top", "right"]].set_visible(False)
    return figure


def _numbers(table: Preview, *names: str) -> list[Array]:
    return [np.array(table[name], np.float64) for name in names]


def _moment(preview: Preview, seconds: float) -> str:
    if preview["date"] is None:
        unit = style.unit_of_duration(preview["period"][1])
        return f"{seconds / unit.size:.4g} {unit.name}"
    text = str(np.datetime64(round(preview["date"] + seconds), "s")).replace("T", " ")
    return text.removesuffix(":00").removesuffix(" 00:00")


def _draw_side(ax: Axes, preview: Preview, unit: style.Unit) -> None:
    faces, natural, first, last = _numbers(preview, "faces", "natural_bed", "first_bed", "last_bed")
    x, bed, interface, surface = _numbers(preview["start"], "x", "bed", "interface", "surface")
    faces, x = unit.of(faces), unit.of(x)
    lowest = min(natural.min(), first.min(), last.min())
    height = max(surface.max(), first.max()) - lowest or 1
    ax.fill_between(x, interface, surface, color=style.UPPER, lw=0, label="upper layer")
    if np.any(interface > bed):
        ax.fill_between(x, bed, interface, color=style.LOWER, lw=0, label="lower layer")
    ax.plot(x, np.where(surface > bed, surface, np.nan), color=style.SURFACE_LINE, lw=1.2)
    ax.fill_between(faces, lowest - 0.06 * height, first, color=style.BED, lw=0)
    ax.plot(faces, first, color=style.BED_LINE, lw=1, label="bed")
    for other, label, dashes in (
        (natural, "bed without works", ":"),
        (last, "bed at the end", "--"),
    ):
        if np.any(other != first):
            changed = np.convolve(other != first, np.ones(3), "same") > 0
            shown = np.where(changed, other, np.nan)
            ax.plot(faces, shown, color=style.BED_LINE, ls=dashes, lw=1.2, label=label)
    for work, colour in style.coloured(preview["works"]):
        when = [f"{key} {_moment(preview, work[key])}" for key in ("from", "until") if work[key]]
        ax.plot(
            unit.of(np.array(work["x"])),
            [work["level"]] * 2,
            color=colour,
            lw=2.5,
            marker="|",
            markersize=9,
            markeredgewidth=2,
            label=style.plain("\n".join([work["name"], *when])),
        )
    ax.set(xlim=faces[[0, -1]], ylabel="Elevation (m)")
    ax.set_ylim(bottom=lowest - 0.06 * height)
    style.set_title(ax, "The channel at the start", f"{len(x):,} cells")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=8.5, frameon=False)


def _draw_plan(ax: Axes, preview: Preview, unit: style.Unit) -> None:
    x, width = _numbers(preview["start"], "x", "width")
    ax.fill_between(unit.of(x), 0, width, color=style.UPPER, edgecolor=style.SURFACE_LINE)
    along = ax.get_xaxis_transform()
    if preview["sections"]:
        places = unit.of(np.array(preview["sections"]))
        ax.vlines(places, 0, 0.1, transform=along, color="0.3", lw=0.7, label="surveyed section")
    for kind, marker, colour in (("gauges", "v", style.WARNING), ("sides", "o", style.BAND)):
        if not preview[kind]:
            continue
        places = unit.of(np.array([each["x"] for each in preview[kind]]))
        label = "gauge" if kind == "gauges" else "side flow"
        ax.plot(places, 0 * places + 0.9, marker, transform=along, color=colour, label=label)
    # Each name stands clear of the one before.
    last = -math.inf
    for each in sorted(preview["gauges"] + preview["sides"], key=lambda each: each["x"])[:30]:
        last = max(each["x"], last + 0.011 * np.ptp(x))
        name = style.plain(each["name"])
        ax.text(
            last / unit.size, 0.8, name, transform=along, rotation=90, ha="center", va="top", size=7
        )
    ax.set(xlabel=f"Distance along the channel ({unit.name})", ylabel="Surface width (m)")
    ax.set_ylim(0, 1.25 * width.max() or 1)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=8.5, frameon=False)


def _time_axis(ax: Axes, preview: Preview) -> Callable[[Array], Array]:
    """Returns where times lie on the axis."""
    if preview["date"] is None:
        unit = style.unit_of_duration(preview["period"][1])
        ax.set_xlabel(f"Time since the start ({unit.name})")
        return unit.of
    style.date_axis(ax.xaxis)
    start = dates.date2num(np.datetime64(round(preview["date"]), "s"))  # type: ignore[no-untyped-call]
    return lambda seconds: np.asarray(start + seconds / 86400)


def _draw_forcing(ax: Axes, preview: Preview, label: str, drives: list[Preview]) -> None:
    place = _time_axis(ax, preview)
    varies = False
    for drive, colour in style.coloured(drives):
        times, values, low, high = _numbers(drive, "times", "values", "low", "high")
        name = style.plain(drive["key"].removeprefix("boundary."))
        ax.plot(place(times), values, color=colour, lw=1.3, label=name)
        if np.any(low < high):
            varies = True
            ax.fill_between(place(times), low, high, color=colour, alpha=0.2, lw=0)
    ax.set(ylabel=label, xmargin=0)
    style.set_title(ax, "Forcing", "and its range over the members" if varies else "")
    style.legend(ax)


def _draw_observed(ax: Axes, preview: Preview, each: Preview, unit: style.Unit) -> None:
    times, places, values = _numbers(each, "times", "places", "values")
    if len(np.unique(places)) > len(np.unique(times)):
        along = unit.of(places)
        ax.set_xlabel(f"Distance along the channel ({unit.name})")
    else:
        place = _time_axis(ax, preview)
        along = place(times)
        ax.update_datalim([(end, 0) for end in place(np.array(preview["period"]))], updatey=False)
    shown, label = style.quantity_in(each["variable"], each["units"], unit)
    draw_points(ax, along, shown.of(values), each["error"] / shown.size, "")
    ax.set_ylabel(label)
    style.set_title(ax, f"Observations: {each['name']}")
