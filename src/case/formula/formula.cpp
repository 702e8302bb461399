#include "case/formula/formula.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "case/document/nearest.hpp"
#include "case/formula/evaluator.hpp"
#include "case/limits.hpp"
#include "halocline/error.hpp"
#include "table/words.hpp"

namespace halocline::casefile {
namespace {

using words::is_digit;

bool is_letter(char c) {
  return words::is_letter(c) || c == '_';
}

/// One line, with nothing between a function and its bracket, as muparser wants it.
std::string tidied(std::string_view text) {
  std::string result;
  for (char c : text) {
    if (c == '\t' || c == '\n' || c == '\r') c = ' ';
    if (c == '(') {
      const std::size_t last = result.find_last_not_of(' ');
      if (last != std::string::npos && (is_letter(result[last]) || is_digit(result[last]))) {
        result.resize(last + 1);
      }
    }
    result += c;
  }
  return result;
}

class Scanner {
 public:
  Scanner(std::string text, std::span<const std::string_view> names) : names_(names) {
    formula_.text = std::move(text);
    while (at_ < formula_.text.size()) {
      const char c = formula_.text[at_];
      if (is_letter(c)) {
        read_name();
      } else if (is_digit(c) || c == '.') {
        read_number();
      } else {
        read_operator();
      }
    }
    end_operand(false);
  }

  Formula& formula() { return formula_; }
  const std::vector<std::string>& compared() const { return compared_; }

 private:
  /// What is being read within one pair of brackets.
  struct Operand {
    std::size_t start = 0;
    bool follows_comparison = false;
    bool uses_time = false;
    bool holds_comparison = false;
  };

  std::string_view rest() const { return std::string_view(formula_.text).substr(at_); }

  void read_name() {
    const std::string_view text = rest();
    const auto* const end =
        std::ranges::find_if(text, [](char c) { return !is_letter(c) && !is_digit(c); });
    const std::string_view name(text.begin(), end);
    at_ += name.size();
    const auto found = std::ranges::find(names_, name);
    if (found != names_.end()) {
      const auto slot = static_cast<std::size_t>(found - names_.begin());
      if (!formula_.uses(slot)) formula_.variables.push_back({std::string(name), slot});
      if (slot == t_slot) open_.back().uses_time = true;
    } else if (std::ranges::count(built_in_names(), name) == 0) {
      refuse_name(name);
    }
  }

  [[noreturn]] void refuse_name(std::string_view name) const {
    if (name == "ln") throw InputError("'ln' is unknown; the natural logarithm is log");
    if (rest().starts_with('(')) {
      throw InputError(
          fmt::format("the function '{}' is unknown; {}", name, suggest(name, built_in_names())));
    }
    std::vector<std::string_view> known(names_.begin(), names_.end());
    known.emplace_back("pi");
    throw InputError(fmt::format("'{}' is unknown; declare it under [parameters], or {}", name,
                                 suggest(name, known)));
  }

  void read_number() {
    const std::string_view text = rest();
    double number = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    if (error != std::errc()) throw InputError(fmt::format("no number can be read at '{}'", text));
    formula_.numbers.push_back(number);
    at_ += static_cast<std::size_t>(end - text.data());
    if (!rest().empty() && (is_letter(rest().front()) || rest().front() == '(')) {
      throw InputError(
          fmt::format("an operator is missing before '{}'; write a product as 2*x, "
                      "and a number in SI units without its unit",
                      rest()));
    }
  }

  void end_operand(bool at_comparison) {
    Operand& operand = open_.back();
    if (at_comparison && operand.follows_comparison) {
      throw InputError("comparisons cannot be chained; write a < x && x < b");
    }
    if ((at_comparison || operand.follows_comparison) && !operand.uses_time &&
        !operand.holds_comparison) {
      compared_.push_back(formula_.text.substr(operand.start, at_ - operand.start));
    }
    if (open_.size() > 1) {
      Operand& outer = open_[open_.size() - 2];
      outer.uses_time |= operand.uses_time;
      outer.holds_comparison |= at_comparison || operand.holds_comparison;
    }
  }

  void start_operand(std::size_t separator_length, bool is_comparison) {
    end_operand(is_comparison);
    at_ += separator_length;
    open_.back() = {.start = at_, .follows_comparison = is_comparison};
  }

  void read_operator() {
    const std::string_view two = rest().substr(0, 2);
    const char c = two.front();
    if (two == "**") throw InputError("write a power as x^2");
    if (two == "<=" || two == ">=" || two == "==" || two == "!=") {
      start_operand(2, true);
    } else if (two == "&&" || two == "||") {
      start_operand(2, false);
    } else if (c == '<' || c == '>') {
      start_operand(1, true);
    } else if (c == '?' || c == ':' || c == ',') {
      start_operand(1, false);
    } else if (c == '(') {
      open_.push_back({.start = ++at_});
    } else if (c == ')') {
      if (open_.size() == 1) throw InputError("a ')' has no '(' before it");
      end_operand(false);
      open_.pop_back();
      ++at_;
    } else if (c == '=') {
      throw InputError("a formula cannot assign with '='; compare with '=='");
    } else if (std::string_view(" +-*/^").find(c) != std::string_view::npos) {
      ++at_;
    } else {
      throw InputError(
          fmt::format("cannot be read from '{}' on; the operators are, in plain "
                      "ASCII, + - * / ^ < <= > >= == != && || and a ? b : c",
                      rest()));
    }
  }

  std::span<const std::string_view> names_;
  Formula formula_;
  std::size_t at_ = 0;
  std::vector<Operand> open_ = {Operand{}};
  std::vector<std::string> compared_;
};

}  // namespace

bool Formula::uses(std::size_t slot) const {
  return std::ranges::find(variables, slot, &Variable::slot) != variables.end();
}

std::shared_ptr<const Formula> scan_formula(std::string_view text,
                                            std::span<const std::string_view> names) {
  if (text.size() > limits::formula_characters) {
    throw InputError(
        fmt::format("is longer than the limit of {} characters; give long data as a "
                    "file of sections or a time series",
                    limits::formula_characters));
  }
  Scanner scanner(tidied(text), names);
  Formula& formula = scanner.formula();
  if (formula.uses(t_slot)) {
    for (const std::string& operand : scanner.compared()) {
      formula.thresholds.push_back(
          std::make_shared<const Formula>(std::move(Scanner(operand, names).formula())));
    }
  }
  return std::make_shared<const Formula>(std::move(formula));
}

}  // namespace halocline::casefile
