#include "host/physics/result.hpp"

#include "host/physics/jackknife.hpp"

namespace ising {
namespace {

// The exact variance of the total energy, times the number of measurements. In the cold it comes of
// rare flipped spins, each of which adds 8 squared.
double expected_squares(const Result& result, const Physics& physics) {
  return result.exact.specific_heat * physics.temperature * physics.temperature *
         static_cast<double>(physics.lattice.sites()) *
         static_cast<double>(result.statistics.measurements);
}

bool has_errors(const Result& result) {
  return result.statistics.measurements >= static_cast<std::int64_t>(fewest_bins);
}

// Whether the energy never changed, although in equilibrium it would have done so many times.
bool is_frozen(const Result& result, const Physics& physics) {
  constexpr double many_flips = 50;
  return has_errors(result) && result.statistics["specific_heat"].mean == 0.0 &&
         expected_squares(result, physics) > 64 * many_flips;
}

// A run that has seen few flips cannot know its errors. They are at least those that the exact
// variance gives to independent measurements.
bool disagrees(const Result& result, const Physics& physics) {
  const auto is_far = [](const Estimate& estimate, double truth, double least_error) {
    constexpr double wrong_sigmas = 5;
    constexpr double rounding = 1e-9;
    return estimate.mean && estimate.error &&
           std::abs(*estimate.mean - truth) >
               wrong_sigmas * std::max(*estimate.error, least_error) + rounding;
  };
  const auto count = static_cast<double>(result.statistics.measurements);
  const double squares = std::max(expected_squares(result, physics), 1e-100);
  return has_errors(result) &&
         (is_far(result.statistics["energy"], result.exact.energy,
                 std::sqrt(squares) / count / static_cast<double>(physics.lattice.sites())) ||
          is_far(result.statistics["specific_heat"], result.exact.specific_heat,
                 result.exact.specific_heat * std::sqrt(2 / count + 64 / squares)));
}

Doubt doubt_about(const Result& result, const Physics& physics) {
  const Statistics& statistics = result.statistics;
  if (statistics.measurements == 0)
    return physics.measure_every > 0 && result.sweeps_done > 0 ? Doubt::nothing_measured
                                                               : Doubt::none;
  const bool may_have_walls = physics.start != Start::cold && !physics.has_clusters() &&
                              physics.temperature < critical_temperature &&
                              statistics["energy"].mean > result.exact.energy;
  const bool is_wrong = disagrees(result, physics);
  // Walls that went early are an ordinary start, which can be left out.
  const bool was_brief = statistics.settled && statistics.feels_start() && !statistics.too_short();
  if (may_have_walls && ((is_wrong && !was_brief) || !statistics.settled)) return Doubt::walls;
  if (is_frozen(result, physics)) return Doubt::frozen;
  if (statistics.too_short()) return Doubt::too_short;
  if (statistics.feels_start()) return Doubt::start;
  return is_wrong ? Doubt::disagreement : Doubt::none;
}

}  // namespace

Result result_of(const Physics& physics, std::int64_t sweeps_done, Totals final,
                 const Statistics& statistics) {
  Result result{sweeps_done, final, statistics,
                exact_solution(physics.lattice, physics.temperature)};
  result.doubt = doubt_about(result, physics);
  return result;
}

// The length that a warning names has a margin of two.
Estimate Result::operator[](std::string_view key) const {
  constexpr double far_too_short = 4;  // times
  Estimate estimate = statistics[key];
  const auto start = static_cast<double>(statistics.thermalization);
  const double shortfall =
      (statistics.sweeps_needed - start) / 2 / (static_cast<double>(sweeps_done) - start);
  if ((estimate.too_short && shortfall > far_too_short) || !statistics.settled || is_stuck())
    return {estimate.mean};
  return estimate;
}

}  // namespace ising
