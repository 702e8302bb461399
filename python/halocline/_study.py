"""Fits a case to its observations, and tries it on finer grids."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from . import _core
from ._netcdf import load_result, open_result
from ._run import (
    Backend,
    CudaPath,
    Precision,
    RunWarning,
    Simd,
    Watcher,
    report_note,
    report_summary,
    stepping_options,
    watching,
)
from ._source import Case, prepared


def calibrate(
    case: Case,
    output: str | os.PathLike[str] | None = None,
    *,
    passes: int = 4,
    overrides: Mapping[str, Any] | None = None,
    backend: Backend = "auto",
    precision: Precision = "double",
    threads: int | None = None,
    overwrite: bool = False,
    resume: bool = False,
    progress: Watcher = None,
    decode_times: bool = True,
    simd: Simd = "auto",
    cuda_path: CudaPath = "auto",
    checkpoint_seconds: float | None = None,
) -> xr.Dataset:
    """Fits `ensemble.sample` to the observations, and returns the fitted members' result.

    It can start a forecast as `initial.from`. Its attribute `calibration` holds each parameter's
    prior and fitted range, as `halocline calibrate` prints them. A poor fit, and a parameter that
    the observations do not constrain, give a `RunWarning`.

    Args:
        passes: How often the ensemble is run and corrected. The fitted members then run once more.

    The other arguments are those of `run`.
    """
    if resume and output is None:
        raise _core.InputError("resume=True needs the `output` of the calibration to take up")
    options = stepping_options(backend, precision, threads, simd, cuda_path, checkpoint_seconds)
    options.overwrite = overwrite
    options.resume = resume
    with prepared(case, overrides) as source:
        options.output = source.folder / "result.nc" if output is None else Path(output)
        with watching(progress) as on_progress:
            fit = _core.calibrate(
                source.core,
                options,
                passes,
                on_progress,
                lambda note: report_note(source.tidy(note)),
            )
        loose = [f"{name} is not constrained by the observations" for name in fit.unconstrained]
        for doubt in [*loose, *fit.warnings]:
            warnings.warn(source.tidy(doubt), RunWarning, stacklevel=2)
        report_summary(fit.summary, source.tidy(str(fit.summary)))
        read = load_result if output is None else open_result
        result = read(options.output, decode_times=decode_times)
        result.attrs["calibration"] = source.tidy(str(fit))
        return result


def converge(
    case: Case,
    *,
    grids: int = 3,
    member: int = 0,
    overrides: Mapping[str, Any] | None = None,
    backend: Backend = "auto",
    precision: Precision = "double",
    threads: int | None = None,
    progress: Watcher = None,
    simd: Simd = "auto",
    cuda_path: CudaPath = "auto",
) -> pd.DataFrame:
    """Reruns one member on `grids` grids, each twice as fine as the last.

    Returns a row for each total at the end of the run. There is a column for each count of cells,
    and then the `order` of convergence, the estimated `error` on the case's own grid, and the
    `units`. Where the order is NaN, the error is only the greatest change seen.

    The other arguments are those of `run`.
    """
    options = stepping_options(backend, precision, threads, simd, cuda_path)
    options.member = member
    with prepared(case, overrides) as source, watching(progress) as on_progress:
        study = _core.converge(
            source.core, options, grids, on_progress, lambda note: report_note(source.tidy(note))
        )
    rows = [[*each.values, each.order or np.nan, each.error, each.units] for each in study.trends]
    columns: list[int | str] = [*study.cells, "order", "error", "units"]
    return pd.DataFrame(rows, index=[each.name for each in study.trends], columns=columns)
