#include "study/pass.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "output/comparison.hpp"
#include "output/names.hpp"
#include "output/netcdf_file.hpp"

namespace halocline::study {
namespace {

/// No member goes further into a prior's tail: one in 300,000 is as far out.
constexpr double farthest_score = 4.5;
/// A spread of scores above this, against the prior's 1, has learnt next to nothing.
constexpr double unconstrained_spread = 0.8;
/// A mean score beyond this is outside the prior's 95% range.
constexpr double edge_score = 1.96;
constexpr double entangled_correlation = 0.9;

/// Each of the sorted values stands for the middle of its equal share of the probability.
double sample_quantile(std::vector<double> values, double probability) {
  std::ranges::sort(values);
  const auto count = static_cast<double>(values.size());
  const double position = std::clamp(probability * count - 0.5, 0.0, count - 1);
  const auto below = static_cast<std::size_t>(position);
  return std::lerp(values[below], values[std::min(below + 1, values.size() - 1)],
                   position - std::floor(position));
}

double column_mean(const MemberRows& rows, std::size_t column) {
  double sum = 0;
  for (const std::vector<double>& row : rows) sum += row[column];
  return sum / static_cast<double>(rows.size());
}

double covariance(const MemberRows& rows, std::size_t a, std::size_t b) {
  const double mean_a = column_mean(rows, a);
  const double mean_b = column_mean(rows, b);
  double sum = 0;
  for (const std::vector<double>& row : rows) sum += (row[a] - mean_a) * (row[b] - mean_b);
  return sum / static_cast<double>(rows.size() - 1);
}

/// A member without a value at an observation, as where it has no water, gets the others' mean,
/// which moves it neither way.
void fill_residual_gaps(MemberRows& residuals) {
  for (std::size_t column = 0; column < residuals.front().size(); ++column) {
    double sum = 0;
    double count = 0;
    for (const std::vector<double>& row : residuals) {
      if (std::isnan(row[column])) continue;
      sum += row[column];
      ++count;
    }
    for (std::vector<double>& row : residuals) {
      if (std::isnan(row[column])) row[column] = count > 0 ? sum / count : 0;
    }
  }
}

}  // namespace

ParameterColumns read_parameters(const std::filesystem::path& result, const Case& setup) {
  const auto file = output::NetcdfFile::open_to_read(result);
  ParameterColumns columns;
  for (const Prior& prior : setup.priors()) {
    const std::optional<int> variable = file.find(prior.name);
    if (!variable || file.length("realization") != setup.member_count()) {
      throw InputError(fmt::format(
          "cannot resume from {}: its members or parameters are not this case's. Run it as it was, "
          "or start again with --overwrite instead",
          result.string()));
    }
    columns.push_back(file.read(*variable, {0}, {setup.member_count()}));
  }
  return columns;
}

Pass::Pass(const std::filesystem::path& result, const Case& setup)
    : setup_(setup), priors_(setup.priors()), values_(read_parameters(result, setup)) {
  const auto file = output::NetcdfFile::open_to_read(result);
  const output::StoredNames stored(file);
  const std::vector<double> status =
      file.read(file.variable("status"), {0}, {setup.member_count()});
  for (std::size_t member = 0; member < status.size(); ++member) {
    if (status[member] != static_cast<double>(output::MemberStatus::finished)) continue;
    finished_.push_back(member);
    std::vector<double>& scores = scores_.emplace_back();
    for (std::size_t i = 0; i < priors_.size(); ++i) {
      scores.push_back(priors_[i].distribution.score_of(values_[i][member]));
    }
    std::vector<double>& residuals = residuals_.emplace_back();
    for (const Observations& set : setup.observations()) {
      const std::vector<double> modelled =
          file.read(file.variable(stored(output::SetNames(set.name).modelled)), {member, 0},
                    {1, set.values.size()});
      for (std::size_t i = 0; i < modelled.size(); ++i) {
        residuals.push_back(
            modelled[i] == output::fill_value ? NAN : (modelled[i] - set.values[i]) / *set.error);
      }
    }
  }
  if (finished_.size() < priors_.size() + 2) {
    throw std::runtime_error(fmt::format(
        "only {} of {} members finished, which is too few to fit; see their status and parameters "
        "in {}, and narrow [ensemble.sample]",
        finished_.size(), status.size(), result.string()));
  }
  fill_residual_gaps(residuals_);
}

double Pass::typical_squares(std::size_t first, std::size_t count) const {
  std::vector<double> sums;
  for (const std::vector<double>& row : residuals_) {
    double& sum = sums.emplace_back();
    for (std::size_t i = first; i < first + count; ++i) sum += row[i] * row[i];
  }
  return sample_quantile(std::move(sums), 0.5);
}

double Pass::typical_misfit() const {
  const std::size_t count = residuals_.front().size();
  return std::sqrt(typical_squares(0, count) / static_cast<double>(count));
}

/// A prior may reach values that the case refuses, such as a negative drag. The member then goes
/// only part of the way there from `fallback`, a row of the scores that were run.
std::vector<double> Pass::values_at(std::vector<double> scores, std::size_t member,
                                    std::size_t fallback) const {
  constexpr int most_halvings = 8;
  std::vector<double> values(priors_.size());
  for (int halvings = 0; halvings < most_halvings; ++halvings) {
    for (std::size_t i = 0; i < priors_.size(); ++i) {
      scores[i] = std::clamp(scores[i], -farthest_score, farthest_score);
      values[i] = priors_[i].distribution.at_score(scores[i]);
      scores[i] = (scores[i] + scores_[fallback][i]) / 2;
    }
    if (setup_.accepts(member, values)) return values;
  }
  for (std::size_t i = 0; i < priors_.size(); ++i) values[i] = values_[i][finished_[fallback]];
  return values;
}

ParameterColumns Pass::corrected(double& weight_left, int passes_left) const {
  MemberRows moved = scores_;
  weight_left -= smooth(moved, residuals_, weight_left, passes_left);
  std::vector<double> mean(priors_.size());
  for (std::size_t i = 0; i < priors_.size(); ++i) mean[i] = column_mean(moved, i);

  ParameterColumns columns(priors_.size());
  std::size_t row = 0;
  for (std::size_t member = 0; member < setup_.member_count(); ++member) {
    std::vector<double> values;
    if (row < finished_.size() && finished_[row] == member) {
      values = values_at(moved[row], member, row);
      ++row;
    } else {
      // The difference of two members, over √2, has the spread of one about their mean.
      const std::size_t failed = member - row;
      const std::size_t a = failed % moved.size();
      const std::size_t b = (a + 1 + failed / moved.size() % (moved.size() - 1)) % moved.size();
      std::vector<double> scores = mean;
      for (std::size_t i = 0; i < scores.size(); ++i) {
        scores[i] += (moved[a][i] - moved[b][i]) / std::numbers::sqrt2;
      }
      values = values_at(std::move(scores), member, a);
    }
    for (std::size_t i = 0; i < values.size(); ++i) columns[i].push_back(values[i]);
  }
  return columns;
}

void Pass::assess_parameters(Calibration& calibration) const {
  for (std::size_t i = 0; i < priors_.size(); ++i) {
    const auto& [name, prior] = priors_[i];
    std::vector<double> values;
    values.reserve(finished_.size());
    for (const std::size_t member : finished_) values.push_back(values_[i][member]);
    const double variance = covariance(scores_, i, i);
    calibration.parameters.push_back(
        {name,
         {prior.quantile(0.05), prior.quantile(0.5), prior.quantile(0.95)},
         {sample_quantile(values, 0.05), sample_quantile(values, 0.5),
          sample_quantile(values, 0.95)},
         prior.has_spread() && std::sqrt(variance) < unconstrained_spread});
    if (const double mean = column_mean(scores_, i); std::abs(mean) > edge_score) {
      calibration.warnings.push_back(fmt::format(
          "{} is pressed against the {} end of its prior; widen that, or look for another cause of "
          "the misfit",
          name, mean > 0 ? "high" : "low"));
    }
    for (std::size_t other = 0; other < i; ++other) {
      const double correlation =
          covariance(scores_, i, other) / std::sqrt(variance * covariance(scores_, other, other));
      if (!(std::abs(correlation) > entangled_correlation)) continue;
      calibration.warnings.push_back(
          fmt::format("the observations fix only a combination of {} and {} (their correlation is "
                      "{:.2f}); keep "
                      "each member's values together, as initial.from does",
                      priors_[other].name, name, correlation));
    }
  }
}

void Pass::assess(Calibration& calibration) const {
  assess_parameters(calibration);
  std::size_t first = 0;
  for (const Observations& set : setup_.observations()) {
    const auto count = static_cast<double>(set.values.size());
    const double squares = typical_squares(first, set.values.size());
    first += set.values.size();
    // χ² passes this in about one true model in 200. A slight excess over many values is no news.
    if (squares <= std::max(count + 2.6 * std::sqrt(2 * count) + 3.3, 1.5 * count)) continue;
    calibration.poor_fit = true;
    calibration.warnings.push_back(fmt::format(
        "the fit to {0} stays poor: a typical member is {1:.2g} times observations.{0}.error from "
        "it, so the fitted ranges are too narrow. Try more --passes, wider priors or other "
        "parameters, or raise that error to include the model's own",
        set.name, std::sqrt(squares / count)));
  }
}

}  // namespace halocline::study
