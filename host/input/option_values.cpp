#include "host/input/option_values.hpp"

#include <fmt/format.h>

#include <cmath>

#include "common/computer.hpp"
#include "host/physics/scan.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

constexpr double max_slowdown = 1000;

std::int64_t parse_side(const std::string& text) {
  const std::int64_t side = parse_count(text, 4, max_side);
  if (side % 2 != 0) {
    throw BadValue(fmt::format("a checkerboard needs even sides; use {} or {} for {}", side - 1,
                               side + 1, side));
  }
  return side;
}

void check_points(double count) {
  if (count > most_points)
    throw BadValue(
        fmt::format("{:.6g} points are too many; a scan has at most {}", count, most_points));
}

double rounded(double number, int decimals) {
  return parse_real(fmt::format("{:.{}f}", number, decimals));
}

// Each temperature is rounded to the decimals of FROM and STEP, and so is the one that a user would
// type: in binary, 2.1 + 2 * 0.1 is not 2.3.
std::vector<double> range(double from, double to, double step) {
  if (step == 0) throw BadValue("the step is zero; give one like 0.1");
  if ((to - from) / step < 0)
    throw BadValue(
        fmt::format("the step leads away from {}; swap the ends, or make it {}", to, -step));
  const double count = std::floor((to - from) / step + 1e-7) + 1;
  check_points(count);
  int decimals = 0;
  while (rounded(from, decimals) != from || rounded(step, decimals) != step) ++decimals;
  std::vector<double> temperatures(static_cast<std::size_t>(count));
  for (int i = 0; i < count; ++i) temperatures[i] = rounded(from + i * step, decimals);
  if (temperatures.back() <= 0) temperatures.pop_back();
  return temperatures;
}

template <class T>
std::vector<T> each_once(const std::vector<T>& entries) {
  for (auto entry = entries.begin(); entry != entries.end(); ++entry) {
    if (std::find(entries.begin(), entry, *entry) == entry) continue;
    throw BadValue(fmt::format(
        "entry {} repeats an earlier one; leave it out, or scan again with another --seed",
        entry - entries.begin() + 1));
  }
  return entries;
}

auto listed(const std::string& text, auto parse) {
  const std::vector<std::string> texts = split(text, ',');
  check_points(static_cast<double>(texts.size()));
  std::vector<decltype(parse(text))> entries(texts.size());
  std::ranges::transform(texts, entries.begin(), parse);
  return each_once(entries);
}

}  // namespace

Lattice parse_size(const std::string& text) {
  if (text.find(',') != std::string::npos)
    throw BadValue("only a scan takes a list of sizes; add --scan, or write L or WxH");
  const auto sides = split(text, text.find('X') == std::string::npos ? 'x' : 'X');
  if (sides.size() > 2) throw BadValue("the lattice has two dimensions; write L or WxH");
  return {parse_side(sides.front()), parse_side(sides.back())};
}

double parse_temperature(const std::string& text) {
  if (lowered(text) == "critical") return critical_temperature;
  const double temperature = parse_real(text);
  if (temperature <= 0) throw BadValue("must be above 0; try 2.0, or critical");
  return temperature;
}

double parse_epsilon(const std::string& text) {
  const double epsilon = parse_real(text);
  if (epsilon <= 0 || epsilon >= 1) throw BadValue("must lie strictly between 0 and 1; try 0.02");
  return epsilon;
}

double parse_slowdown(const std::string& text) {
  const double factor = parse_real(text);
  if (factor < 1 || factor > max_slowdown) {
    throw BadValue(fmt::format("out of range; choose from 1, full speed, to {}", max_slowdown));
  }
  return factor;
}

std::string parse_kernel(const std::string& text) {
  const std::vector<std::string> kernels = known_kernels();
  std::vector<const char*> names{"auto"};
  for (const std::string& kernel : kernels) names.push_back(kernel.c_str());
  return names[parse_choice(lowered(text), names)];
}

std::string parse_file_name(const std::string& text) {
  if (text.empty()) throw BadValue("the file name is empty; give one");
  return text;
}

bool parse_switch(const std::string& text) {
  constexpr std::array words{"false", "true", "no", "yes", "off", "on", "0", "1"};
  return parse_choice(lowered(text), words) % 2 == 1;
}

Start parse_start(const std::string& text) {
  if (lowered(text) == "cold") return Start::cold;
  if (text.empty()) throw BadValue("is empty; choose one of cold, hot, or a picture's file");
  return lowered(text) == "hot" ? Start::hot : Start::picture;
}

std::vector<Lattice> parse_sizes(const std::string& text) { return listed(text, parse_size); }

std::vector<double> parse_scan(const std::string& text) {
  const std::vector<std::string> parts = split(text, ':');
  if (parts.size() == 1) return listed(text, parse_temperature);
  if (parts.size() != 3)
    throw BadValue("write FROM:TO:STEP, like 2.1:2.4:0.1, or a list, like 2,2.5");
  return each_once(
      range(parse_temperature(parts[0]), parse_temperature(parts[1]), parse_real(parts[2])));
}

}  // namespace ising
