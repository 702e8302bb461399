#include "case/starter.hpp"

namespace halocline {

std::string starter_text() {
  return R"toml(# A Halocline case. Try `halocline check` on it, then `halocline run` and `halocline plot`.
# Units are SI, and levels are positive up. Any number may be a formula in quotes.
title = "Tidal salt wedge"

[parameters]                  # named numbers for any formula; an ensemble varies them
river = 600.0                 # m3/s
tide = 0.3                    # amplitude, m

[channel]
x = [0.0, 20000.0]            # the sea is on the left here
cells = 200
bed = "-10 + 1e-4*x"          # in x
width = "120 + 8*(z - bed)"   # in x, z and bed
# sections = "survey.csv"     # instead of bed and width: CSV, HEC-RAS or MASCARET
# reach = "Lower Reach"       # where the file holds several

[salinity]                    # each layer carries its own, in g/kg, which sets its density
# dispersion = 50.0           # m2/s along the channel

[mixing]                      # remove for none
upward = 3.5e-4               # the river lifts salt water; fit this to your site

[friction]                    # remove for none
bed_manning = 0.02            # in x
interface_drag = 4e-4

[initial]                     # in x and bed
surface = 0.0
interface = "max(bed, -4 - x/1500)"   # at or under the bed, there is no lower layer
upper_discharge = "-river"    # positive toward increasing x
lower_salinity = 30.0

[boundary.left]
type = "open"                 # or "wall", "periodic", "extrapolate", "state"
surface = "tide*sin(2*pi*t/44712)"    # or { file = "tide.csv", offset = -0.8 }
interface = "critical"        # a river mouth
lower_salinity = 30.0         # of the sea

[boundary.right]
type = "open"
inflow = "river"              # positive into the channel; or { file = "gauge.txt", units = "cfs" }
lower_inflow = 0.0

[side.intake]                 # a tributary, outlet or intake, under any name
x = 6050.0
inflow = -5.0                 # negative to withdraw; or share = 0.1, of the river

# [works.sill]                # remove the marks to build a sill after a day
# x = [4900.0, 5100.0]
# fill_to = -6.5              # or dredge_to, with a width
# from = "1 d"

[time]
end = "2 d"                   # seconds, a duration, or a date
# start = 2014-03-08T00:00:00Z        # needed by dates and by dated series

[numerics]
stepping = "implicit"         # long steps; use "explicit" where surface waves are the question

[output]
every = "1 h"
# variables = ["interface", "intrusion_length"]
# gauges = { mouth = 0.0, intake = 6050.0 }
# gauge_every = "5 min"

# [ensemble]                  # remove the marks to run 64 river flows
# members = 64
# seed = 1
# [ensemble.sample]
# river = { uniform = [450, 900] }    # or normal = [mean, sd], lognormal = [median, sd_of_log]
)toml";
}

}  // namespace halocline
