#include "host/physics/result.hpp"

namespace ising {
namespace {

Doubt doubt_about(const Result& result, const Physics& physics) {
  const Statistics& statistics = result.statistics;
  if (statistics.measurements == 0)
    return physics.measure_every > 0 && result.sweeps_done > 0 ? Doubt::nothing_measured
                                                               : Doubt::none;
  return std::min(physics.theory->doubt(statistics, physics),
                  statistics.too_short()             ? Doubt::too_short
                  : statistics.feels_start()         ? Doubt::start
                  : statistics.starts_agree == false ? Doubt::starts
                                                     : Doubt::none);
}

}  // namespace

Result result_of(const Physics& physics, std::int64_t sweeps_done, Values final,
                 Statistics statistics) {
  Result result{sweeps_done, std::move(final), std::move(statistics)};
  result.doubt = doubt_about(result, physics);
  result.most_shortfall = physics.theory->most_shortfall;
  return result;
}

// The length that a warning names has a margin of two.
Estimate Result::operator[](const std::string& key) const {
  Estimate estimate = statistics[key];
  const auto start = static_cast<double>(statistics.thermalization);
  const double shortfall =
      (statistics.sweeps_needed - start) / 2 / (static_cast<double>(sweeps_done) - start);
  if ((estimate.too_short && shortfall > most_shortfall) || !statistics.settled || is_stuck())
    return {estimate.mean};
  return estimate;
}

}  // namespace ising
