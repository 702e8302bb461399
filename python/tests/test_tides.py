"""A tide from constituents is the one that UTide predicts from them."""

import datetime

import numpy as np
import pandas as pd
import pytest
import utide
from utide._ut_constants import constit_index_dict, ut_constants
from utide.utilities import Bunch

import halocline

CONSTITUENTS = {
    "M2": [0.8, 10.0],
    "S2": [0.25, 45.0],
    "N2": [0.15, 350.0],
    "K2": [0.07, 40.0],
    "L2": [0.03, 25.0],
    "K1": [0.3, 200.0],
    "O1": [0.2, 185.0],
    "P1": [0.1, 198.0],
    "Q1": [0.04, 170.0],
    "M4": [0.05, 300.0],
    "MS4": [0.03, 100.0],
    "MK3": [0.02, 60.0],
}


def by_utide(dates: pd.DatetimeIndex) -> np.ndarray:
    index = np.array([constit_index_dict[name] for name in CONSTITUENTS])
    amplitudes, phases = np.array(list(CONSTITUENTS.values())).T
    options = Bunch(twodim=False, notrend=True, nodiagn=True, prefilt=[])
    options.update(nodsatlint=False, nodsatnone=False, gwchlint=False, gwchnone=False)
    known = Bunch(frq=ut_constants.const.freq[index], lind=index, lat=40.0, opt=options)
    known.reftime = dates[0].toordinal()
    fit = Bunch(name=np.array(list(CONSTITUENTS)), A=amplitudes, g=phases, mean=0.0, aux=known)
    return utide.reconstruct(dates, fit, min_SNR=0, min_PE=0, verbose=False).h


# The moon's node goes round in 18.6 years.
@pytest.mark.parametrize("year", [1997, 2006, 2011, 2020, 2034])
def test_the_sea_follows_utide(year: int) -> None:
    start = datetime.datetime(year, 3, 5, 7, 30, tzinfo=datetime.timezone.utc)
    dates = pd.date_range(start.replace(tzinfo=None), periods=49, freq="h")
    expected = by_utide(dates)
    # So short and deep a basin stands level with the sea.
    result = halocline.run(
        {
            "channel": {"x": [0.0, 200.0], "cells": 4, "bed": -50.0, "width": 100.0},
            "physics": {"density_ratio": 0.98},
            "initial": {"surface": float(expected[0]), "interface": "bed"},
            "boundary": {"left": {"type": "open", "surface": {"constituents": CONSTITUENTS}}},
            "time": {"start": start, "end": 48 * 3600.0},
            "output": {"every": 3600.0},
        }
    )
    surface = result.surface.isel(x=0).squeeze().to_numpy()
    # UTide's nodal corrections take in more of the tidal potential than Schureman's do, which
    # moves each of these constituents by up to 2% of its amplitude, and M2 by 0.3%.
    assert np.abs(surface - expected).max() < 0.007
