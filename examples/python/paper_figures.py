"""Redraws the experiments and the eigenvalue figure of Hernández-Dueñas and Balbás."""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import halocline
from halocline import plot

CASES = Path(__file__).parent.parent / "paper"
LABELS = {
    "surface": "Surface (m)",
    "interface": "Interface (m)",
    "lower_velocity": "Lower velocity (m/s)",
    "upper_velocity": "Upper velocity (m/s)",
    "lower_discharge": "Lower discharge (m³/s)",
    "upper_discharge": "Upper discharge (m³/s)",
    "lower_energy": "Lower energy (m²/s²)",
    "upper_energy": "Upper energy (m²/s²)",
}
LEVELS_AND_VELOCITIES = list(LABELS)[:4]
DISCHARGES_AND_ENERGIES = list(LABELS)[4:]


def run(name: str, overrides: dict[str, Any] | None = None) -> xr.Dataset:
    variables = {"output.variables": [*LABELS, "hyperbolic"]}
    return halocline.run(
        CASES / f"{name}.toml", overrides=variables | (overrides or {}), decode_times=False
    )


def at(result: xr.Dataset, time: float) -> xr.Dataset:
    return result.isel(realization=0).sel(time=time, method="nearest", tolerance=1e-9)


def remark(figure: Figure, text: str) -> Figure:
    figure.supxlabel(text, x=0.01, ha="left", fontsize=9)
    return figure


def compare(title: str, states: dict[str, xr.Dataset], names: Sequence[str]) -> Figure:
    """A panel for each of four variables, with a line for each state."""
    figure, axes = plt.subplots(2, 2, figsize=(10, 6), sharex=True, layout="constrained")
    figure.suptitle(title, x=0.01, ha="left", fontweight="bold")
    for ax, name in zip(axes.flat, names, strict=True):
        for label, state in states.items():
            ax.plot(state["x"], state[name], lw=1.2, label=label)
        ax.set(ylabel=LABELS[name], xmargin=0)
        ax.ticklabel_format(useOffset=False)
        ax.spines[["top", "right"]].set_visible(False)
    for ax in axes[-1]:
        ax.set_xlabel("Distance along the channel (m)")
    axes[0, 1].legend(fontsize=8.5)
    return figure


def sequence(result: xr.Dataset, times: Sequence[float]) -> Figure:
    """The profile and the velocities, a row for each time."""
    size = (12, 0.6 + 2.2 * len(times))
    figure, axes = plt.subplots(len(times), 2, figsize=size, layout="constrained", squeeze=False)
    figure.suptitle(result.attrs["title"], x=0.01, ha="left", fontweight="bold")
    for (left, right), time in zip(axes, times, strict=True):
        plot.profile(result, time=time, ax=left)
        plot.velocities(result, time=time, ax=right)
    for ax in axes[:-1].flat:
        ax.set_xlabel("")
    return figure


def eigenvalues() -> Figure:
    """Both small parameters grow together: δ = (u₂ − u₁)/c̄ and ε = 1 − density_ratio."""
    small = np.linspace(0, 0.5, 101)
    celerity = np.sqrt(9.81 * (1.5 + 2) / 2)
    state = halocline.State(
        lower_area=1.5,
        upper_area=2,
        interface_width=1.4,
        surface_width=2,
        lower_velocity=1,
        upper_velocity=1 + small * celerity,
        density_ratio=1 - small,
    )
    figure, ax = plt.subplots(figsize=(8, 5), layout="constrained")
    for label, speeds, colour, dashes in (
        ("exact", state.eigenvalues(), "black", "-"),
        ("external approximation", state.approximate_external_eigenvalues(), "C1", "--"),
        ("internal approximation", state.approximate_internal_eigenvalues(), "C0", "--"),
        ("bounds", state.eigenvalue_bounds(), "C3", ":"),
    ):
        ax.plot(small, np.real(speeds), color=colour, ls=dashes, lw=1.4)[0].set_label(label)
    ax.set(xlabel="δ = ε (dimensionless)", ylabel="Wave speed (m/s)", xmargin=0)
    ax.spines[["top", "right"]].set_visible(False)
    figure.suptitle("Eigenvalues", x=0.01, ha="left", fontweight="bold")
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    return figure


def internal_waves() -> Iterator[tuple[str, Figure]]:
    """The settled wave, and two runs that start from it."""
    wave = run("internal_wave")
    end = float(wave["time"][-1])
    yield "internal_wave", sequence(wave, [end])
    yield "internal_wave_3d", plot.channel_3d(wave)

    onward = {"initial": {"from": wave}, "time.end": 0.2}
    states = {
        f"{kind} reconstructed": at(
            run("internal_wave", onward | {"numerics.reconstruction": kind}), 0.2
        )
        for kind in ("areas", "levels")
    }
    title = "The settled wave after 0.2 s, with and without well-balance"
    yield "internal_wave_unbalanced", compare(title, states, DISCHARGES_AND_ENERGIES)

    hump = 0.2 * (abs(wave["x"] - 0.15) < 0.05)
    start = {"initial": {"from": wave.assign(interface=wave["interface"] + hump)}}
    perturbed = run("perturbed_internal_wave", start | {"time.end": 10.0})
    yield "perturbed_internal_wave", sequence(perturbed, perturbed["time"].values.tolist())


def gravity_current() -> Figure:
    """The last profile also shows the same current without entrainment."""
    result = run("gravity_current")
    times = result["time"].values.tolist()
    figure = sequence(result, times)
    twin = at(run("gravity_current", {"parameters.mixing": 0.0}), times[-1])
    figure.axes[2 * len(times) - 2].plot(twin["x"], twin["interface"], "k--", lw=1.2)
    return remark(figure, "Dashed: the interface without entrainment.")


def figures() -> Iterator[tuple[str, Figure]]:
    yield "eigenvalues", eigenvalues()

    grids = {
        f"{cells:,} cells": at(run("riemann", {"channel.cells": cells}), 0.12)
        for cells in (1000, 2000, 10000)
    }
    yield "riemann", compare("Riemann problem, t = 0.12 s", grids, LEVELS_AND_VELOCITIES)

    rest = run("rest")
    states = {f"t = {time} s": at(rest, time) for time in (0, 0.03, 0.1, 5)}
    yield "rest", compare(rest.attrs["title"], states, LEVELS_AND_VELOCITIES)
    yield "rest_3d", plot.channel_3d(rest, time=0)

    states = {
        f"{kind} reconstructed": at(run("rest_unbalanced", {"numerics.reconstruction": kind}), 0.1)
        for kind in ("areas", "levels")
    }
    title = "Still water with and without well-balance, t = 0.1 s"
    yield "rest_unbalanced", compare(title, states, LEVELS_AND_VELOCITIES)

    yield from internal_waves()

    lock = run("lock_exchange")
    yield "lock_exchange", sequence(lock, lock["time"].values.tolist())
    yield "lock_exchange_3d", plot.channel_3d(lock, time=1)
    yield "gravity_current", gravity_current()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the figures go")
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    for name, figure in figures():
        figure.savefig(folder / f"{name}.png", dpi=130)
        plt.close(figure)
        print(f"Drew {folder / name}.png")


if __name__ == "__main__":
    main()
