#include "host/input/temperatures.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>

#include "host/input/option_values.hpp"
#include "host/physics/scan.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

constexpr double rounding = 1e-7;  // of a step

double parse_end(const std::string& text) {
  return lowered(text) == "critical" ? critical_temperature : parse_real(text);
}

double rounded(double number, int decimals) {
  return parse_real(fmt::format("{:.{}f}", number, decimals));
}

struct Range {
  double from = 0;
  double to = 0;
  double step = 0;

  double steps() const { return (to - from) / step; }
  double count() const { return std::floor(steps() + rounding) + 1; }
  bool is_sound() const { return from > 0 && to > 0 && step != 0 && steps() >= 0; }
  std::string text() const { return fmt::format("{:.15g}:{:.15g}:{:.15g}", from, to, step); }
};

std::optional<Range> range_in(const std::string& entry) {
  const std::vector<std::string> parts = split(entry, ':');
  if (parts.size() == 1) return std::nullopt;
  if (parts.size() != 3)
    throw BadValue("write FROM:TO:STEP, like 2.1:2.4:0.1, or a list, like 2,2.5");
  return Range{parse_end(parts[0]), parse_end(parts[1]), parse_real(parts[2])};
}

// Each temperature is rounded to the decimals of FROM and STEP, and so is the one that a user would
// type: in binary, 2.1 + 2 * 0.1 is not 2.3.
std::vector<double> values_of(const Range& range) {
  check_points(range.count());
  int decimals = 0;
  while (rounded(range.from, decimals) != range.from || rounded(range.step, decimals) != range.step)
    ++decimals;
  std::vector<double> values(static_cast<std::size_t>(range.count()));
  for (int i = 0; i < range.count(); ++i)
    values[i] = rounded(range.from + i * range.step, decimals);
  if (values.back() <= 0) values.pop_back();
  if (std::ranges::adjacent_find(values) != values.end())
    throw BadValue("the step is too small to change the temperature; give a larger one");
  return values;
}

// For a range that is not sound, or that stops at its first temperature: the cause and the cure.
std::string mistake_in(const Range& typed) {
  const Range matlab{typed.from, typed.step, typed.to};
  const bool may_count = typed.step >= 2 && typed.step == std::floor(typed.step);
  const bool steps_fit = std::abs(matlab.steps() - std::round(matlab.steps())) < rounding;
  const bool has_points = typed.step != 0 && typed.steps() >= 1 - rounding;
  Range meant = typed;
  std::string cause = "temperatures must be above 0";
  if (has_points && std::min(typed.from, typed.to) >= 0) {
    // Only an end of 0 is wrong.
  } else if (typed.step == 0 && typed.to > 0) {
    return "the step is zero; give one like 0.1";
  } else if (matlab.step != 0 && matlab.steps() >= 1 &&
             (!may_count || typed.to < 0 || (steps_fit && typed.to <= std::max(typed.from, 0.5)))) {
    meant = matlab;
    cause = "the order is FROM:TO:STEP, with the step last";
  } else if (typed.from == typed.to) {
    return typed.is_sound() ? "" : cause + "; try 1:4:0.5";
  } else if (may_count) {
    // Rounded towards zero, so that the last step does not pass TO.
    const double step = (typed.to - typed.from) / (typed.step - 1);
    const double unit = std::pow(10, std::floor(std::log10(std::abs(step))) - 5);
    meant.step = std::trunc(step / unit * (1 + 1e-12)) * unit;
    cause = "the third number is a step, not a count";
  } else if (typed.steps() <= -1) {
    meant.step = -typed.step;
    cause = "the step leads away from the end";
  } else if (!has_points) {
    meant.step = (typed.to - typed.from) / 10;
    cause = "the step is larger than the range";
  }
  for (double* end : {&meant.from, &meant.to}) {
    if (*end <= 0) *end = std::abs(meant.step);
  }
  return fmt::format("{}; write {}", cause, meant.text());
}

// Ranges may overlap, as when a fine one lies within a coarse one.
std::vector<double> parse_entries(const std::string& text) {
  std::vector<double> temperatures;
  std::set<double> seen;
  std::set<double> typed;
  for (int number = 1; const std::string& entry : split(text, ',')) {
    const std::optional<Range> range = range_in(entry);
    if (range && !range->is_sound()) throw BadValue(mistake_in(*range));
    if (!range && !typed.insert(parse_temperature(entry)).second) refuse_repeated_entry(number);
    for (const double value : range ? values_of(*range) : std::vector{parse_temperature(entry)}) {
      if (seen.insert(value).second) temperatures.push_back(value);
    }
    check_points(static_cast<double>(temperatures.size()));
    ++number;
  }
  return temperatures;
}

bool is_whole(std::string_view text) {
  return !text.empty() && text.find_first_not_of("-0123456789") == std::string_view::npos;
}

// The list as it reads if a comma between two whole numbers is a decimal comma.
struct DecimalReading {
  explicit DecimalReading(const std::string& list) {
    for (const std::string& entry : split(list, ',')) {
      const std::string left = text.substr(text.find_last_of(",:") + 1);
      const std::string right = entry.substr(0, entry.find(':'));
      const bool joins = is_whole(left) && is_whole(right);
      if (joins && !differs) {
        is_likely = left.size() == 1 && left <= "3" && (right.size() > 1 || right >= "5");
        differs = true;
      }
      text += (text.empty() ? "" : joins ? "." : ",") + entry;
    }
    try {
      if (differs) parse_entries(text);
    } catch (const BadValue&) {
      differs = is_likely = false;
    }
  }

  std::string text;
  bool differs = false;
  bool is_likely = false;  // it makes a temperature near T_c of one that is far above
};

}  // namespace

double parse_temperature(const std::string& text) {
  const double temperature = parse_end(text);
  if (temperature <= 0) throw BadValue("must be above 0; try 2.0, or critical");
  return temperature;
}

std::vector<double> parse_scan(const std::string& text) {
  try {
    return parse_entries(text);
  } catch (const BadValue& fault) {
    const DecimalReading decimal(text);
    if (!decimal.differs) throw;
    throw BadValue(fmt::format("{}; or if these are decimal commas, write {}", fault.what(),
                               printable(decimal.text)));
  }
}

std::string doubt_about_scan(const std::string& text) {
  if (const DecimalReading decimal(text); decimal.is_likely) {
    return fmt::format(
        "a comma separates temperatures, so this runs T = {}; for a decimal point, write {}",
        printable(fmt::format("{}", fmt::join(parse_scan(text), " and "))),
        printable(decimal.text));
  }
  for (const std::string& entry : split(text, ',')) {
    const std::optional<Range> range = range_in(entry);
    if (!range || range->count() > 1) continue;
    if (const std::string mistake = mistake_in(*range); !mistake.empty())
      return fmt::format("{} is only T = {}, because {}", printable(entry), range->from, mistake);
  }
  return "";
}

}  // namespace ising
