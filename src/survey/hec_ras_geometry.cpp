// Lines of "key=value", some followed by fixed-width numbers.
#include "survey/hec_ras_geometry.hpp"

#include <fmt/core.h>

#include <map>
#include <utility>

#include "table/hec_ras.hpp"
#include "table/words.hpp"

namespace halocline::survey::ras {
namespace {

using hec_ras::field_width;
using hec_ras::numbers_in;
using hec_ras::numbers_on;

ReachName reach_name(std::string_view value) {
  const auto comma = value.find(',');
  if (comma == std::string_view::npos) return {{}, std::string(words::trim(value))};
  return {std::string(words::trim(value.substr(0, comma))),
          std::string(words::trim(value.substr(comma + 1)))};
}

class GeometryReader {
 public:
  explicit GeometryReader(const Text& text) : text_(text), lines_(text.content) {}

  Geometry read() && {
    while (!lines_.done()) {
      const std::string_view line = words::trim(lines_.next());
      const auto equals = line.find('=');
      if (words::lower(line.substr(0, 6)) == "begin " && line.ends_with(':')) {
        skip_description();
      } else if (equals != std::string_view::npos) {
        read_key(words::squash(line.substr(0, equals)), words::trim(line.substr(equals + 1)));
      }
    }
    geometry_.last_line = lines_.number();
    return std::move(geometry_);
  }

 private:
  [[noreturn]] void fail(std::string_view problem) const {
    refuse(text_.name, lines_.number(), problem);
  }

  void skip_description() {
    const std::size_t start = lines_.number();
    while (!lines_.done()) {
      const std::string line = words::lower(words::trim(lines_.next()));
      if (line.starts_with("end ") && line.ends_with("description:")) return;
    }
    refuse(text_.name, start, "this description never ends; the file looks truncated");
  }

  void read_key(const std::string& key, std::string_view value) {
    if (key == "riverreach") {
      geometry_.reaches.push_back({reach_name(value), {}});
      geometry_.has_closing_settings = false;
      node_ = nullptr;
    } else if (key == "typermlengthlchr") {
      start_node(value);
    } else if (words::is_among(key, "junctname upriverreach dnriverreach juncla")) {
      read_junction_key(key, value);
    } else if (key == "storagearea" || key == "connection") {
      geometry_.storage_areas += key == "storagearea" ? 1 : 0;
      node_ = nullptr;
    } else if (words::is_among(key,
                               "chanstopcuts useuserspecifiedreachorder lcmanntime "
                               "gisratiocutstoinvert compositechannelslope")) {
      geometry_.has_closing_settings = true;
    } else if (node_ != nullptr && node_->type == cross_section) {
      read_section_key(key, value);
    }
  }

  void read_junction_key(const std::string& key, std::string_view value) {
    auto& junctions = geometry_.junctions;
    if (key == "junctname" || junctions.empty()) junctions.emplace_back().line = lines_.number();
    Junction& junction = junctions.back();
    if (key == "upriverreach") junction.upstream.push_back(reach_name(value).full());
    if (key == "dnriverreach") junction.downstream.push_back(reach_name(value).full());
    if (key == "juncla") junction.lengths.push_back(parse_number(words::split(value, ',')[0]));
  }

  void read_section_key(const std::string& key, std::string_view value) {
    static const std::map<std::string, std::string> features = {
        {"levee", "levees"},
        {"xsineff", "ineffective flow areas"},
        {"blockobstruct", "blocked obstructions"},
        {"xslid", "lids"}};
    if (key == "staelev") {
      read_points(value);
    } else if (words::is_among(key, "mann banksta expcntr")) {
      ++node_->closing_keys;
      if (key == "mann") read_roughness(value);
      if (key == "banksta") read_banks(value);
    } else if (const auto feature = features.find(key); feature != features.end()) {
      node_->features.insert(feature->second);
    }
  }

  void read_banks(std::string_view value) {
    const auto stations = numbers_in(words::split(value, ','));
    if (stations && stations->size() == 2) node_->banks = {stations->front(), stations->back()};
  }

  /// "#Mann= count, varied, kind", then a station, n and 0 for each. The section is left without
  /// roughness unless all of it is there, and is Manning's.
  void read_roughness(std::string_view value) {
    const auto head = numbers_in(words::split(value, ','));
    if (!head || (head->size() > 2 && (*head)[2] != 0)) return;
    std::vector<double> numbers;
    while (const auto more = numbers_on(lines_.peek())) {
      numbers.insert(numbers.end(), more->begin(), more->end());
      lines_.next();
    }
    if (static_cast<double>(numbers.size()) != 3 * head->front()) return;
    node_->roughness.clear();
    for (std::size_t i = 0; i + 2 < numbers.size(); i += 3) {
      node_->roughness.push_back({numbers[i], numbers[i + 1]});
    }
  }

  void start_node(std::string_view value) {
    if (geometry_.reaches.empty()) fail("a section comes before any \"River Reach=\" line");
    const auto fields = words::split(value, ',');
    if (fields.size() < 2 || fields[0].size() > 2 || !words::all_digits(fields[0])) {
      fail("expected a type, a river station and three lengths; is the file truncated?");
    }
    Reach& reach = geometry_.reaches.back();
    geometry_.has_closing_settings = false;
    node_ = &reach.nodes.emplace_back();
    node_->type = std::stoi(std::string(fields[0]));
    node_->station = fields[1];
    node_->order = parse_number(words::trim(fields[1].substr(0, fields[1].find('*'))));
    node_->line = lines_.number();
    if (fields.size() > 3) node_->length = parse_number(fields[3]);
    if (node_->type == cross_section) ++reach.name.sections;
  }

  void read_points(std::string_view count_text) {
    if (!words::all_digits(count_text) || count_text.size() > 8) {
      fail("\"#Sta/Elev=\" needs the number of points; is the file truncated?");
    }
    if (!node_->points.empty()) fail("a second \"#Sta/Elev=\" in one section; a line is missing");
    const std::size_t count = std::stoul(std::string(count_text));
    std::vector<double> numbers;
    while (numbers.size() < 2 * count && !lines_.done()) {
      const std::string_view line = lines_.next();
      if (words::trim(line).empty()) continue;
      const auto more = numbers_on(line);
      if (!more) {
        fail(fmt::format("expected {} points for section {}, but after {} comes {}", count,
                         words::excerpt(node_->station), numbers.size() / 2,
                         words::excerpt(words::trim(line))));
      }
      numbers.insert(numbers.end(), more->begin(), more->end());
      if (lines_.done() && !text_.content.ends_with('\n') && line.size() % field_width != 0) {
        numbers.pop_back();  // Cut in the middle of its field.
      }
    }
    if (numbers.size() < 2 * count) {
      fail(fmt::format("the file ends after {} of the {} points of section {}; it is truncated",
                       numbers.size() / 2, count, words::excerpt(node_->station)));
    }
    if (numbers.size() > 2 * count || numbers_on(lines_.peek())) {
      fail(fmt::format("section {} has more points than the {} of its \"#Sta/Elev=\"",
                       words::excerpt(node_->station), count));
    }
    for (std::size_t i = 0; i < count; ++i) {
      node_->points.push_back({numbers[2 * i], numbers[2 * i + 1]});
    }
  }

  const Text& text_;
  words::Lines lines_;
  Geometry geometry_;
  Node* node_ = nullptr;
};

}  // namespace

Geometry read_geometry(const Text& text) {
  return GeometryReader(text).read();
}

}  // namespace halocline::survey::ras
