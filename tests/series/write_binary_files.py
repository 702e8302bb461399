"""Writes the workbook and the NetCDF files in files/, with the libraries that users have."""

from datetime import datetime, time
from pathlib import Path

import netCDF4
import numpy as np
import openpyxl

FILES = Path(__file__).parent / "files"


def write_workbook() -> None:
    book = openpyxl.Workbook()
    tide = book.create_sheet("Tide", 0)
    tide["B1"] = 'The "Alder" gauge, hourly'
    tide.append([])
    tide.append([None, "Time (UTC)", "Level (cm)"])
    for hour, level in enumerate([25, None, 75.125]):
        tide.append([None, datetime(2021, 6, 1, hour), level])
    river = book.create_sheet("River", 1)
    river.append(["Date", "Time (UTC)", "Flow (m³/s)"])
    river.append([datetime(2021, 6, 1).date(), time(0), 80])
    river.append([datetime(2021, 6, 1).date(), time(2), 120])
    book.remove(book["Sheet"])
    book.save(FILES / "gauges.xlsx")


def write_stations() -> None:
    with netCDF4.Dataset(FILES / "stations.nc", "w", format="NETCDF3_CLASSIC") as file:
        for dimension, length in {"station": 2, "time": 4, "letters": 5}.items():
            file.createDimension(dimension, length)
        times = file.createVariable("time", "f8", ["time"])
        times.units = "days since 1900-1-1 0:0:0"
        times[:] = 44346 + np.arange(4) / 36
        names = file.createVariable("name", "S1", ["station", "letters"])
        names[:] = [list("Mouth"), list("Weir ")]
        level = file.createVariable("zos", "i2", ["station", "time"], fill_value=-500)
        level.set_auto_maskandscale(False)
        level.setncatts({"units": "cm", "scale_factor": 0.5, "add_offset": 10.0})
        level.ancillary_variables = "zos_flag"
        level[:] = [[30, -500, 900, 130], [0, 2, 4, 6]]
        flag = file.createVariable("zos_flag", "i1", ["station", "time"])
        flag.setncatts({"flag_values": np.int8([1, 4]), "flag_meanings": "good_data bad_data"})
        flag[:] = [[1, 1, 4, 1], [1, 1, 1, 1]]


def write_daily_means() -> None:
    with netCDF4.Dataset(FILES / "daily.nc", "w", format="NETCDF4") as file:
        file.createDimension("time", 2)
        times = file.createVariable("time", "i4", ["time"])
        times.units = "hours since 2021-06-01T00:00:00Z"
        times[:] = [12, 36]
        flow = file.createVariable("dis24", "f4", ["time"])
        flow.setncatts({"units": "m**3 s**-1", "cell_methods": "time: mean"})
        flow[:] = [80, 120]


def write_growing_record() -> None:
    with netCDF4.Dataset(FILES / "growing.nc", "w", format="NETCDF3_64BIT_DATA") as file:
        file.createDimension("time", None)
        file.createDimension("bound", 2)
        times = file.createVariable("time", "i8", ["time"])
        times.setncatts({"units": "hours since 2021-06-01", "bounds": "span"})
        times[:] = [24, 48]
        file.createVariable("span", "i4", ["time", "bound"])[:] = [[0, 24], [24, 48]]
        flow = file.createVariable("flow", "u2", ["time"])
        flow.setncatts({"units": "m3 s-1", "cell_methods": "time: mean"})
        flow[:] = [80, 80]


if __name__ == "__main__":
    write_workbook()
    write_stations()
    write_daily_means()
    write_growing_record()
