"""Runs, checks and merges cases."""

import logging
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

import xarray as xr

from . import _core
from ._netcdf import load_result, open_result
from ._progress import ProgressBar, is_watched
from ._source import Case, prepared, reworded
from ._wording import for_python

Backend = Literal["auto", "cpu", "cuda"]
Precision = Literal["double", "single"]
Simd = Literal["auto", "avx512", "avx2", "portable", "scalar"]
CudaPath = Literal["auto", "staged", "resident", "tiled"]
Watcher = bool | Callable[[_core.Progress], object] | None

_log = logging.getLogger("halocline")


class RunWarning(UserWarning):
    """Something that may make a result wrong, or members that failed."""

    __module__ = "halocline"


def run(
    case: Case,
    output: str | os.PathLike[str] | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    backend: Backend = "auto",
    precision: Precision = "double",
    threads: int | None = None,
    overwrite: bool = False,
    resume: bool = False,
    shard: tuple[int, int] = (0, 1),
    member: int | None = None,
    progress: Watcher = None,
    decode_times: bool = True,
    simd: Simd = "auto",
    cuda_path: CudaPath = "auto",
    checkpoint_seconds: float | None = None,
) -> xr.Dataset:
    """Runs a case, and returns what `halocline run` writes.

    Args:
        case: A case file, or a dict with its keys. In a dict, arrays and DataFrames may stand
            for the sections, a series, initial fields, observations and the member table, and a
            Dataset for `initial.from`.
        output: A file to keep the result in, which is then read as needed. Without one the
            result is held in memory.
        overrides: Values by dotted key, as for `--set`: `{"channel.cells": 800}`.
        progress: Whether to show a bar, or a function to call about ten times a second. By
            default a terminal or a notebook shows one after a second.
        decode_times: With False, `time` is in seconds rather than dates.

    The other arguments are the options of `halocline run`.

    Raises:
        InputError: The case or an argument is bad. Nothing has been written.
        KeyboardInterrupt: On Ctrl-C. With an `output`, `resume=True` takes the run up again.
    """
    if resume and output is None:
        raise _core.InputError("resume=True needs the `output` of the run to take up")
    options = stepping_options(backend, precision, threads, simd, cuda_path, checkpoint_seconds)
    options.overwrite = overwrite
    options.resume = resume
    options.shard = _core.Shard(*shard)
    options.member = member

    with prepared(case, overrides) as source:
        options.output = source.folder / "result.nc" if output is None else Path(output)
        with watching(progress) as on_progress:
            summary = _core.run(
                source.core, options, on_progress, lambda note: report_note(source.tidy(note))
            )
        report_summary(summary, source.tidy(str(summary)))
        read = load_result if output is None else open_result
        return read(options.output, decode_times=decode_times)


def check(case: Case, *, overrides: Mapping[str, Any] | None = None) -> str:
    """Reads everything and runs nothing. Returns what was understood and the run's size."""
    with prepared(case, overrides) as source:
        return source.tidy(_core.check(source.core))


def merge(
    shards: Iterable[str | os.PathLike[str]],
    output: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    decode_times: bool = True,
) -> xr.Dataset:
    """Joins the results of every shard of one run into `output`, and opens it."""
    with reworded(for_python):
        summary = _core.merge(list(shards), output, overwrite)
    report_summary(summary, for_python(str(summary)))
    return open_result(output, decode_times=decode_times)


def stepping_options(
    backend: Backend,
    precision: Precision,
    threads: int | None,
    simd: Simd,
    cuda_path: CudaPath,
    checkpoint_seconds: float | None = None,
) -> _core.RunOptions:
    options = _core.RunOptions()
    options.backend = backend
    options.precision = precision
    options.simd = simd
    options.cuda_path = cuda_path
    options.threads = threads or 0
    if checkpoint_seconds is not None:
        options.checkpoint_seconds = checkpoint_seconds
    return options


@contextmanager
def watching(progress: Watcher) -> Iterator[Callable[[_core.Progress], object]]:
    """The function to tell of progress: the caller's own, a bar, or one that does nothing."""
    bar = ProgressBar(eager=progress is True)
    if not callable(progress):
        shown = is_watched() if progress is None else progress
        progress = bar if shown else lambda _: None
    try:
        yield progress
    finally:
        bar.close()


def report_note(note: str) -> None:
    if note.startswith("warning: "):
        # Past this function, the callback and `run`.
        warnings.warn(note.removeprefix("warning: "), RunWarning, stacklevel=4)
    else:
        _log.info(note)


def report_summary(summary: _core.Summary, text: str) -> None:
    if summary.failed or summary.members_with_shortfall or summary.members_at_river_end:
        warnings.warn(text.strip(), RunWarning, stacklevel=3)
    else:
        _log.info(text.strip())
