#include "output/comparison.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace halocline::output {
namespace {

constexpr std::size_t compared_at_once = std::size_t{1} << 16;

struct Score {
  double misfit = fill_value;
  double bias = fill_value;
  double compared = fill_value;
};

Score score_of(std::span<const double> modelled, std::span<const double> observed) {
  double count = 0;
  double sum = 0;
  double squares = 0;
  for (std::size_t i = 0; i < observed.size(); ++i) {
    if (modelled[i] == fill_value) continue;
    const double difference = modelled[i] - observed[i];
    ++count;
    sum += difference;
    squares += difference * difference;
  }
  if (count == 0) return {.compared = 0};
  return {std::sqrt(squares / count), sum / count, count};
}

}  // namespace

SetNames::SetNames(const std::string& set)
    : dimension("observation_" + set),
      time("time_of_" + set),
      x("x_of_" + set),
      observed("observed_" + set),
      modelled("modelled_" + set),
      misfit("misfit_" + set),
      bias("bias_" + set),
      compared("compared_" + set) {}

Comparison::Comparison(const NetcdfFile& file) {
  const StoredNames stored(file);
  const auto variable = [&](const std::string& name) { return file.variable(stored(name)); };
  for (const std::string& set : listed_in(file, "observations")) {
    const SetNames names(set);
    sets_.push_back({set, file.length(stored(names.dimension)), variable(names.observed),
                     variable(names.modelled), variable(names.misfit), variable(names.bias),
                     variable(names.compared)});
  }
}

void Comparison::write_predictions(NetcdfFile& file, const Layout& layout, std::size_t row,
                                   const Frames& predictions) const {
  // Each set is in order of time, so its part of the frames is one stretch of it.
  std::vector<Frames> parts(sets_.size());
  for (std::size_t i = 0; i < predictions.count; ++i) {
    const Prediction& prediction = layout.predicted[predictions.first + i];
    Frames& part = parts[prediction.set];
    if (part.count++ == 0) part.first = prediction.index;
    part.values.push_back(storable(predictions.values[i]));
  }
  for (std::size_t set = 0; set < sets_.size(); ++set) {
    const Frames& part = parts[set];
    if (part.count == 0) continue;
    file.write(sets_[set].modelled, {row, part.first}, {1, part.count}, part.values.data());
  }
}

void Comparison::write_scores(NetcdfFile& file, std::size_t first_row,
                              const std::vector<bool>& finished) const {
  const std::size_t rows = finished.size();
  for (const Set& set : sets_) {
    const std::vector<double> observed = file.read(set.observed, {0}, {set.size});
    std::vector<Score> scores(rows);
    for (std::size_t i = 0; i < rows; ++i) {
      if (!finished[i]) continue;
      scores[i] = score_of(file.read(set.modelled, {first_row + i, 0}, {1, set.size}), observed);
    }
    const auto write = [&](int variable, double Score::*part) {
      std::vector<double> values(rows);
      std::ranges::transform(scores, values.begin(), part);
      file.write(variable, {first_row}, {rows}, values.data());
    };
    write(set.misfit, &Score::misfit);
    write(set.bias, &Score::bias);
    write(set.compared, &Score::compared);
  }
}

std::vector<Misfit> Comparison::summarise(const NetcdfFile& file) const {
  const std::size_t members = file.length("realization");
  std::vector<Misfit> misfits;
  for (const Set& set : sets_) {
    Misfit all = {.name = set.name,
                  .variable = file.text("variable", set.observed).value_or(""),
                  .units = file.text("units", set.observed).value_or(""),
                  .observations = static_cast<std::int64_t>(set.size)};
    for (std::size_t first = 0; first < members; first += compared_at_once) {
      const auto read = [&](int variable) {
        return file.read(variable, {first}, {std::min(compared_at_once, members - first)});
      };
      const auto index = read(file.variable("realization")), misfit = read(set.misfit),
                 bias = read(set.bias), compared = read(set.compared);
      for (std::size_t i = 0; i < index.size(); ++i) {
        if (compared[i] == fill_value) continue;
        all.most_left_out =
            std::max(all.most_left_out, all.observations - static_cast<std::int64_t>(compared[i]));
        if (misfit[i] == fill_value) continue;
        if (all.members++ == 0 || misfit[i] < all.best_rms) {
          all.best_rms = misfit[i];
          all.best_member = static_cast<std::int64_t>(index[i]);
        }
        all.bias += bias[i];
        all.rms += misfit[i] * misfit[i];
      }
    }
    const auto scored = static_cast<double>(std::max<std::int64_t>(all.members, 1));
    all.bias /= scored;
    all.rms = std::sqrt(all.rms / scored);
    if (all.members > 0 || all.most_left_out > 0) misfits.push_back(std::move(all));
  }
  return misfits;
}

}  // namespace halocline::output
