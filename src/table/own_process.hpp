// HDF5 trusts the sizes and addresses in a file, so a damaged one can crash it or make it loop for
// ever. It is therefore left to a child process.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace halocline {

using Reply = std::vector<std::string>;

/// What `work` returns in a child process; nothing if the child dies or computes for longer than
/// `seconds`. An InputError is passed on. Where no child can be made, `work` runs in this process.
std::optional<Reply> in_own_process(const std::function<Reply()>& work, unsigned seconds);

}  // namespace halocline
