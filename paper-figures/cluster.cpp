#include "paper-figures/cluster.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <numeric>
#include <random>

#include "host/balance/performance_model.hpp"

namespace ising {
namespace {

Powers powers_of(Factors factors) {
  for (double& factor : factors) factor = 1 / factor;
  return factors;
}

double mean_power(const Factors& factors) {
  const Powers powers = powers_of(factors);
  return std::accumulate(powers.begin(), powers.end(), 0.0) / static_cast<double>(powers.size());
}

}  // namespace

std::set<Factors> Cluster::one_slow(const std::vector<double>& homogeneities) const {
  std::set<Factors> all;
  for (const double h : homogeneities) {
    Factors factors(nodes, 1);
    factors.back() = (nodes - h) / ((nodes - 1) * h);
    if (real) factors.back() = std::round(factors.back());
    all.insert(factors);
  }
  return all;
}

Words Cluster::slow_down(std::int64_t sweep, const Factors& factors) const {
  Words entries;
  for (auto first = factors.begin(); first != factors.end();) {
    const auto other = std::find_if(first, factors.end(), [&](double f) { return f != *first; });
    const std::string repeat = other - first > 1 ? fmt::format("{}x", other - first) : "";
    entries.push_back(fmt::format("{}{:g}", repeat,
                                  real ? *first - 1 : std::clamp(node_mups / *first, 1e-3, 1e6)));
    first = other;
  }
  const std::string option = real ? "--load" : "--node-rate";
  const std::string list = fmt::format("{}", fmt::join(entries, ","));
  return sweep == 0 ? Words{option, list}
                    : Words{option + "-at", fmt::format("{}:{}", sweep, list)};
}

PlannedRun Cluster::whole_run(Sample purpose, const Factors& factors, double sweeps,
                              const std::string& options) const {
  purpose.nominal = std::round(1e4 * homogeneity(powers_of(factors))) / 1e4;
  purpose.nodes = nodes;
  purpose.load_mode = shared ? "shared" : real ? "real" : "emulated";
  purpose.node_mups = real ? 0 : node_mups;
  purpose.summed_mups = purpose.node_mups * nodes * mean_power(factors);
  const std::string line =
      fmt::format("--size {} --sweeps {:.0f} {} {}", purpose.size, sweeps, regime, options);
  return {purpose, words(line) + slow_down(0, factors),
          sweeps * sweep_seconds(purpose.size) / mean_power(factors)};
}

PlannedRun Cluster::moving_run(Sample purpose, std::int64_t every, std::int64_t sweeps,
                               const std::string& options) const {
  std::mt19937 random(static_cast<std::uint32_t>(purpose.repeat) + 1);
  Factors factors(nodes);
  const auto draw = [&] {
    for (double& factor : factors)
      factor = 1 / (0.4 + 0.6 * 0x1p-32 * static_cast<double>(random()));
    return 1 / mean_power(factors);
  };
  double slowness = draw() * static_cast<double>(every);  // summed over the sweeps
  PlannedRun job = whole_run(std::move(purpose), factors, static_cast<double>(sweeps), options);
  for (std::int64_t sweep = every; sweep < sweeps; sweep += every) {
    slowness += draw() * static_cast<double>(std::min(every, sweeps - sweep));
    job.options = job.options + slow_down(sweep, factors);
  }
  job.sample.summed_mups = node_mups * nodes * static_cast<double>(sweeps) / slowness;
  return job;
}

// README.md states these lengths, under Protocol.
PlannedRun Cluster::steady_run(const Sample& purpose, const Factors& factors, double seconds,
                               double period, const std::string& options) const {
  const double balanced = sweep_seconds(purpose.size) / mean_power(factors);
  const double unbalanced = sweep_seconds(purpose.size) * std::ranges::max(factors);
  double left_out = std::max(8.0, std::ceil(0.6 * seconds / balanced));
  double measured = std::max(8.0, std::ceil(seconds / balanced));
  double slow_sweeps = 3;
  std::string balance = purpose.balance;
  if (balance == "off") {
    slow_sweeps = left_out = std::ceil(0.1 * seconds / unbalanced);
    slow_sweeps += measured = std::max(2.0, std::ceil(0.6 * seconds / unbalanced));
  } else if (period > 0) {
    left_out = period * std::max(real ? 3.0 : 2.0, std::ceil(0.1 * seconds / balanced / period));
    measured = period * std::max(real ? 4.0 : 2.0, std::round(seconds / balanced / period));
    slow_sweeps = period;
    balance = fmt::format("paper --resize-every {}", period);
  }
  PlannedRun job =
      whole_run(purpose, factors, left_out + measured,
                fmt::format("--thermalize {:.0f} --balance {} {}", left_out, balance, options));
  job.seconds += slow_sweeps * (unbalanced - balanced);
  return job;
}

// Both spend the first period on equal stripes. The balanced run also leaves out its second.
PlannedRun Cluster::twin_runs(Sample purpose, const Factors& factors, double seconds, double period,
                              const std::string& options) const {
  const double balanced = sweep_seconds(purpose.size) / mean_power(factors);
  const double unbalanced = sweep_seconds(purpose.size) * std::ranges::max(factors);
  const double sweeps =
      period +
      std::ceil((period * balanced + std::max(seconds, 3 * period * balanced)) / unbalanced);
  purpose.balance = "off";
  PlannedRun job = whole_run(purpose, factors, sweeps, "--thermalize 1 --balance off");
  job.seconds = sweeps * unbalanced;
  purpose.balance = "paper";
  job.twin = {whole_run(purpose, factors, 1e9,
                        fmt::format("--thermalize {} --balance paper --resize-every {} {}",
                                    2 * period, period, options))};
  return job;
}

}  // namespace ising
