// What `halocline plot CASE.toml` draws: a member's channel, works, start and forcing.
#pragma once

#include <cstddef>
#include <string>

#include "case/case.hpp"

namespace halocline::casefile {

class Builder;
struct Model;
struct Review;

/// As JSON, which python/halocline/plot/_case.py reads.
std::string preview(const Case& setup, const Model& model, const Builder& builder,
                    const Review& review, std::size_t member);

}  // namespace halocline::casefile
