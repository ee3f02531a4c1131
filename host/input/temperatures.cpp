#include "host/input/temperatures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "host/input/option_values.hpp"
#include "host/physics/scan.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

constexpr double rounding = 1e-7;  // of a step

double parse_end(const std::string& text, double critical) {
  if (lowered(text) != "critical") return parse_real(text);
  require(!std::isnan(critical),
          "the critical temperature of this model is not known; give a number");
  return critical;
}

double rounded(double number, int decimals) {
  return parse_real(fmt::format("{:.{}f}", number, decimals));
}

// Each temperature is rounded to the decimals of FROM and STEP, and so is the one that a user would
// type: in binary, 2.1 + 2 * 0.1 is not 2.3.
std::vector<double> values_of(const std::string& range, double critical) {
  constexpr const char* syntax =
      "write FROM:TO:STEP, with ends above 0 and a step that leads from one to the other, like "
      "2.1:2.4:0.05 or 3:2:-0.1; or a list, like 2,2.5";
  const Words parts = split(range, ':');
  require(parts.size() == 3, syntax);
  const double from = parse_end(parts[0], critical);
  const double to = parse_end(parts[1], critical);
  const double step = parse_real(parts[2]);
  const double count = std::floor((to - from) / step + rounding) + 1;
  require(from > 0 && to > 0 && step != 0 && (count > 1 || from == to), syntax);
  check_points(count);
  int decimals = 0;
  while (rounded(from, decimals) != from || rounded(step, decimals) != step) ++decimals;
  std::vector<double> values(static_cast<std::size_t>(count));
  for (int i = 0; i < count; ++i) values[i] = rounded(from + i * step, decimals);
  if (values.back() <= 0) values.pop_back();
  require(std::ranges::adjacent_find(values) == values.end(),
          "the step is too small to change the temperature; give a larger one");
  return values;
}

}  // namespace

double parse_temperature(const std::string& text, double critical) {
  const double temperature = parse_end(text, critical);
  if (temperature <= 0) throw BadValue("must be above 0; try 2.0, or critical");
  return temperature;
}

// Ranges may overlap, as when a fine one lies within a coarse one.
std::vector<double> parse_scan(const std::string& text, double critical) {
  std::vector<double> temperatures;
  std::set<double> seen;
  std::set<double> typed;
  for (int number = 1; const std::string& entry : split(text, ',')) {
    const bool is_range = entry.find(':') != std::string::npos;
    if (!is_range && !typed.insert(parse_temperature(entry, critical)).second)
      refuse_repeated_entry(number);
    for (const double value :
         is_range ? values_of(entry, critical) : std::vector{parse_temperature(entry, critical)}) {
      if (seen.insert(value).second) temperatures.push_back(value);
    }
    check_points(static_cast<double>(temperatures.size()));
    ++number;
  }
  return temperatures;
}

// A decimal point would make a temperature near T_c of one that is far above.
std::string doubt_about_scan(const std::string& text) {
  const Words entries = split(text, ',');
  if (entries.size() < 2 || entries[0].size() > 1 || entries[0] > "3" ||
      entries[1].find_first_not_of("0123456789") != std::string::npos ||
      (entries[1].size() == 1 && entries[1] < "5"))
    return "";
  return fmt::format(
      "a comma separates temperatures, so this runs T = {0} and {1}; for a decimal point, write "
      "{0}.{1}",
      entries[0], entries[1]);
}

}  // namespace ising
