#include "host/input/option_values.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <numeric>

#include "common/computer.hpp"
#include "host/physics/scan.hpp"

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

}  // namespace

// A slice has to fit into one message.
Lattice parse_size(const std::string& text, const Theory& theory) {
  constexpr double most_slice_bytes = 1 << 28;
  const char* syntax = std::array{"WIDTHxHEIGHT", "AxBxC", "AxBxCxD"}.at(theory.dimensions - 2);
  if (text.find(',') != std::string::npos)
    throw BadValue(
        fmt::format("only a scan takes a list of sizes; add --scan, or write L or {}", syntax));
  std::vector<std::int64_t> sides;
  for (const std::string& side : split(lowered(text), 'x')) sides.push_back(parse_side(side));
  if (sides.size() == 1) sides.resize(theory.dimensions, sides.front());
  if (std::ssize(sides) != theory.dimensions) {
    throw BadValue(fmt::format("the lattice has {} dimensions; write L or {}",
                               std::array{"two", "three", "four"}.at(theory.dimensions - 2),
                               syntax));
  }
  const double bytes = std::accumulate(sides.begin(), sides.end() - 1,
                                       static_cast<double>(theory.site_bytes), std::multiplies());
  require(
      bytes <= most_slice_bytes && bytes * static_cast<double>(sides.back()) <= 0x1p44,
      "too large: a slice may have 256 MB; make the sides smaller, and the last one the longest");
  return Lattice::with_sides(sides, theory.site_bytes);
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

double parse_seconds(const std::string& text, double least) {
  const double seconds = parse_real(text);
  if (seconds < least) throw BadValue(fmt::format("too short; give at least {} seconds", least));
  return seconds;
}

void check_ending(const std::string& name, const std::vector<const char*>& endings) {
  if (std::ranges::any_of(endings, [&](const char* one) { return name.ends_with(one); })) return;
  throw BadValue(fmt::format("unknown format; end the name in {} or {}",
                             fmt::join(endings.begin(), endings.end() - 1, ", "), endings.back()));
}

std::vector<Target> parse_targets(const std::string& text, const Theory& theory) {
  std::vector<const char*> keys(theory.observables.size());
  std::ranges::transform(theory.observables, keys.begin(),
                         [](const Observable& one) { return one.key.c_str(); });
  std::vector<Target> targets;
  for (const std::string& entry : split(text, ',')) {
    const std::vector<std::string> parts = split(entry, '=');
    require(parts.size() == 2, "write it as NAME=ERROR, like binder=0.002 or susceptibility=1%");
    const std::string key(trimmed(parts[0]));
    Target target{keys[parse_choice(theory.find(key) != nullptr ? key : lowered(key), keys)]};
    std::string_view number = trimmed(parts[1]);
    target.is_relative = number.ends_with('%');
    if (target.is_relative) number.remove_suffix(1);
    target.error = parse_real(trimmed(number));
    require(target.error > 0, "no run can reach that; give an error above 0");
    require(std::ranges::count(targets, target.key, &Target::key) == 0,
            "it names an observable twice; keep one of the two");
    targets.push_back(target);
  }
  std::ranges::sort(targets, {}, [&](const Target& one) { return theory.find(one.key); });
  return targets;
}

std::optional<std::int64_t> parse_auto_or_count(const std::string& text, std::int64_t most) {
  return lowered(text) == "auto" ? std::nullopt : std::optional(parse_count(text, 1, most));
}

Start parse_start(const std::string& text) {
  if (lowered(text) == "cold") return Start::cold;
  if (text.empty()) throw BadValue("is empty; choose one of cold, hot, or a picture's file");
  return lowered(text) == "hot" ? Start::hot : Start::picture;
}

std::vector<Lattice> parse_sizes(const std::string& text, const Theory& theory) {
  const std::vector<std::string> entries = split(text, ',');
  check_points(static_cast<double>(entries.size()));
  std::vector<Lattice> sizes;
  for (const std::string& entry : entries) {
    const Lattice size = parse_size(entry, theory);
    if (std::ranges::count(sizes, size) > 0) refuse_repeated_entry(std::ssize(sizes) + 1);
    sizes.push_back(size);
  }
  return sizes;
}

void check_points(double count) {
  if (count > most_points)
    throw BadValue(
        fmt::format("{:.6g} points are too many; a job has at most {}, which count each size, "
                    "temperature and replica",
                    count, most_points));
}

void refuse_repeated_entry(std::int64_t number) {
  throw BadValue(fmt::format(
      "entry {} repeats an earlier one; leave it out, or scan again with another --seed", number));
}

}  // namespace ising
