#pragma once

#include <memory>

#include "ensemble/cluster.hpp"

namespace halocline::cli {

bool built_with_mpi();

/// Null, without touching MPI, unless a launcher started this process as one of several. Warns
/// if they cannot reach each other and may all want one file.
std::unique_ptr<ensemble::Cluster> join_cluster(const CaseSource& source,
                                                const RunOptions& options);

}  // namespace halocline::cli
