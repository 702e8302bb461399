"""Ensembles of two-layer shallow-water flow along channels of any cross-section."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from . import plot
    from ._core import InputError, Progress, info, selftest
    from ._run import RunWarning, check, merge, run
    from ._study import calibrate, converge
    from ._waves import State

    __version__: str

__all__ = [
    "InputError",
    "Progress",
    "RunWarning",
    "State",
    "calibrate",
    "check",
    "converge",
    "info",
    "merge",
    "plot",
    "run",
    "selftest",
]

EXAMPLES = Path(__file__).with_name("examples")
"""The folder of example cases and scripts."""

# Loaded on first use: the command starts without xarray, and pictures need no compiled module.
_HOMES = {
    "._core": ("InputError", "Progress", "info", "selftest"),
    "._run": ("RunWarning", "check", "merge", "run"),
    "._study": ("calibrate", "converge"),
    "._waves": ("State",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "plot":
            return import_module(".plot", __name__)
        if name == "__version__":
            return import_module("._core", __name__).version()
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(home, __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "EXAMPLES", "__version__"]
