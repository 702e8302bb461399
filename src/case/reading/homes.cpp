// The tables of a case. Each home is in the file of its name in case/tables.
#include "case/reading/part.hpp"

namespace halocline::casefile {

Home channel_home();
Home works_home();
Home physics_home();
Home salinity_home();
Home mixing_home();
Home friction_home();
Home entrainment_home();
Home numerics_home();
Home initial_home();
Home boundary_home();
Home side_home();
Home wind_home();
Home slips_home();  // in case/checking: it has no keys, and looks across the tables
Home time_home();
Home ensemble_home();
Home output_home();
Home observations_home();

std::vector<Home> homes() {
  std::vector<Home> all;
  // A home may use the parts of those before it while it reads, and any part afterwards.
  all.push_back(channel_home());
  all.push_back(works_home());
  all.push_back(physics_home());
  all.push_back(salinity_home());
  all.push_back(mixing_home());
  all.push_back(friction_home());
  all.push_back(entrainment_home());
  all.push_back(numerics_home());
  all.push_back(initial_home());
  all.push_back(boundary_home());
  all.push_back(side_home());
  all.push_back(wind_home());
  all.push_back(slips_home());
  all.push_back(time_home());
  all.push_back(ensemble_home());
  all.push_back(output_home());
  all.push_back(observations_home());
  return all;
}

}  // namespace halocline::casefile
