// What the home of a table provides. To add a table, write its home in case/tables and name it in
// case/reading/homes.cpp.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "case/document/keys.hpp"
#include "case/formula/value.hpp"

namespace halocline::casefile {

class Description;
struct Draft;
struct Drive;
struct Reading;
struct Review;
struct Trial;

/// Where a formula is asked for its values.
enum class Domain : std::uint8_t { faces, centres, sections, over_bed, time };

struct Field {
  const Value* value;
  Domain domain;
};

/// A table as read: every choice made, and every number ready to be worked out for a member. Its
/// functions are called from several threads at once.
class Part {
 public:
  Part() = default;
  Part(const Part&) = delete;
  Part& operator=(const Part&) = delete;
  virtual ~Part() = default;

  /// Its formulas of place, to be screened over the ensemble. Plain numbers are screened unasked.
  virtual std::vector<Field> fields() const { return {}; }
  /// Its values in t. Each that is given is screened, limits the step, and is in `Draft::forcing`.
  virtual std::vector<const Drive*> drives() const { return {}; }

  // A member is built in five stages. In each, the parts take turns in the order of their homes.
  /// Settings, and the water that is to come. There is no geometry yet.
  virtual void prepare(Draft& /*draft*/) const {}
  /// The geometry and its changes.
  virtual void shape(Draft& /*draft*/) const {}
  /// The initial state, and whatever else needs the geometry.
  virtual void fill(Draft& /*draft*/) const {}
  /// Whatever needs the initial state, or the member's typical depth and width.
  virtual void finish(Draft& /*draft*/) const {}
  /// The state and time from which stepping begins, if those are not the initial ones.
  virtual void start(Draft& /*draft*/) const {}

  /// Looks for what may make the answer wrong, in member 0 and then in each extreme member.
  virtual void review(const Trial& /*trial*/, Review& /*review*/) const {}
  /// Its lines in `halocline check`.
  virtual void describe(Description& /*description*/) const {}
};

struct Home {
  std::vector<Keys> keys;
  /// Called whether or not the case has the table. Null leaves the model without the part.
  std::unique_ptr<Part> (*read)(Reading&);
};

/// `Home::read` for a part that is always there, and reads itself when constructed.
template <class T>
std::unique_ptr<Part> read_part(Reading& reading) {
  return std::make_unique<T>(reading);
}

/// `Home::read` for a part that is there only if the case has the table `T::table`.
template <class T>
std::unique_ptr<Part> read_optional_part(auto& reading) {
  if (reading.root.find(T::table) == nullptr) return nullptr;
  return std::make_unique<T>(reading);
}

/// Every table's, in the order in which they are read, built and described.
std::vector<Home> homes();

}  // namespace halocline::casefile
