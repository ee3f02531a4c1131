// The benchmarks. Ratios are always taken between measurements made one after the other, because a
// shared machine's speed drifts by more than most of the differences of interest.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "host/support/subprocess.hpp"
#include "paper-figures/json_reader.hpp"

namespace ising {

void bench_speed();
void bench_recovery();
void bench_scan();
void bench_laplace();
void bench_release();
void bench_release_kernels();
void bench_release_checkpoints();
void bench_samples();
void bench_cluster_stripes();
void bench_slow_nodes();
void bench_models();

// Parts of make bench-balance.
void bench_steady_load();
void bench_changing_load();
void bench_owner_returns();
void bench_moving_load();
void bench_simulated();
void bench_emulated_nodes();
void bench_paper_under_load();
void bench_many_nodes();
void bench_default_run();
void bench_reported_gain();

// Yardsticks, in updates per nanosecond.
double textbook_rate();
double kernel_bound(const std::string& kernel);  // NaN where it is not known

// Calls `work` for a fraction of a second, and gives the updates per nanosecond.
double time_updates(std::int64_t updates_per_call, const std::function<void()>& work);

// One whole run of ising-host, which must finish or reach its --max-time.
JsonReader run_host(const std::string& options);
inline double rate_of(const JsonReader& run) { return run.number("performance/mups") / 1000; }
inline double steady_rate_of(const JsonReader& run) {
  return run.number("performance/steady_mups") / 1000;
}

// One that takes the second pinned worker's CPU, from a session of its own.
Command busy_process();

// The median, with the range.
struct Spread {
  std::vector<double> values;

  void add(double value) { values.push_back(value); }
  double median() const;
  std::string text(int places, double scale = 1) const;
};

// The ratio of two means, with its standard error, from pairs that were measured close together.
// A shared CPU hops between a fast and a slow state, and then a median of ratios hops too.
struct Ratio {
  std::vector<std::pair<double, double>> pairs;

  void add(double above, double below) { pairs.emplace_back(above, below); }
  double value() const;
  double error() const;
  std::string text(int places, double scale = 1) const;
};

}  // namespace ising
