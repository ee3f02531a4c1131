#include "host/physics/targets.hpp"

#include <fmt/format.h>

#include <bit>

namespace ising {
namespace {

// The largest ratio of an error to its target; infinite while one of them is unknown.
double excess(const Result& result, const Physics& physics) {
  double largest = 0;
  for (const Target& target : physics.targets) {
    const Estimate& estimate = result.statistics.estimates[target.observable];
    if (!estimate.mean || !estimate.error) return HUGE_VAL;
    const double allowed = target.error * (target.is_relative ? std::abs(*estimate.mean) / 100 : 1);
    if (*estimate.error > 0) largest = std::max(largest, *estimate.error / allowed);
  }
  return largest;
}

}  // namespace

// With more looks, a run would more often stop on an error that is small by chance.
std::int64_t next_judgement(std::int64_t sweep) {
  constexpr std::int64_t first = 256;
  if (sweep < first) return first;
  const auto step =
      static_cast<std::int64_t>(std::bit_floor(static_cast<std::uint64_t>(sweep))) / 4;
  return (sweep / step + 1) * step;
}

bool is_judged_at(std::int64_t sweep, const Physics& physics) {
  return !physics.targets.empty() && next_judgement(sweep - 1) == sweep;
}

bool meets_targets(const Result& result, const Physics& physics) {
  return excess(result, physics) <= 1 && doubt_about(result, physics) == Doubt::none;
}

bool is_finished(const Result& result, const Physics& physics) {
  return result.sweeps_done == physics.sweeps ||
         (is_judged_at(result.sweeps_done, physics) && meets_targets(result, physics));
}

// The length that a warning names has a margin of two.
double sweeps_for_targets(const Result& result, const Physics& physics) {
  const auto done = static_cast<double>(result.sweeps_done);
  const auto start = static_cast<double>(result.statistics.thermalization);
  const double for_trust = result.statistics.sweeps_needed / 2;
  const double ratio = excess(result, physics);
  if (!std::isfinite(ratio)) return std::max(for_trust, 2 * std::max(done, start));
  return std::max({done, for_trust, start + (done - start) * ratio * ratio});
}

bool are_as_strict(const std::vector<Target>& targets, const std::vector<Target>& others) {
  return std::ranges::all_of(others, [&](const Target& other) {
    return std::ranges::any_of(targets, [&](const Target& target) {
      return target.observable == other.observable && target.is_relative == other.is_relative &&
             target.error <= other.error;
    });
  });
}

std::string text_of(const std::vector<Target>& targets) {
  std::string text;
  for (const Target& target : targets) {
    text += fmt::format("{}{}={}{}", text.empty() ? "" : ",", observables[target.observable].key,
                        target.error, target.is_relative ? "%" : "");
  }
  return text;
}

}  // namespace ising
