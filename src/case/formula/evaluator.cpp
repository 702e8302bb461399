#include "case/formula/evaluator.hpp"

#include <fmt/core.h>
#include <muParser.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <unordered_map>
#include <utility>

#include "halocline/error.hpp"

namespace halocline::casefile {
namespace {

enum class Shape : std::uint8_t { monotonic, rises_from_zero, wave, has_poles };

struct Function {
  std::string_view name;
  double (*value)(double);
  Shape shape;
};

constexpr auto functions = std::to_array<Function>({
    {"abs", [](double v) { return std::abs(v); }, Shape::rises_from_zero},
    {"sqrt", [](double v) { return std::sqrt(v); }, Shape::monotonic},
    {"exp", [](double v) { return std::exp(v); }, Shape::monotonic},
    {"log", [](double v) { return std::log(v); }, Shape::monotonic},
    {"sin", [](double v) { return std::sin(v); }, Shape::wave},
    {"cos", [](double v) { return std::cos(v); }, Shape::wave},
    {"tan", [](double v) { return std::tan(v); }, Shape::has_poles},
    {"asin", [](double v) { return std::asin(v); }, Shape::monotonic},
    {"acos", [](double v) { return std::acos(v); }, Shape::monotonic},
    {"atan", [](double v) { return std::atan(v); }, Shape::monotonic},
    {"sinh", [](double v) { return std::sinh(v); }, Shape::monotonic},
    {"cosh", [](double v) { return std::cosh(v); }, Shape::rises_from_zero},
    {"tanh", [](double v) { return std::tanh(v); }, Shape::monotonic},
    {"asinh", [](double v) { return std::asinh(v); }, Shape::monotonic},
    {"acosh", [](double v) { return std::acosh(v); }, Shape::monotonic},
    {"atanh", [](double v) { return std::atanh(v); }, Shape::monotonic},
});

constexpr auto signs = std::to_array<Function>({
    {"-", [](double v) { return -v; }, Shape::monotonic},
    {"+", [](double v) { return v; }, Shape::monotonic},
});

double angle(double y, double x) {
  return std::atan2(y, x);
}

/// Unlike muparser's own min and max, these never hide a NaN.
template <class Better>
double extreme(const double* values, int count) {
  double best = values[0];
  for (int i = 1; i < count; ++i) {
    if (std::isnan(values[i]) || Better()(values[i], best)) best = values[i];
  }
  return best;
}

constexpr mu::multfun_type least = extreme<std::less<>>;
constexpr mu::multfun_type greatest = extreme<std::greater<>>;

void set_up(mu::Parser& parser) {
  // The optimizer reorders arithmetic, so that sqrt(1 - x/L) can be NaN at x = L.
  parser.EnableOptimizer(false);
  parser.ClearFun();
  parser.ClearConst();
  parser.ClearInfixOprt();
  parser.DefineConst("pi", std::numbers::pi);
  for (const Function& one : functions) parser.DefineFun(std::string(one.name), one.value);
  for (const Function& sign : signs) parser.DefineInfixOprt(std::string(sign.name), sign.value);
  parser.DefineFun("atan2", angle);
  parser.DefineFun("min", least);
  parser.DefineFun("max", greatest);
}

Interval bound_function(const Function& function, Interval argument) {
  if (!argument.known()) return argument;
  const auto at = [&](double v) { return Interval{function.value(v), function.value(v)}; };
  const Interval ends = hull(at(argument.low), at(argument.high));
  if (argument.low == argument.high || function.shape == Shape::monotonic) return ends;
  if (function.shape == Shape::wave) return {-1, 1};
  if (function.shape == Shape::has_poles) return Interval::unknown();
  return argument.holds(0) ? hull(ends, at(0)) : ends;
}

template <class Pointer>
bool calls(const mu::SToken& token, Pointer function) {
  // NOLINTNEXTLINE(*-reinterpret-cast): muparser keeps its callbacks without their types.
  return token.Fun.cb._pRawFun == reinterpret_cast<mu::erased_fun_type>(function);
}

Interval bound_call(const mu::SToken& token, std::span<const Interval> arguments) {
  if (!std::ranges::all_of(arguments, &Interval::known)) return Interval::unknown();
  if (calls(token, angle)) return {-std::numbers::pi, std::numbers::pi};
  for (const mu::multfun_type pick : {least, greatest}) {
    if (!calls(token, pick)) continue;
    Interval result = arguments.front();
    for (const Interval& next : arguments) {
      result = {pick(std::array{result.low, next.low}.data(), 2),
                pick(std::array{result.high, next.high}.data(), 2)};
    }
    return result;
  }
  for (const auto group :
       {std::span<const Function>(functions), std::span<const Function>(signs)}) {
    for (const Function& function : group) {
      if (calls(token, function.value)) return bound_function(function, arguments.front());
    }
  }
  return Interval::unknown();
}

Interval bound_operator(mu::ECmdCode code, Interval a, Interval b) {
  switch (code) {
    case mu::cmADD:
      return a + b;
    case mu::cmSUB:
      return a - b;
    case mu::cmMUL:
      return a * b;
    case mu::cmDIV:
      return a / b;
    case mu::cmPOW:
      return power(a, b);
    case mu::cmLT:
      return less(a, b);
    case mu::cmGT:
      return less(b, a);
    case mu::cmLE:
      return less_or_equal(a, b);
    case mu::cmGE:
      return less_or_equal(b, a);
    case mu::cmEQ:
      return equal(a, b);
    case mu::cmNEQ:
      return Interval{1, 1} - equal(a, b);
    case mu::cmLAND:
      return truth(a) * truth(b);
    case mu::cmLOR:
      return truth(truth(a) + truth(b));
    default:
      return Interval::unknown();
  }
}

/// Follows muparser's reverse Polish code, through both branches of every condition.
Interval bound_code(const mu::SToken* token, const double* slots, std::span<const Interval> box) {
  std::vector<Interval> stack;
  const auto replace = [&](std::size_t count, const auto& operation) {
    if (count > stack.size()) {
      stack = {Interval::unknown()};
      return;
    }
    const Interval result = operation(std::span<const Interval>(stack).last(count));
    stack.resize(stack.size() - count);
    stack.push_back(result);
  };
  for (; token->Cmd != mu::cmEND; ++token) {
    if (token->Cmd == mu::cmVAL) {
      stack.push_back({token->Val.data2, token->Val.data2});
    } else if (token->Cmd == mu::cmVAR) {
      stack.push_back(box[static_cast<std::size_t>(token->Val.ptr - slots)]);
    } else if (token->Cmd == mu::cmFUNC) {
      replace(static_cast<std::size_t>(std::abs(token->Fun.argc)),
              [&](auto arguments) { return bound_call(*token, arguments); });
    } else if (token->Cmd == mu::cmENDIF) {
      replace(3, [](auto parts) {
        const Interval condition = truth(parts[0]);
        if (condition.low != condition.high) return hull(parts[1], parts[2]);
        return condition.low == 1 ? parts[1] : parts[2];
      });
    } else if (token->Cmd != mu::cmIF && token->Cmd != mu::cmELSE) {
      replace(2, [&](auto sides) { return bound_operator(token->Cmd, sides[0], sides[1]); });
    }
  }
  return stack.size() == 1 ? stack.front() : Interval::unknown();
}

}  // namespace

std::span<const std::string_view> built_in_names() {
  static const std::vector<std::string_view> names = [] {
    std::vector<std::string_view> all = {"pi", "min", "max", "atan2"};
    for (const Function& function : functions) all.push_back(function.name);
    return all;
  }();
  return names;
}

struct Evaluator::Parsers {
  std::unordered_map<std::shared_ptr<const Formula>, std::unique_ptr<mu::Parser>> compiled;

  const mu::Parser& of(const std::shared_ptr<const Formula>& formula, std::vector<double>& slots) {
    if (const auto found = compiled.find(formula); found != compiled.end()) return *found->second;
    auto parser = std::make_unique<mu::Parser>();
    try {
      set_up(*parser);
      for (const Variable& one : formula->variables) parser->DefineVar(one.name, &slots[one.slot]);
      parser->SetExpr(formula->text);
      parser->Eval();
    } catch (const mu::ParserError& error) {
      throw InputError(
          fmt::format("cannot be read ({}); check its brackets and operators", error.GetMsg()));
    }
    if (parser->GetNumResults() != 1) {
      throw InputError("a comma only separates a function's arguments; write decimals as 0.5");
    }
    return *(compiled[formula] = std::move(parser));
  }
};

Evaluator::Evaluator(std::vector<double> slots)
    : slots_(std::move(slots)), parsers_(std::make_unique<Parsers>()) {}

Evaluator::~Evaluator() = default;

std::function<double()> Evaluator::compile(const std::shared_ptr<const Formula>& formula) {
  return [parser = &parsers_->of(formula, slots_)] { return parser->Eval(); };
}

Interval Evaluator::bound(const std::shared_ptr<const Formula>& formula,
                          std::span<const Interval> box) {
  return bound_code(parsers_->of(formula, slots_).GetByteCode().GetBase(), slots_.data(), box);
}

}  // namespace halocline::casefile
