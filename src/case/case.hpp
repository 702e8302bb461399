// A case file, read and checked, and the members that it describes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "case/design/sampling.hpp"
#include "case/observations.hpp"
#include "case/output_request.hpp"
#include "case/schedule.hpp"
#include "geometry/grid.hpp"
#include "halocline/case_source.hpp"
#include "member.hpp"

namespace halocline {

struct BuiltMember {
  Member member;
  MemberState state;
};

/// A parameter of [ensemble.sample].
struct Prior {
  std::string name;
  casefile::Distribution distribution;
};

/// Immutable, cheap to copy, and safe to use from several threads at once.
class Case {
 public:
  /// Reads the case and every file that it names, and checks its members. Throws InputError.
  explicit Case(const CaseSource& source);

  const std::string& title() const;
  /// The case file as UTF-8, without the overrides.
  const std::string& text() const;
  const std::vector<std::string>& overrides() const;
  std::uint64_t seed() const;
  /// Hexadecimal digest of the text, the overrides and the bytes of every input file.
  const std::string& fingerprint() const;
  /// The case file, if it was read, and every file that it names.
  const std::vector<std::filesystem::path>& input_files() const;

  const ChannelGrid& grid() const;
  const Schedule& schedule() const;
  const OutputRequest& output() const;
  const std::vector<Observations>& observations() const;

  std::size_t member_count() const;
  /// The parameters that the ensemble sets.
  const std::vector<std::string>& varied_names() const;
  /// In the order of `varied_names()`. They depend only on the case, the seed and the index.
  std::vector<double> varied_values(std::size_t member) const;
  std::vector<Prior> priors() const;
  /// The members that are left without ensemble.table and [ensemble.grid].
  std::size_t sample_count() const;
  /// Whether the samples are those of `CaseSource::fitted`.
  bool is_fitted() const;
  /// Whether the member could be built with these values of the priors' parameters.
  bool accepts(std::size_t member, std::span<const double> sampled) const;

  /// Throws InputError, naming the member, for a fault that only building it can show.
  BuiltMember build(std::size_t member) const;

  /// What may make the answer wrong. Show these on every run.
  const std::vector<std::string>& warnings() const;
  /// What was assumed, bridged or passed over in the input files. Show these on every run too.
  const std::vector<std::string>& notes() const;
  /// What was understood and how large the run is, without the warnings and notes.
  /// `value_bytes` is the size of a stored field value.
  std::string describe(std::size_t value_bytes = sizeof(double)) const;
  /// What `halocline plot` draws of a member before any run, as JSON.
  std::string preview(std::size_t member) const;

 private:
  struct Contents;
  std::shared_ptr<const Contents> contents_;
};

}  // namespace halocline
