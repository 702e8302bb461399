"""Initial fields and earlier results that are given as Python objects."""

from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import pandas as pd
import xarray as xr

from ._core import InputError
from ._netcdf import LOCK

_TOTALS = ("step_rate", "left_mean_inflow", "right_mean_inflow")
_FIELDS = (
    "surface",
    "interface",
    "bed_level",
    *(
        f"{layer}_{name}"
        for layer in ("lower", "upper")
        for name in ("area", "discharge", "velocity", "salinity")
    ),
)


def field(item: Any, key: str) -> Any:
    """Values for each cell as a list, or values with their places as a table of the case."""
    if isinstance(item, xr.DataArray) and item.ndim > 0:
        item = item.squeeze()
        if item.dims == ("x",) and "x" in item.coords:
            return {"x": item["x"].values, "values": item.values}
    elif isinstance(item, pd.Series) and not isinstance(item.index, pd.RangeIndex):
        return {"x": item.index.to_numpy(), "values": item.to_numpy()}
    elif isinstance(item, tuple) and len(item) == 2:
        return {"x": item[0], "values": item[1]}
    if getattr(item, "ndim", 0) > 1:
        raise InputError(f"{key}: has the shape {item.shape}; choose one time and one member")
    return item


def write_result(result: xr.Dataset, path: Path) -> None:
    """Writes what a run can start from, of a whole result or of a selection from one."""
    if not {"time", "realization", "x"} <= set(result.coords) or "status" not in result:
        raise InputError("initial.from: this Dataset is not a result of Halocline")
    parameters = str(result.attrs.get("parameters", "")).split()
    shapes: dict[str, tuple[str, ...]] = dict.fromkeys(_FIELDS, ("time", "realization", "x"))
    shapes |= dict.fromkeys(_TOTALS, ("time", "realization"))
    shapes = {f"{name}_output" if name in parameters else name: of for name, of in shapes.items()}
    shapes |= {"bed": ("realization", "x")}
    shapes |= dict.fromkeys(["status", *parameters], ("realization",))
    # These tell the reader that only statistics were kept.
    shapes |= {"member_count": ("time",)}

    times = np.atleast_1d(result["time"].values)
    if times.dtype.kind == "M":
        start = pd.Timestamp(result.attrs.get("start_time", "1970-01-01")).tz_localize(None)
        times = (times - start.to_datetime64()) / np.timedelta64(1, "s")
    coords = {"time": times, "realization": np.atleast_1d(result["realization"].values)}
    coords["x"] = result["x"].values
    fields = {
        name: (dims, result[name].expand_dims([of for of in dims if of not in result[name].dims]))
        for name, dims in shapes.items()
        if name in result
    }
    arrays = {name: (dims, each.transpose(*dims).values) for name, (dims, each) in fields.items()}
    arrays |= {name: ((name,), values) for name, values in coords.items()}
    kept = ("format_version", "version", "parameters", "grid_parameters", "start_time")
    # xarray would write under its own lock, which is part of this one.
    with LOCK, netCDF4.Dataset(path, "w", format="NETCDF3_64BIT_OFFSET") as file:
        file.setncatts({name: result.attrs[name] for name in kept if name in result.attrs})
        for name, values in coords.items():
            file.createDimension(name, len(values))
        for name, (dims, values) in arrays.items():
            file.createVariable(name, "f8", dims)[:] = values
