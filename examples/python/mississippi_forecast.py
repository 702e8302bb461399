"""Fits the Mississippi's salt wedge of 2023 up to 21 September, and forecasts the rest.

It needs the reference case and its data, which are not distributed with Halocline.
"""

import argparse
import re
import time
from datetime import datetime, timezone
from pathlib import Path

import matplotlib.dates as dates
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

import halocline

ROOT = Path(__file__).resolve().parents[2]
ISSUED = datetime(2023, 9, 21, tzinfo=timezone.utc)
PRIOR = {
    "drag": {"lognormal": [4e-4, 0.5]},
    "mixing": {"lognormal": [3.5e-4, 0.7]},
    "outlets": {"uniform": [0.6, 0.9]},  # the share of the river that leaves by all of them
}
NEPTUNE_PASS = 0.16  # the case gives this one share as a parameter
SILL_MILE = 63.8


def river_mile(x: xr.DataArray) -> xr.DataArray:
    return x / 1609.344 - 17.9


def outlets_in_proportion(case: Path) -> dict[str, str]:
    """Overrides that scale the case's outlets, so that their shares add up to `outlets`."""
    found = re.findall(r"^(\w+) = \{.*share = ([\d.]+)", case.read_text(), re.MULTILINE)
    shares = {name: float(share) for name, share in found} | {"neptune_pass": NEPTUNE_PASS}
    total = sum(shares.values())
    return {f"side.{name}.share": f"outlets*{share / total}" for name, share in shares.items()}


def score(forecast: xr.Dataset) -> pd.DataFrame:
    """The band at each position that was reported after the forecast was made, in river miles."""
    later = forecast.swap_dims(observation_toe="time_of_toe").sel(
        time_of_toe=slice("2023-09-22", None)
    )
    members = river_mile(later["modelled_toe"]).dropna("realization").values
    reported = river_mile(later["observed_toe"]).values
    low, median, high = np.quantile(members, [0.05, 0.5, 0.95], axis=0)
    spread = abs(members[:, None] - members[None]).mean((0, 1))
    columns = {"reported": reported, "5%": low, "median": median, "95%": high}
    columns["CRPS"] = abs(members - reported).mean(0) - spread / 2
    return pd.DataFrame(columns, index=later["time_of_toe"].values)


def summarise(label: str, table: pd.DataFrame) -> str:
    def rms(errors: pd.Series) -> float:
        return float(np.sqrt((errors**2).mean()))

    reported = table["reported"]
    return (
        f"{label}: the median is {rms(table['median'] - reported):.1f} miles RMS off, "
        f"the CRPS is {table['CRPS'].mean():.1f} miles, and the 90% band holds "
        f"{reported.between(table['5%'], table['95%']).sum()} of {len(table)}. "
        f"A toe parked on the sill is {rms(SILL_MILE - reported):.1f} miles RMS off"
    )


def draw(fit: xr.Dataset, forecast: xr.Dataset) -> Figure:
    figure, ax = plt.subplots(figsize=(9, 4.4), layout="constrained")
    for result, label, colour in ((fit, "fit", "#6f6f6f"), (forecast, "forecast", "#1f5c99")):
        toe = river_mile(result["intrusion_length"])
        low, median, high = toe.quantile([0.05, 0.5, 0.95], "realization")
        ax.fill_between(result["time"], low, high, color=colour, alpha=0.25, lw=0)
        ax.plot(result["time"], median, color=colour, label=f"{label}: median and 5–95%")
    connected = river_mile(forecast["connected_intrusion_length"]).median("realization")
    ax.plot(forecast["time"], connected, ":", color="#1f5c99", label="forecast: connected wedge")
    for result, first, face, label in (
        (forecast, 1, "white", "reported later"),
        (fit, 0, "black", "reported, and fitted to"),
    ):
        when, mile = result["time_of_toe"][first:], river_mile(result["observed_toe"][first:])
        ax.plot(when, mile, "o", color="black", markerfacecolor=face, markersize=5, label=label)
    ax.axhline(SILL_MILE, color="#6b5b3e", lw=0.7, zorder=0, label="the sill")
    ax.xaxis.set_major_formatter(dates.DateFormatter("%b"))
    ax.set(ylabel="River mile of the toe", xmargin=0)
    ax.set_title("The Mississippi's salt wedge, forecast on 21 September 2023", loc="left")
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(loc="lower center", fontsize=8.5, frameon=False)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="for the results, which a second call takes up")
    parser.add_argument(
        "--case", type=Path, default=ROOT.parent / "shared/cases/mississippi_2023.toml"
    )
    parser.add_argument("--members", type=int, default=40)
    arguments = parser.parse_args()
    case, folder = arguments.case, arguments.folder.resolve()
    folder.mkdir(parents=True, exist_ok=True)

    common = outlets_in_proportion(case)
    prior = {"ensemble": {"members": arguments.members, "sample": PRIOR}, "time.end": ISSUED}
    began = time.process_time()
    fit = halocline.calibrate(case, folder / "fit.nc", overrides=common | prior, resume=True)
    print(fit.attrs["calibration"])
    print(f"The fit took {time.process_time() - began:.0f} s of processor time")

    onward = {"initial.from": {"file": folder / "fit.nc", "continue": True}}
    forecast = halocline.run(case, folder / "forecast.nc", overrides=common | onward, resume=True)
    table = score(forecast)
    print(table.round(1))
    print(summarise("In 2023", table.loc[:"2023"]))
    print(summarise("With January", table))
    draw(fit, forecast).savefig(folder / "mississippi-forecast.png", dpi=110)


if __name__ == "__main__":
    main()
