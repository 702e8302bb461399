"""What the pictures read from a result, whichever variables it holds."""

import os
import warnings
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from .._netcdf import open_result
from ._times import Time, seconds_since, utc

Array = NDArray[np.float64]
Source = str | os.PathLike[str] | xr.Dataset

# A lower layer under this share of the channel's greatest depth is too thin to draw.
_THIN = 2e-3
# Up to this many members, quantiles say little, and a band spans them all.
_FEW_MEMBERS = 10


class PlotError(ValueError):
    """A result lacks what a picture needs, or an argument does not fit it."""

    __module__ = "halocline.plot"


@dataclass(frozen=True)
class Band:
    low: Array
    high: Array
    label: str


@dataclass(frozen=True)
class Spread:
    """A variable over the ensemble. One member has no label and no bands."""

    centre: Array
    label: str = ""
    bands: tuple[Band, ...] = ()  # widest first

    @property
    def high(self) -> Array:
        return self.bands[0].high if self.bands else self.centre

    @property
    def low(self) -> Array:
        return self.bands[0].low if self.bands else self.centre

    def at(self, chosen: NDArray[np.intp]) -> "Spread":
        bands = tuple(Band(band.low[chosen], band.high[chosen], band.label) for band in self.bands)
        return Spread(self.centre[chosen], self.label, bands)


class Result:
    def __init__(self, source: Source) -> None:
        self.data = source if isinstance(source, xr.Dataset) else _open(Path(source))
        if not {"time", "x"} <= set(self.data.coords):
            raise PlotError("this is not a result of Halocline: it has no `time` and `x`")
        self._set_parameters_apart()
        untimed = [
            str(name)
            for name in self.data.data_vars
            if str(name).startswith(("observed_", "section_width", "gauge_x"))
        ]
        self._restore_dimension("realization", untimed)
        untimed += ["bed", "status", *map(_stored_parameter, self.parameters)]
        untimed += [
            str(name)
            for name in self.data.data_vars
            if str(name).startswith(("gauge_", "modelled_"))
        ]
        self._restore_dimension("time", untimed)
        if "bed" in self.data and "realization" in self.data.dims:
            # It may be stored once for all members.
            self.data = self.data.assign(bed=self.data["bed"].broadcast_like(self.data.realization))
        self.x = np.asarray(self.data["x"], np.float64)
        half_cell = np.ptp(self.x[:2]) / 2 or 0.5
        self.ends = np.array([self.x[0] - half_cell, self.x[-1] + half_cell])
        self.seconds = self.seconds_of("time")
        self.members = np.asarray(self.data.get("realization", [0]))
        start = self.data.attrs.get("start_time")
        self.start = None if start is None else utc(start)
        self.bed = "bed_level" if self.has("bed_level") else "bed"
        self.scenario = ""

    def _set_parameters_apart(self) -> None:
        """Gives each output the name that it may have left to a parameter in the file."""
        names = str(self.data.attrs.get("parameters", "")).split()
        if not any(_stored_parameter(name) in self.data for name in names):
            moved = {name: _stored_parameter(name) for name in names if name in self.data}
            self.data = self.data.rename(moved)
            taken = {f"{name}_output": name for name in names}
            self.data = self.data.rename({old: taken[old] for old in taken if old in self.data})
        self.parameters = [name for name in names if _stored_parameter(name) in self.data]

    def parameter(self, name: str) -> Array:
        if name not in self.parameters:
            choices = f"choose from {', '.join(self.parameters)}" if self.parameters else "none is"
            raise PlotError(f"`{name}` is not varied; {choices}")
        return self.values(_stored_parameter(name))

    def part(self, members: NDArray[np.intp], scenario: str) -> "Result":
        """Some members by position, without the statistics of them all."""
        pooled = [
            name
            for name, item in self.data.data_vars.items()
            if "time" in item.dims and "realization" not in item.dims
        ]
        part = Result(self.data.drop_vars(pooled).isel(realization=members))
        part.scenario = scenario
        return part

    def _restore_dimension(self, name: str, without: list[str]) -> None:
        """Undoes `isel(time=3)`, which leaves no trace of which variables had the dimension."""
        if name in self.data.coords and name not in self.data.dims:
            kept = {
                each: self.data.variables[each] for each in without if each in self.data.data_vars
            }
            self.data = self.data.expand_dims(name).assign(kept)

    @property
    def title(self) -> str:
        title = str(self.data.attrs.get("title", ""))
        if not self.data.attrs.get("complete", 1):
            title += f" (incomplete: {self.finished.sum():,} of {len(self.members):,} finished)"
        return title.strip()

    @cached_property
    def finished(self) -> NDArray[np.bool_]:
        if "status" not in self.data:
            return np.ones(len(self.members), bool)
        return np.asarray(self.values("status") == 0)

    @cached_property
    def _presence(self) -> NDArray[np.bool_] | None:
        """Whether each member has output at each time, if the file stores any by member."""
        stored = [
            item
            for name, item in self.data.data_vars.items()
            if {"time", "realization"} <= set(item.dims) and "salinity" not in str(name)
        ]
        if not stored:
            return None
        smallest = min(stored, key=lambda item: item.size).isel(x=0, missing_dims="ignore")
        return np.asarray(np.isfinite(smallest.transpose("realization", "time").values))

    @cached_property
    def counts(self) -> NDArray[np.int_]:
        """How many members have output at each time."""
        if self._presence is not None:
            return np.asarray(self._presence.sum(axis=0))
        if "member_count" in self.data:
            return self.values("member_count").astype(int)
        return np.full(len(self.seconds), len(self.members))

    def place_of(self, lengths: Array) -> Array:
        """The x that an intrusion length reaches."""
        from_right = self.data.attrs.get("intrusion_from") == "right"
        return np.asarray(self.ends[1] - lengths if from_right else self.ends[0] + lengths)

    def seconds_of(self, name: str) -> Array:
        """A time coordinate as seconds since the start, whether or not xarray has decoded it."""
        times = self.data[name]
        if times.dtype.kind != "M":
            return np.asarray(times, np.float64)
        start = times.values[0]
        if "units" in times.encoding:
            origin = xr.Dataset({"origin": ((), 0.0, {"units": times.encoding["units"]})})
            start = xr.decode_cf(origin)["origin"].values
        return np.asarray((times.values - start) / np.timedelta64(1, "s"))

    def has(self, name: str) -> bool:
        return any(name + ending in self.data for ending in ("", "_quantile", "_mean"))

    def variable(self, name: str) -> xr.DataArray:
        if name in self.data:
            return self.data[name]
        if self.has(name):
            raise PlotError(
                f"the result holds `{name}` only as statistics; to draw one member, run it alone "
                "or set output.member_fields = true"
            )
        raise PlotError(f"the result has no `{name}`; add it to output.variables and run again")

    def values(self, name: str, time: int | None = None, member: int | None = None) -> Array:
        """By position. Without a `member`, members run along the first axis."""
        variable = self.variable(name).isel(
            {"time": slice(None) if time is None else time}
            | {"realization": slice(None) if member is None else member},
            missing_dims="ignore",
        )
        values = np.asarray(variable, np.float64)
        if "realization" in variable.dims:
            return np.moveaxis(values, variable.get_axis_num("realization"), 0)
        return values

    def spread(self, name: str, time: int | None = None, member: int | None = None) -> Spread:
        """From the members if they are stored, and from their statistics if not."""
        if member is not None or not self.has(name) or name in self.data:
            values = self.values(name, time, member)
            return Spread(values) if member is not None else spread_of(values)
        if f"{name}_quantile" in self.data:
            return self._spread_of_quantiles(name, time)
        mean = self.values(f"{name}_mean", time)
        if f"{name}_sd" in self.data:
            sd = self.values(f"{name}_sd", time)
            return Spread(mean, "mean", (Band(mean - sd, mean + sd, "± 1 s.d."),))
        return Spread(mean, "mean")

    def interface_spread(self, time: int, member: int | None) -> Spread:
        """The levels that the lower layer reaches. A dry member ranks last, whatever its bed."""
        if member is not None or "interface" not in self.data:
            return self.spread("interface", time, member)
        interface, bed = self.values("interface", time), self.values(self.bed, time)
        dry = np.isfinite(interface) & ~is_wet(interface, bed, interface)
        floor = np.fmin.reduce(bed)
        return spread_of(np.where(dry, floor, interface))

    def _spread_of_quantiles(self, name: str, time: int | None) -> Spread:
        levels = np.asarray(self.data["quantile"])
        stored = self.data[f"{name}_quantile"].isel(time=slice(None) if time is None else time)
        values = np.asarray(stored.transpose("quantile", ...), np.float64)
        bands = tuple(
            Band(values[i], values[-1 - i], f"{100 * levels[i]:g}–{100 * levels[-1 - i]:g}%")
            for i in range(min(len(levels) // 2, 2))
        )
        middle = int(np.argmin(abs(levels - 0.5)))
        if levels[middle] == 0.5:
            return Spread(values[middle], "median", bands)
        if f"{name}_mean" in self.data:
            return Spread(self.values(f"{name}_mean", time), "mean", bands)
        return Spread(values[middle], f"{100 * levels[middle]:g}% quantile", bands)

    def time_index(self, time: Time | None, member: int | None = None) -> int:
        """The output nearest to `time`; by default the last that holds anything."""
        whose = self.name_of(member) or "the result"
        if time is not None:
            try:
                seconds = seconds_since(self.start, time)
            except ValueError as error:
                raise PlotError(f"time {time}: {error}") from None
            first, last = self.seconds[0], self.seconds[-1]
            if not first - 1e-9 <= seconds <= last + 1e-9 * (1 + last):
                dates = f", which count from {self.data.attrs.get('start_time')}"
                raise PlotError(
                    f"time {seconds:g} s is outside the result's {first:g} to {last:g} s"
                    + ("" if self.start is None else dates)
                )
            index = int(np.argmin(abs(self.seconds - seconds)))
            if not self._holds_output(index, member):
                raise PlotError(
                    f"{whose} holds no output at {self.seconds[index]:g} s, having failed or "
                    "stopped before; choose an earlier time"
                )
            return index
        for index in reversed(range(len(self.seconds))):
            if self._holds_output(index, member):
                return index
        raise PlotError(f"{whose} holds no finished output yet")

    def _holds_output(self, time: int, member: int | None) -> bool:
        if member is None or self._presence is None:
            return bool(self.counts[time])
        return bool(self._presence[member, time])

    def member_index(self, member: int | None) -> int | None:
        if member is None:
            return None
        if member not in self.members:
            raise PlotError(
                f"there is no member {member} among the result's {len(self.members)}, "
                f"which run from {self.members[0]} to {self.members[-1]}"
            )
        return int(np.flatnonzero(self.members == member)[0])

    def one_member(self, member: int | None) -> int:
        """The member asked for, or else the one whose intrusion is the median."""
        index = self.member_index(member)
        if index is not None:
            return index
        if "intrusion_length" not in self.data:
            return int(np.argmax(np.asarray(self.data.get("status", 0)) == 0))
        lengths = self.values("intrusion_length", self.time_index(None))
        return int(np.argsort(lengths)[np.isfinite(lengths).sum() // 2])

    def name_of(self, index: int | None) -> str:
        """For titles: which member is drawn, if that needs saying."""
        if index is None or (len(self.members) == 1 and not self.parameters):
            return ""
        return f"member {self.members[index]}"

    def who(self, member: int | None, time: int | None = None) -> str:
        """For titles: the member that is drawn, or how many are if that is not all."""
        if member is not None or len(self.members) == 1:
            return "" if self.scenario else self.name_of(member or 0)
        counts = self.counts if time is None else self.counts[time : time + 1]
        least, most = counts[counts > 0].min(initial=counts.max()), counts.max()
        if least == len(self.members):
            return ""
        drawn = f"{least:,}" if least == most else f"{least:,} to {most:,}"
        return f"{drawn} of {len(self.members):,} members"


def _stored_parameter(name: str) -> str:
    return f"parameter {name}"


def spread_of(values: Array) -> Spread:
    """Over the first axis, leaving out members that have failed."""
    if len(values) == 1:
        return Spread(values[0])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "All-NaN")
        if len(values) <= _FEW_MEMBERS:
            low, median, high = np.nanquantile(values, [0, 0.5, 1], axis=0)
            return Spread(median, "median", (Band(low, high, "range"),))
        q05, q25, median, q75, q95 = np.nanquantile(values, [0.05, 0.25, 0.5, 0.75, 0.95], axis=0)
    return Spread(median, "median", (Band(q05, q95, "5–95%"), Band(q25, q75, "25–75%")))


def is_wet(interface: Array, bed: Array, top: Array) -> NDArray[np.bool_]:
    """Where there is enough of the lower layer to draw."""
    return np.asarray(interface - bed > _THIN * np.nanmax(top - bed, initial=0))


def _open(path: Path) -> xr.Dataset:
    if not path.is_file():
        raise PlotError(f"{path}: no such file")
    try:
        return open_result(path, decode_times=False)
    except OSError as error:
        raise PlotError(
            f"{path}: cannot be read as NetCDF ({error.strerror}); give a file that "
            "`halocline run` has written"
        ) from None
