"""The scenarios of an ensemble: members that share the values of a grid are drawn together."""

import math
from collections.abc import Sequence

import numpy as np

from ._result import PlotError, Result

By = str | Sequence[str] | None

MOST_SCENARIOS = 6


def scenarios(data: Result, by: By, member: int | None = None) -> list[Result]:
    """One result for each scenario, or else the whole of it."""
    names = _dividing_names(data, by)
    if member is not None or not names:
        return [data]
    values = np.column_stack([data.parameter(name) for name in names])
    points, index = np.unique(values, axis=0, return_inverse=True)
    return [
        data.part(
            np.flatnonzero(index.ravel() == i),
            ", ".join(f"{name} = {value:g}" for name, value in zip(names, point, strict=True)),
        )
        for i, point in enumerate(points)
    ]


def _dividing_names(data: Result, by: By) -> list[str]:
    def count(names: list[str]) -> int:
        return math.prod(len(np.unique(data.parameter(name))) for name in names)

    if by is None:
        # A long sweep is an ensemble in itself, and stays pooled.
        names: list[str] = []
        for name in str(data.data.attrs.get("grid_parameters", "")).split():
            if name in data.parameters and count(names) < count([*names, name]) <= MOST_SCENARIOS:
                names.append(name)
        return names
    names = [by] if isinstance(by, str) else list(by)
    if count(names) > MOST_SCENARIOS:
        raise PlotError(
            f"{' and '.join(names)} would make {count(names)} scenarios, and at most "
            f"{MOST_SCENARIOS} are drawn; choose a parameter that takes fewer values"
        )
    return names
