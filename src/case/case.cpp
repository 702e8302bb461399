#include "case/case.hpp"

#include <fmt/core.h>

#include "case/building/builder.hpp"
#include "case/checking/review.hpp"
#include "case/describe.hpp"
#include "case/document/document.hpp"
#include "case/limits.hpp"
#include "case/preview.hpp"
#include "case/tables/initial_from.hpp"
#include "case/tables/observations.hpp"
#include "case/tables/output.hpp"

namespace halocline {
namespace {

Text read_case_text(const CaseSource& source) {
  if (!source.text) return read_text(source.path, "", casefile::limits::case_bytes);
  const std::string name = source.path.empty() ? "the case" : source.path.string();
  if (source.text->size() > casefile::limits::case_bytes) {
    refuse(name, 0,
           fmt::format("is past the limit of {} bytes; give long data as files of their own",
                       casefile::limits::case_bytes));
  }
  return decode_text(name, *source.text);
}

void check_index(std::size_t member, std::size_t count) {
  if (member >= count) {
    throw InputError(
        fmt::format("there is no member {}; they count from 0 to {}", member, count - 1));
  }
}

}  // namespace

struct Case::Contents {
  explicit Contents(const CaseSource& source)
      : overrides(source.overrides),
        is_fitted(!source.fitted.empty()),
        inputs(source.path.parent_path()),
        builder(model) {
    Text decoded = read_case_text(source);
    text = std::move(decoded.content);
    if (text.find_first_not_of(" \t\n") == std::string::npos && overrides.empty()) {
      refuse(decoded.name, 0, "is empty; `halocline new` writes a case to start from");
    }
    // A case file has no key for its own encoding, so the decoder's advice does not apply.
    const std::string guess = decoded.name +
                              " is not UTF-8 and was read as Windows-1252; save it "
                              "as UTF-8 if it holds other letters";
    if (!decoded.notes.empty()) inputs.warn({guess});
    try {
      read(decoded.name, source);
    } catch (const InputError& error) {
      if (decoded.notes.empty()) throw;
      throw InputError(fmt::format("{}\n{}", error.what(), guess));
    }
    if (!source.text) inputs.files.insert(inputs.files.begin(), source.path);
  }

  void read(const std::string& name, const CaseSource& source) {
    const casefile::Node root = casefile::parse_document(name, text, overrides);
    title = root.string_of("title");
    model = casefile::read_model(root, inputs, source.fitted);
    review = casefile::review_members(model, builder, inputs, source.on_progress);
    output = model.get<casefile::Output>().request;
    if (model.origin) model.origin->add_scenarios(output.grid_parameters);
    if (review.sea && root.table("output").find("intrusion_from") == nullptr) {
      output.intrusion_from = *review.sea;
    }

    inputs.absorb(text);
    for (const std::string& assignment : overrides) inputs.absorb(assignment);
    for (const std::vector<double>& column : source.fitted) inputs.absorb(casefile::key_of(column));
    fingerprint = inputs.fingerprint();
  }

  std::string title;
  std::string text;
  std::vector<std::string> overrides;
  bool is_fitted;
  std::string fingerprint;
  casefile::Inputs inputs;
  casefile::Model model;
  casefile::Builder builder;
  casefile::Review review;
  OutputRequest output;
};

Case::Case(const CaseSource& source) : contents_(std::make_shared<const Contents>(source)) {}

const std::string& Case::title() const {
  return contents_->title;
}

const std::string& Case::text() const {
  return contents_->text;
}

const std::vector<std::string>& Case::overrides() const {
  return contents_->overrides;
}

std::uint64_t Case::seed() const {
  return contents_->model.design.seed();
}

const std::string& Case::fingerprint() const {
  return contents_->fingerprint;
}

const std::vector<std::filesystem::path>& Case::input_files() const {
  return contents_->inputs.files;
}

const ChannelGrid& Case::grid() const {
  return contents_->model.grid;
}

const Schedule& Case::schedule() const {
  return contents_->model.schedule;
}

const OutputRequest& Case::output() const {
  return contents_->output;
}

const std::vector<Observations>& Case::observations() const {
  return contents_->model.get<casefile::ObservationTables>().sets;
}

std::size_t Case::member_count() const {
  return contents_->model.design.members();
}

const std::vector<std::string>& Case::varied_names() const {
  return contents_->model.design.names();
}

std::vector<double> Case::varied_values(std::size_t member) const {
  check_index(member, member_count());
  std::vector<double> values(varied_names().size());
  contents_->model.design.values(member, values);
  return values;
}

std::vector<Prior> Case::priors() const {
  const casefile::Design& design = contents_->model.design;
  std::vector<Prior> priors;
  for (const casefile::Distribution& distribution : design.distributions()) {
    priors.push_back({design.names()[design.first_sampled() + priors.size()], distribution});
  }
  return priors;
}

std::size_t Case::sample_count() const {
  return contents_->model.design.samples();
}

bool Case::is_fitted() const {
  return contents_->is_fitted;
}

bool Case::accepts(std::size_t member, std::span<const double> sampled) const {
  try {
    contents_->builder.build(member, sampled);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

BuiltMember Case::build(std::size_t member) const {
  check_index(member, member_count());
  casefile::Assembly built = contents_->builder.build(member);
  return {std::move(built.member), std::move(built.state)};
}

const std::vector<std::string>& Case::warnings() const {
  return contents_->inputs.warnings;
}

const std::vector<std::string>& Case::notes() const {
  return contents_->inputs.notes;
}

std::string Case::preview(std::size_t member) const {
  check_index(member, member_count());
  return casefile::preview(*this, contents_->model, contents_->builder, contents_->review, member);
}

std::string Case::describe(std::size_t value_bytes) const {
  casefile::Description description(contents_->model, contents_->review, value_bytes);
  if (!title().empty()) description.line("Title", title());
  for (const auto& part : contents_->model.parts) part->describe(description);
  return description.text();
}

}  // namespace halocline
