#include "tide/constituents.hpp"

#include <cmath>
#include <cstdint>
#include <numbers>

#include "table/words.hpp"

namespace halocline::tide {
namespace {

constexpr double degree = std::numbers::pi / 180;
constexpr double j2000 = 946728000;  // 2000-01-01T12:00Z, when the mean sun's hour angle is zero.
constexpr double century = 36525 * 24.0;

// Mean elements at J2000 in degrees, and their rates in degrees an hour (J. Meeus, Astronomical
// Algorithms), in the order of Constituent::multiples.
constexpr std::array<double, 5> at_j2000 = {0, 218.3164477, 280.46646, 83.3532465, 282.93735};
constexpr std::array<double, 5> rates = {15, 481267.88123421 / century, 36000.76983 / century,
                                         4069.0137287 / century, 1.71946 / century};

enum Kind : std::uint8_t { mm, mf, o1, j1, oo1, m1, k1, m2, l2, k2, m3, solar };

struct Astronomical {
  std::string_view names;
  std::array<int, 5> multiples;
  double degrees;
  Kind kind;
};

// Schureman's table 2.
constexpr auto astronomical = std::to_array<Astronomical>({
    {"m2", {2, -2, 2, 0, 0}, 0, m2},
    {"s2", {2, 0, 0, 0, 0}, 0, solar},
    {"n2", {2, -3, 2, 1, 0}, 0, m2},
    {"k2", {2, 0, 2, 0, 0}, 0, k2},
    {"k1", {1, 0, 1, 0, 0}, -90, k1},
    {"o1", {1, -2, 1, 0, 0}, 90, o1},
    {"p1", {1, 0, -1, 0, 0}, 90, solar},
    {"q1", {1, -3, 1, 1, 0}, 90, o1},
    {"2n2", {2, -4, 2, 2, 0}, 0, m2},
    {"mu2", {2, -4, 4, 0, 0}, 0, m2},
    {"nu2", {2, -3, 4, -1, 0}, 0, m2},
    {"lam2 lda2 lambda2 labda2", {2, -1, 0, 1, 0}, 180, m2},
    {"eps2", {2, -5, 4, 1, 0}, 0, m2},
    {"l2", {2, -1, 2, -1, 0}, 180, l2},
    {"t2", {2, 0, -1, 0, 1}, 0, solar},
    {"r2", {2, 0, 1, 0, -1}, 180, solar},
    {"2q1", {1, -4, 1, 2, 0}, 90, o1},
    {"sig1 sigma1", {1, -4, 3, 0, 0}, 90, o1},
    {"rho1 rho ro1", {1, -3, 3, -1, 0}, 90, o1},
    {"m1", {1, -1, 1, 1, 0}, -90, m1},
    {"chi1", {1, -1, 3, -1, 0}, -90, j1},
    {"pi1", {1, 0, -2, 0, 1}, 90, solar},
    {"s1", {1, 0, 0, 0, 0}, 0, solar},
    {"psi1", {1, 0, 2, 0, -1}, -90, solar},
    {"phi1 fi1", {1, 0, 3, 0, 0}, -90, solar},
    {"the1 theta1", {1, 1, -1, 1, 0}, -90, j1},
    {"j1", {1, 1, 1, -1, 0}, -90, j1},
    {"oo1", {1, 2, 1, 0, 0}, -90, oo1},
    {"m3", {3, -3, 3, 0, 0}, 0, m3},
    {"sa", {0, 0, 1, 0, 0}, 0, solar},
    {"ssa", {0, 0, 2, 0, 0}, 0, solar},
    {"msm", {0, 1, -2, 1, 0}, 0, mm},
    {"mm", {0, 1, 0, -1, 0}, 0, mm},
    {"mf", {0, 2, 0, 0, 0}, 0, mf},
    {"mtm mfm", {0, 3, 0, -1, 0}, 0, mf},
    {"msqm", {0, 4, -2, 0, 0}, 0, mf},
    {"z0 a0", {0, 0, 0, 0, 0}, 0, solar},
});

struct Compound {
  std::string_view name;
  std::string_view parts;  ///< Added, or subtracted if they start with '-'.
};

constexpr auto compounds = std::to_array<Compound>({
    {"m4", "m2 m2"},         {"ms4", "m2 s2"},        {"mn4", "m2 n2"},
    {"mk4", "m2 k2"},        {"s4", "s2 s2"},         {"n4", "n2 n2"},
    {"sn4", "s2 n2"},        {"sk4", "s2 k2"},        {"3ms4", "m2 m2 m2 -s2"},
    {"m6", "m2 m2 m2"},      {"s6", "s2 s2 s2"},      {"2mn6", "m2 m2 n2"},
    {"2ms6", "m2 m2 s2"},    {"2mk6", "m2 m2 k2"},    {"2sm6", "s2 s2 m2"},
    {"msn6", "m2 s2 n2"},    {"msk6", "m2 s2 k2"},    {"m8", "m2 m2 m2 m2"},
    {"3ms8", "m2 m2 m2 s2"}, {"3mn8", "m2 m2 m2 n2"}, {"m10", "m2 m2 m2 m2 m2"},
    {"mk3", "m2 k1"},        {"2mk3", "m2 m2 -k1"},   {"mo3", "m2 o1"},
    {"so3", "s2 o1"},        {"sk3", "s2 k1"},        {"2mk5", "m2 m2 k1"},
    {"2sk5", "s2 s2 k1"},    {"3mk7", "m2 m2 m2 k1"}, {"2sm2", "s2 s2 -m2"},
    {"mns2", "m2 n2 -s2"},   {"msn2", "m2 s2 -n2"},   {"mks2", "m2 k2 -s2"},
    {"2mn2", "m2 m2 -n2"},   {"so1", "s2 -o1"},       {"msf", "s2 -m2"},
});

bool add_part(std::string_view name, int sign, Constituent& sum) {
  for (const Astronomical& part : astronomical) {
    if (!words::is_among(name, part.names)) continue;
    for (std::size_t i = 0; i < rates.size(); ++i) sum.multiples[i] += sign * part.multiples[i];
    sum.degrees += sign * part.degrees;
    if (part.kind != solar) {
      sum.angles[part.kind] += sign;
      ++sum.powers[part.kind];
    }
    return true;
  }
  return false;
}

struct Nodal {
  double factor;
  double angle;  ///< In radians.
};

/// The numbers are those of Schureman's equations.
std::array<Nodal, nodal_kinds> nodal_corrections(double hours) {
  using std::atan2, std::cos, std::pow, std::sin, std::sqrt;
  const double node = (125.04452 - 1934.136261 / century * hours) * degree;
  // The moon's orbit crosses the equator at this tilt, at right ascension nu and longitude xi.
  const double tilt = std::acos(0.91370 - 0.03569 * cos(node));
  const double sum = atan2(1.01883 * sin(node / 2), cos(node / 2));
  const double difference = atan2(0.64412 * sin(node / 2), cos(node / 2));
  const double nu = sum - difference;
  const double xi = node - sum - difference;
  const double perigee = (at_j2000[3] + rates[3] * hours) * degree - xi;

  const double square = pow(sin(tilt), 2);
  const double twice = sin(2 * tilt);
  const double half_cosine = pow(cos(tilt / 2), 2);
  const double half_tangent = pow(std::tan(tilt / 2), 2);
  std::array<Nodal, nodal_kinds> nodal{};
  nodal[mm] = {(2.0 / 3 - square) / 0.5021, 0};                         // 73
  nodal[mf] = {square / 0.1578, -2 * xi};                               // 74
  nodal[o1] = {sin(tilt) * half_cosine / 0.3800, 2 * xi - nu};          // 75
  nodal[j1] = {twice / 0.7214, -nu};                                    // 76
  nodal[oo1] = {sin(tilt) * (1 - half_cosine) / 0.0164, -2 * xi - nu};  // 77
  nodal[m2] = {pow(half_cosine, 2) / 0.9154, 2 * xi - 2 * nu};          // 78
  nodal[m3] = {pow(half_cosine, 3) / 0.8758, 3 * xi - 3 * nu};          // 149
  // 197, 203 and 207
  nodal[m1] = {nodal[o1].factor * sqrt(2.310 + 1.435 * cos(2 * perigee)),
               atan2(0.483 * sin(perigee), cos(perigee)) - perigee - nu};
  // 213 to 215
  nodal[l2] = {
      nodal[m2].factor * sqrt(1 - 12 * half_tangent * cos(2 * perigee) + 36 * pow(half_tangent, 2)),
      nodal[m2].angle - atan2(sin(2 * perigee), 1 / (6 * half_tangent) - cos(2 * perigee))};
  // 224 and 227
  nodal[k1] = {sqrt(0.8965 * twice * twice + 0.6001 * twice * cos(nu) + 0.1006),
               -atan2(twice * sin(nu), twice * cos(nu) + 0.3347)};
  // 232 and 235
  nodal[k2] = {sqrt(19.0444 * square * square + 2.7702 * square * cos(2 * nu) + 0.0981),
               -atan2(square * sin(2 * nu), square * cos(2 * nu) + 0.0727)};
  return nodal;
}

}  // namespace

double Constituent::speed() const {
  double sum = 0;
  for (std::size_t i = 0; i < rates.size(); ++i) sum += multiples[i] * rates[i];
  return sum;
}

std::optional<Constituent> find_constituent(std::string_view name) {
  const std::string wanted = words::lower(name);
  Constituent found;
  found.name = name;
  if (add_part(wanted, 1, found)) return found;
  for (const Compound& compound : compounds) {
    if (compound.name != wanted) continue;
    for (const std::string_view part : words::tokens(compound.parts)) {
      const bool subtracted = part.starts_with('-');
      add_part(part.substr(subtracted ? 1 : 0), subtracted ? -1 : 1, found);
    }
    return found;
  }
  return std::nullopt;
}

std::string list_constituents() {
  std::string names;
  for (const Astronomical& each : astronomical)
    names.append(words::tokens(each.names)[0]).append(" ");
  for (const Compound& each : compounds) names.append(each.name).append(" ");
  for (char& c : names) c = words::is_letter(c) ? static_cast<char>(c - 'a' + 'A') : c;
  names.pop_back();
  return names;
}

double predict(const std::vector<Harmonic>& harmonics, std::optional<double> start, double time) {
  const double hours = ((start ? *start - j2000 : 0) + time) / 3600;
  const auto nodal = nodal_corrections(hours);
  double sum = 0;
  for (const auto& [constituent, amplitude, phase] : harmonics) {
    double factor = 1;
    double angle = (constituent.speed() * hours - phase) * degree;
    if (start) {
      angle += constituent.degrees * degree;
      for (std::size_t i = 0; i < rates.size(); ++i)
        angle += constituent.multiples[i] * at_j2000[i] * degree;
      for (std::size_t kind = 0; kind < nodal_kinds; ++kind) {
        angle += constituent.angles[kind] * nodal[kind].angle;
        for (int i = 0; i < constituent.powers[kind]; ++i) factor *= nodal[kind].factor;
      }
    }
    sum += factor * amplitude * std::cos(angle);
  }
  return sum;
}

}  // namespace halocline::tide
