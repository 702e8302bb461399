"""Turns a case given in Python into what the library reads: TOML text and CSV files."""

import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import quote

import numpy as np
import pandas as pd
import xarray as xr

from . import _core, _initial, _toml
from ._core import InputError
from ._wording import for_python

Case = str | os.PathLike[str] | Mapping[str, Any]

_DICT_NAME = "case"
_SERIES_KEY = re.compile(
    r"boundary\.\w+\.\w+|side\.[^.]+\.(inflow|salinity|share)|wind\.(stress|speed)"
)
_PROFILE_KEY = re.compile(r"(observations\.[^.]+|friction\.bed_manning)\.file")
_FILE_KEY = re.compile(
    rf"channel\.sections|ensemble\.table|({_SERIES_KEY.pattern})\.file|{_PROFILE_KEY.pattern}"
)
# These name a file, or else hold a table of the case itself.
_RESULT_KEY = re.compile(r"initial\.from(\.file)?")
_PATH_KEY = re.compile(rf"boundary\.\w+\.\w+\.constituents|{_RESULT_KEY.pattern}")
_FIELD_KEY = re.compile(r"initial\.(surface|interface|(lower|upper)_\w+)")


class Source:
    """A case and the files made for it, which last as long as `folder`."""

    def __init__(self, case: Case, overrides: Mapping[str, Any], folder: Path) -> None:
        self.folder = folder
        self._from_dict = isinstance(case, Mapping)
        if isinstance(case, Mapping):
            path, text = folder / _DICT_NAME, _toml.document(self._with_files(case, ""))
        else:
            path, text = Path(case), None
        settings = [
            f"{key}={_toml.value(self._with_files(item, key), key)}"
            for key, item in overrides.items()
        ]
        self.core = _core.CaseSource(path, text, settings)

    def tidy(self, message: str) -> str:
        """A message without the names and lines of files that the user never saw."""
        message = re.sub(rf"({re.escape(str(self.folder))}/[-\w.%~]+?)\.csv\b", r"\1", message)
        message = re.sub(rf"{re.escape(str(self.folder / _DICT_NAME))}(, line \d+)?: ", "", message)
        return for_python(message.replace(f"{self.folder}/", ""))

    def _with_files(self, item: Any, key: str) -> Any:
        """`item`, with each table in it written to a file and replaced by that file's name."""
        names_a_file = _FILE_KEY.fullmatch(key)
        if isinstance(item, str | os.PathLike) and (names_a_file or _PATH_KEY.fullmatch(key)):
            return Path(item).absolute() if self._from_dict else item
        if names_a_file and item is not None:
            path = self.folder / f"{quote(key.removesuffix('.file'), safe='')}.csv"
            _write_csv(_table(item, key), path)
            # A name that is the same in every run lets the run be resumed.
            return path.name if self._from_dict else path
        if _RESULT_KEY.fullmatch(key) and isinstance(item, xr.Dataset):
            path = self.folder / "the_earlier_result"
            _initial.write_result(item, path)
            return path.name if self._from_dict else path
        if _FIELD_KEY.fullmatch(key):
            return _initial.field(item, key)
        if _SERIES_KEY.fullmatch(key) and _is_series(item):
            item = {"file": item}
        if not isinstance(item, Mapping):
            return item
        for name in item:
            if not isinstance(name, str):
                raise InputError(f"{key or 'case'}: the key {name!r} must be a string")
        return {name: self._with_files(item[name], f"{key}.{name}".lstrip(".")) for name in item}


@contextmanager
def prepared(case: Case, overrides: Mapping[str, Any] | None) -> Iterator[Source]:
    with TemporaryDirectory(prefix="halocline-") as folder:
        source = Source(case, overrides or {}, Path(folder))
        with reworded(source.tidy):
            yield source


@contextmanager
def reworded(reword: Callable[[str], str]) -> Iterator[None]:
    """Passes the library's errors through `reword`."""
    try:
        yield
    except InputError as error:
        raise InputError(reword(str(error))) from None
    except RuntimeError as error:
        if type(error) is RuntimeError and reword(str(error)) != str(error):
            error.args = (reword(str(error)),)
        raise


def _is_series(item: object) -> bool:
    return isinstance(item, xr.Dataset | list | tuple) or getattr(item, "ndim", 0) > 0


def _table(item: Any, key: str) -> pd.DataFrame:
    if isinstance(item, xr.DataArray) and item.ndim == 1:
        item = item.to_series()
    elif isinstance(item, xr.Dataset):
        item = item.to_dataframe()
    try:
        if key == "ensemble.table":
            return _named_columns(item, None)
        if key == "channel.sections":
            table = _named_columns(item, ["x", "station", "elevation"])
            return table.reset_index() if any(table.index.names) else table
        if _PROFILE_KEY.fullmatch(key) and "x" in getattr(getattr(item, "index", ()), "names", ()):
            return pd.DataFrame(item).rename(columns={0: "value"}).reset_index()
        return _series(item)
    except (TypeError, ValueError) as error:
        raise InputError(f"{key.removesuffix('.file')}: {error}") from None


def _named_columns(item: Any, plain_columns: list[str] | None) -> pd.DataFrame:
    """A table; an array without names is taken to hold `plain_columns`."""
    if isinstance(item, pd.DataFrame | pd.Series):
        return pd.DataFrame(item)
    if isinstance(item, Mapping):
        return pd.DataFrame(dict(item))
    array = np.asarray(item)
    if array.dtype.names:
        return pd.DataFrame(array)
    wanted = "give a path, a DataFrame, a dict of columns or a structured array"
    if plain_columns is None:
        raise ValueError(f"the columns need the parameters' names; {wanted}")
    if array.ndim != 2 or array.shape[1] != len(plain_columns):
        raise ValueError(
            f"an array of shape {array.shape} is not rows of ({', '.join(plain_columns)}); {wanted}"
        )
    return pd.DataFrame(array, columns=plain_columns).infer_objects()


def _series(item: Any) -> pd.DataFrame:
    if isinstance(item, tuple) and len(item) == 2:
        item = pd.Series(np.asarray(item[1]), index=pd.Index(item[0]))
    if isinstance(item, pd.Series):
        item = item.to_frame("value" if item.name is None else item.name)
    table = _named_columns(item, ["time", "value"])
    indexed = isinstance(table.index, pd.DatetimeIndex | pd.TimedeltaIndex)
    if not indexed and table.shape[1] > 1 and table.index.name is None:
        return table
    if (
        isinstance(table.index, pd.RangeIndex)
        and table.index.name is None
        and table.index.step == 1
    ):
        raise ValueError("the values have no times; index them by seconds or dates")
    return table.rename_axis("time").reset_index()


def _write_csv(table: pd.DataFrame, path: Path) -> None:
    """Writes every number with all its digits, and a missing one as a blank."""
    table = table.copy()
    for position, (_, column) in enumerate(table.items()):
        if column.dtype.kind == "m":
            column = pd.Series(column.to_numpy() / np.timedelta64(1, "s"))
        elif column.dtype.kind == "M":
            column = column.map(pd.Timestamp.isoformat, na_action="ignore")
        elif column.dtype.kind in "bf":
            column = column.astype(np.float64)
        table.isetitem(position, column.to_numpy())
    table.to_csv(path, index=False, encoding="utf-8")
