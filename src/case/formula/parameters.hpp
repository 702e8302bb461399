// The named numbers of a case, and the reading of every number that may use them.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "case/document/node.hpp"
#include "case/formula/value.hpp"

namespace halocline::casefile {

/// Turns a member's varied values into the values of all parameters.
struct Parameters {
  struct Derived {
    std::size_t slot;
    Value value;
  };

  std::vector<Variable> fixed;  ///< those that are the same in all members
  std::vector<double> slots;    ///< right for whatever is the same in all members
  std::vector<std::size_t> varied_slots;
  std::vector<Derived> derived;  ///< those that follow the varied ones, in the order to work out

  void assign(std::span<const double> varied_values, Evaluator& evaluator) const;
};

/// A parameter that the ensemble sets, and the key that says so.
struct Varied {
  std::string name;
  Node source;
  bool inherited = false;  ///< from an earlier result, so this case need not use it
};

/// The constant of a value that all members must share. `node` is what it was read from.
double shared_by_all(const Value& value, const Node& node);

class NumberReader {
 public:
  NumberReader(const Node& declared, const std::vector<Varied>& varied);

  const Parameters& parameters() const { return parameters_; }
  bool is_parameter(std::string_view name) const;
  /// Every value read so far that differs between members but not with place or time.
  const std::vector<Value>& varying_scalars() const { return varying_scalars_; }
  /// The file and line of every value read so far, by key.
  const std::map<std::string, std::string>& places() const { return places_; }

  /// A number that may differ between members, and depend on `coordinates`.
  Value value(const Node& node, Range range = any_number,
              std::initializer_list<Coordinate> coordinates = {});
  Value value_or(const Node& table, std::string_view name, double otherwise, Range range,
                 std::initializer_list<Coordinate> coordinates = {});
  /// As `value`, in seconds, for a length of time that may be written with its unit: "2 days".
  Value duration(const Node& node, Range range = any_number);
  Value duration_or(const Node& table, std::string_view name, double otherwise, Range range);
  /// A number that all members share.
  double shared(const Node& node, Range range = any_number);
  double shared_duration(const Node& node, Range range = any_number);
  std::int64_t whole(const Node& node, std::int64_t least, std::int64_t most);

  /// After all is read: refuses unused names that look mistyped, and returns warnings of others.
  std::vector<std::string> check_use() const;
  /// Notes of the file's own parameters that nothing reads.
  std::vector<std::string> idle_parameters() const;

 private:
  struct Parameter {
    Node source;
    bool declared = false;
    bool is_varied = false;  ///< set by the ensemble
    bool varies = false;     ///< or derived from one that is
    bool used = false;
  };

  Parameter& parameter(std::size_t slot) { return list_[slot - first_parameter]; }
  void declare(const Node& declared, const std::vector<Varied>& varied);
  void resolve(std::size_t slot, std::vector<Value>& values, std::vector<bool>& done,
               std::vector<std::size_t>& chain);
  Value parse(const Node& node, Range range, std::initializer_list<Coordinate> coordinates);
  void settle(Value& value);

  std::vector<Parameter> list_;
  std::vector<std::string_view> names_ = {"x", "z", "t", "bed"};
  Parameters parameters_;
  std::unique_ptr<Evaluator> evaluator_;
  std::vector<Value> varying_scalars_;
  std::map<std::string, std::string> places_;
};

}  // namespace halocline::casefile
