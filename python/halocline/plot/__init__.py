"""Pictures of a result, which is given as a path or as an xarray.Dataset.

Each function returns its Matplotlib figure, and draws into `ax` if given one. A time is seconds
since the start, a duration such as "12 h", or a date. A `member` is a value of the `realization`
coordinate. `by` names the parameters whose values make scenarios: by default those of
`[ensemble.grid]`, while `by=()` pools all members.
"""

from ._along import salinities, velocities, xt
from ._case import case
from ._compose import animation, overview
from ._decision import arrival, chance
from ._gauges import gauges
from ._observed import observations
from ._profile import profile
from ._result import PlotError
from ._series import intrusion, sensitivity, total
from ._shape import channel_3d, section

__all__ = [
    "PlotError",
    "animation",
    "arrival",
    "case",
    "chance",
    "channel_3d",
    "gauges",
    "intrusion",
    "observations",
    "overview",
    "profile",
    "salinities",
    "section",
    "sensitivity",
    "total",
    "velocities",
    "xt",
]
