#include "host/physics/targets.hpp"

#include <fmt/format.h>

#include <bit>

namespace ising {
namespace {

constexpr std::int64_t first_judgement = 256;

// The largest ratio of `part` of an estimate to its target; infinite while one of them is unknown.
double excess(const Result& result, const Physics& physics, auto part) {
  double largest = 0;
  for (const Target& target : physics.targets) {
    const Estimate& estimate = result.statistics[target.key];
    if (!estimate.mean || !estimate.error) return HUGE_VAL;
    const double allowed = target.error * (target.is_relative ? std::abs(*estimate.mean) / 100 : 1);
    if (part(estimate) > 0) largest = std::max(largest, part(estimate) / allowed);
  }
  return largest;
}

// It falls as the root of the run's length. The targets are for all replicas together.
double excess_of_errors(const Result& result, const Physics& physics) {
  const double share = static_cast<double>(result.replicas) / static_cast<double>(physics.replicas);
  return std::sqrt(share) *
         excess(result, physics, [](const Estimate& one) { return one.error.value_or(0); });
}

// A run that stops by its errors favours calm stretches, and so misses about one rare event. That
// bias must be small against the target. It falls as the run's length, and not with replicas.
double excess_of_bias(const Result& result, const Physics& physics) {
  constexpr double most_bias = 0.2;
  return excess(result, physics, [](const Estimate& one) { return one.one_event / most_bias; });
}

}  // namespace

// With more looks, a run would more often stop on an error that is small by chance.
std::int64_t next_judgement(std::int64_t sweep) {
  if (sweep < first_judgement) return first_judgement;
  const auto step =
      static_cast<std::int64_t>(std::bit_floor(static_cast<std::uint64_t>(sweep))) / 4;
  return (sweep / step + 1) * step;
}

bool is_judged_at(std::int64_t sweep, const Physics& physics) {
  return !physics.targets.empty() && next_judgement(sweep - 1) == sweep;
}

bool meets_targets(const Result& result, const Physics& physics) {
  return excess_of_errors(result, physics) <= 1 && result.doubt == Doubt::none;
}

// A scout has its say only after the end.
bool is_finished(const Result& result, const Physics& physics) {
  return result.sweeps_done == physics.sweeps ||
         (is_judged_at(result.sweeps_done, physics) && result.doubt >= Doubt::starts &&
          excess_of_errors(result, physics) <= 1 && excess_of_bias(result, physics) <= 1);
}

// The length that a warning names has a margin of two.
double sweeps_for_targets(const Result& result, const Physics& physics) {
  const auto done = static_cast<double>(result.sweeps_done);
  const auto start = static_cast<double>(result.statistics.thermalization);
  const double least =
      std::max({result.statistics.sweeps_needed / 2, done, double{first_judgement}});
  const double factor =
      std::max(std::pow(excess_of_errors(result, physics), 2), excess_of_bias(result, physics));
  return std::max(
      least, std::isfinite(factor) ? start + (done - start) * factor : 2 * std::max(done, start));
}

double sweeps_to_advise(const Result& result, const Physics& physics) {
  constexpr double until_next_judgement = 1.25;
  return std::max(
      result.statistics.sweeps_needed,
      physics.targets.empty() ? 0 : until_next_judgement * sweeps_for_targets(result, physics));
}

bool are_as_strict(const std::vector<Target>& targets, const std::vector<Target>& others,
                   double factor) {
  return std::ranges::all_of(others, [&](const Target& other) {
    return std::ranges::any_of(targets, [&](const Target& target) {
      return target.key == other.key && target.is_relative == other.is_relative &&
             target.error <= factor * other.error;
    });
  });
}

std::string text_of(const std::vector<Target>& targets) {
  std::string text;
  for (const Target& target : targets) {
    text += fmt::format("{}{}={}{}", text.empty() ? "" : ",", target.key, target.error,
                        target.is_relative ? "%" : "");
  }
  return text;
}

}  // namespace ising
