#include "series/zones.hpp"

#include <fmt/core.h>

#include <limits>

#include "series/statements.hpp"
#include "table/words.hpp"

namespace halocline::series {
namespace {

constexpr std::string_view zone_examples = R"("UTC", "-05:00", "EST" or "America/New_York")";

}  // namespace

Zones::Zones(const Table& table, const TimeColumns& columns, const std::string& key)
    : table_(table), columns_(columns) {
  if (key.empty()) return;
  given_ = TimeZone::parse(key);
  if (given_) return;
  refuse(table.name(), 0,
         fmt::format("`time_zone` = {} is unknown; use one such as {} (names need the system's "
                     "tzdata package)",
                     words::excerpt(key), zone_examples));
}

/// The zone in "Time (GMT)" or "time_utc". Sets `local` for "Time (LST/LDT)" and the like.
std::optional<TimeZone> Zones::zone_in_headings(bool& local) const {
  for (const std::size_t column : {columns_.clock.value_or(columns_.main), columns_.main}) {
    const Heading& each = table_.headings()[column];
    if (auto zone = TimeZone::parse(each.unit)) return zone;
    const auto parts = words::tokens(each.text, " _,()[]");
    for (std::size_t i = 1; i < parts.size(); ++i) {
      if (words::is_among(words::lower(parts[i]), "lst ldt lst/ldt local")) local = true;
      if (words::is_among(words::lower(parts[i]), "west met")) continue;
      const std::string next(i + 1 < parts.size() ? parts[i + 1] : "");
      if (auto zone = TimeZone::parse(std::string(parts[i]) + next)) return zone;
      if (auto zone = TimeZone::parse(parts[i])) return zone;
    }
    // Such as "(IST)" or "(EST/EDT)".
    local = local || (each.unit.size() <= 9 && each.unit.ends_with('T'));
  }
  return std::nullopt;
}

/// For rows that name none.
TimeZone Zones::default_zone(Times& times) const {
  const auto warn = [&](std::string_view remark) {
    times.warnings.push_back(located(table_.name(), 0, remark));
  };
  bool local = false;
  const auto stated = zone_in_headings(local);
  if (stated && given_ && stated->fixed_offset() != given_->fixed_offset() &&
      !words::is_among(words::lower(stated->name()), "cst ast bst sst")) {
    refuse(table_.name(), 0,
           fmt::format("the header says that times are in {}, but `time_zone` says {}; remove "
                       "the key or correct the file",
                       stated->name(), given_->name()));
  }
  // Remarks are read by their wording, which may mislead, so the key prevails over them.
  const StatedZone remarked = stated ? StatedZone{} : stated_zone(table_);
  if (given_ && remarked.zone && given_->fixed_offset() != remarked.zone->fixed_offset()) {
    warn(fmt::format("the file gives its times in {}, but they are read in {}, as `time_zone` says",
                     remarked.zone->name(), given_->name()));
  }
  if (given_) return *given_;
  if (stated) return *stated;
  if (remarked.zone) return *remarked.zone;
  if (local) {
    refuse(table_.name(), 0,
           fmt::format("the header says that times are local; set `time_zone` to one such as {}",
                       zone_examples));
  }
  warn(remarked.unclear.empty()
           ? "dates have no time zone and are read as UTC; `time_zone` sets one"
           : fmt::format("{} settles no time zone, so dates are read as UTC; `time_zone` sets one",
                         words::excerpt(remarked.unclear)));
  return {};
}

const TimeZone& Zones::zone_at(std::size_t row, const LocalTime& time, Times& times) {
  const std::string_view name =
      time.zone.empty() && columns_.zone ? table_.cell(row, *columns_.zone) : time.zone;
  // A named zone tells China's CST from Chicago's.
  const bool is_given = !name.empty() && given_ && given_->goes_by(name, time.seconds);
  const std::string key(is_given ? given_->name() : name);
  if (const auto known = zones_.find(key); known != zones_.end()) return known->second;
  if (name.empty() && row > 0 && columns_.zone && !given_) {
    refuse(table_.name(), table_.line(row),
           "this row lacks the time zone that others have; add it, or set `time_zone`");
  }
  auto zone = name.empty() ? default_zone(times) : TimeZone::parse(key);
  if (!zone && given_ && words::is_among(words::lower(name), "lst ldt ist local")) zone = given_;
  if (!zone) {
    refuse(table_.name(), table_.line(row),
           fmt::format("the time zone {} is unknown or has several meanings; set `time_zone` "
                       "to the place, such as \"Asia/Kolkata\"",
                       words::excerpt(name)));
  }
  return zones_.emplace(key, *zone).first->second;
}

void Zones::to_universal(const std::vector<LocalTime>& local, Times& times) {
  times.dated = true;
  times.first_local = local.front().seconds;
  times.seconds.resize(local.size());
  const bool newest_first = local.back().seconds < local.front().seconds;
  double previous = -std::numeric_limits<double>::infinity();
  for (std::size_t i = 0; i < local.size(); ++i) {
    const std::size_t row = newest_first ? local.size() - 1 - i : i;
    const TimeZone& zone = zone_at(row, local[row], times);
    const auto instants = zone.instants(local[row].seconds);
    if (!instants) {
      refuse(table_.name(), table_.line(row),
             fmt::format("clocks in {} skipped this time; if the gauge keeps standard time "
                         "all year, set `time_zone` to a fixed offset such as \"-05:00\"",
                         zone.name()));
    }
    // In the hour that autumn repeats, the order of the rows tells the two passes apart.
    previous = times.seconds[row] = instants->first > previous ? instants->first : instants->last;
  }
  std::vector<std::string> names;
  names.reserve(zones_.size());
  for (const auto& [key, zone] : zones_) names.push_back(zone.name());
  times.reading += "dates in " + words::list(names);
}

}  // namespace halocline::series
