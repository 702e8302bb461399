// For tests that are compiled with HALOCLINE_MPIEXEC.
#pragma once

#include "program.hpp"

namespace halocline::testing {

/// Open MPI's settings for one small machine. It does not free all that it allocates.
inline Words mpi_launcher(const char* ranks) {
  return {"env",
          "OMPI_ALLOW_RUN_AS_ROOT=1",
          "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1",
          "OMPI_MCA_rmaps_base_oversubscribe=1",
          "PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe",
          "OMPI_MCA_pml=ob1",
          "OMPI_MCA_btl=^tcp,openib,ofi,uct",
          "ASAN_OPTIONS=detect_leaks=0",
          HALOCLINE_MPIEXEC,
          "-n",
          ranks};
}

}  // namespace halocline::testing
