#include "case/reading/model.hpp"

#include <algorithm>

#include "case/tables/drive.hpp"
#include "case/tables/initial_from.hpp"
#include "case/tables/time.hpp"

namespace halocline::casefile {

namespace {

bool has_override(const Node& node) {
  return node.overridden || std::ranges::any_of(node.children, has_override);
}

}  // namespace

std::string Model::where(const std::string& key) const {
  const auto found = places.find(key);
  return found == places.end() ? file + ": " + key : found->second;
}

void Model::select(std::size_t member, Evaluator& evaluator,
                   std::span<const double> sampled) const {
  std::vector<double> values(design.names().size());
  design.values(member, values);
  std::ranges::copy(sampled, std::span(values).subspan(design.first_sampled()).begin());
  evaluator.member = member;
  parameters.assign(values, evaluator);
}

Model read_model(const Node& root, Inputs& inputs, const std::vector<std::vector<double>>& fitted) {
  const std::vector<Home> tables = homes();
  std::vector<Keys> known = {{"", {"title", "parameters"}}};
  for (const Home& home : tables) known.insert(known.end(), home.keys.begin(), home.keys.end());
  refuse_unknown_keys(root, known);

  // Any number may use the ensemble's parameters, and any table the run's dates.
  const Node declared = root.table("parameters");
  const Node ensemble = root.table("ensemble");
  Model model;
  model.file = *root.file;
  std::vector<Varied> varied;
  if (root.table("initial").find("from") != nullptr) {
    model.origin = std::make_shared<const Origin>(root, inputs);
  }
  model.design = Design(ensemble, declared,
                        model.origin ? model.origin->inheritance() : Inheritance(), inputs, varied);
  NumberReader numbers(declared, varied);
  model.design.read_numbers(ensemble, numbers, inputs);
  if (!fitted.empty()) model.design.replace_samples(fitted);
  Reading reading = {root, numbers, inputs, model};
  read_time(reading);

  for (const Home& home : tables) {
    std::unique_ptr<Part> part = home.read(reading);
    if (!part) continue;
    for (const Drive* drive : part->drives()) {
      if (drive->given()) model.drives.push_back(drive);
    }
    model.parts.push_back(std::move(part));
  }
  inputs.warn(numbers.check_use());
  // An override may have replaced the one formula that used a parameter.
  if (!has_override(root)) inputs.note(numbers.idle_parameters());
  model.parameters = numbers.parameters();
  model.varying_scalars = numbers.varying_scalars();
  model.places = numbers.places();
  return model;
}

}  // namespace halocline::casefile
