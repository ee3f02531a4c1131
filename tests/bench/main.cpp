#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/clocks.hpp"
#include "common/computer.hpp"
#include "paper-figures/measuring.hpp"
#include "tests/bench/bench.hpp"

namespace ising {

double time_updates(std::int64_t updates_per_call, const std::function<void()>& work) {
  work();
  const double start = wall_seconds();
  double updates = 0;
  for (; wall_seconds() < start + 0.3; updates += static_cast<double>(updates_per_call)) work();
  return updates / (wall_seconds() - start) / 1e9;
}

JsonReader run_host(const std::string& options) {
  const Words command = Words{sibling_program("ising-host"), "--json", "-"} + words(options);
  const Outcome outcome = Subprocess({command}).wait(3600);
  if (outcome.status != 0 && outcome.status != 3)
    throw std::runtime_error(options + ": " + outcome.errors);
  return JsonReader(outcome.output);
}

Command busy_process() {
  const std::string cpu = std::to_string(cores_first(allowed_cpus()).at(1));
  return {{"setsid", "taskset", "-c", cpu, "sh", "-c", "while :; do :; done"}};
}

double Spread::median() const { return ising::median(values); }

std::string Spread::text(int places, double scale) const {
  return fmt::format("{1:.{0}f} ({2:.{0}f} to {3:.{0}f})", places, scale * median(),
                     scale * std::ranges::min(values), scale * std::ranges::max(values));
}

double Ratio::value() const {
  double above = 0;
  double below = 0;
  for (const auto& [a, b] : pairs) {
    above += a;
    below += b;
  }
  return above / below;
}

double Ratio::error() const {
  const double ratio = value();
  const auto n = static_cast<double>(pairs.size());
  double squares = 0;
  double below = 0;
  for (const auto& [a, b] : pairs) {
    squares += (a - ratio * b) * (a - ratio * b);
    below += b;
  }
  return std::sqrt(squares * n / (n - 1)) / below;
}

std::string Ratio::text(int places, double scale) const {
  return fmt::format("{1:.{0}f} +- {2:.{0}f}", places, scale * value(), scale * error());
}

}  // namespace ising

int main(int argc, char** argv) try {
  using namespace ising;
  const std::map<std::string, void (*)()> benchmarks{
      {"speed", bench_speed},
      {"recovery", bench_recovery},
      {"scan", bench_scan},
      {"laplace", bench_laplace},
      {"release", bench_release},
      {"release-kernels", bench_release_kernels},
      {"release-checkpoints", bench_release_checkpoints},
      {"samples", bench_samples},
      {"clusters", bench_cluster_stripes},
      {"steady", bench_steady_load},
      {"changing", bench_changing_load},
      {"owner", bench_owner_returns},
      {"moving", bench_moving_load},
      {"simulated", bench_simulated},
      {"emulated", bench_emulated_nodes},
      {"paper", bench_paper_under_load},
      {"many", bench_many_nodes},
      {"default", bench_default_run},
      {"slow", bench_slow_nodes},
      {"models", bench_models},
      {"gain", bench_reported_gain}};
  const Words chosen(argv + 1, argv + argc);
  if (chosen.empty() ||
      !std::ranges::all_of(chosen, [&](const auto& name) { return benchmarks.contains(name); })) {
    fmt::print(stderr, "usage: ising-bench PART...; the parts are:");
    for (const auto& benchmark : benchmarks) fmt::print(stderr, " {}", benchmark.first);
    fmt::print(stderr, "\n");
    return 2;
  }
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  fmt::print(
      "{}\nRates are updates per nanosecond. A figure is a median with its range, or a mean +- its "
      "standard error.\n",
      hardware());
  for (const std::string& name : chosen) benchmarks.at(name)();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "ising-bench: %s\n", error.what());
  return 1;
}
