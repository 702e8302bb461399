"""Times as a user gives them: seconds, a duration or a date."""

import re
from datetime import date, timedelta

import numpy as np
import pandas as pd

Time = float | str | date | timedelta | np.datetime64 | np.timedelta64

_SECONDS = {
    spelling: size
    for size, spellings in {
        1: "s sec second seconds",
        60: "min minute minutes",
        3600: "h hr hour hours",
        86400: "d day days",
    }.items()
    for spelling in spellings.split()
}


def utc(moment: str | date | np.datetime64) -> np.datetime64:
    """A date without a time zone is taken as UTC."""
    stamp = pd.Timestamp(moment)
    return np.datetime64((stamp.tz_convert(None) if stamp.tzinfo else stamp).isoformat(), "us")


def seconds_since(start: np.datetime64 | None, time: Time) -> float:
    """Raises ValueError, with the remedy, for what is not a time of a run with this start."""
    if isinstance(time, timedelta | np.timedelta64):
        return pd.Timedelta(time).total_seconds()
    if isinstance(time, str) and not re.match(r"\s*\d{4}-\d\d-\d\d", time):
        return _duration(time)
    if not isinstance(time, str | date | np.datetime64):
        return float(time)
    if start is None:
        raise ValueError("the run has no dates; give seconds since its start, or such as '12 h'")
    return float((utc(time) - start) / np.timedelta64(1, "s"))


def _duration(text: str) -> float:
    found = re.fullmatch(r"\s*([-+]?\d*\.?\d+\.?(?:e[-+]?\d+)?)\s*([a-z]*)\s*", text.lower())
    if not found or (found[2] or "s") not in _SECONDS:
        raise ValueError("give seconds, a duration such as '12 h', or a date such as 2023-09-27")
    return float(found[1]) * _SECONDS[found[2] or "s"]
