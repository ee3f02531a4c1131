#include "host/balance/order_sizing.hpp"

#include <cmath>
#include <numeric>
#include <utility>

namespace ising {
namespace {

constexpr double order_cost = 150e-6;       // seconds
constexpr double longest_order = 0.025;     // a stop waits for two of them
constexpr std::int64_t growth = 8;          // of an order, over the longest that was timed
constexpr double longest_epoch = 0.2;       // seconds without ghost rows, whatever --halo says
constexpr double shortest_patience = 0.05;  // about what it costs to park a worker in vain

// The costs of orders, c / t, and of late answers, t / lasting, are least at t = sqrt(c lasting).
// Within t, a report must also reach the host and the next order come back, for all workers.
double best_seconds(const Estimates& estimates, double workers, double delay) {
  const double seconds =
      std::max(std::sqrt(order_cost * estimates.lasting()), tuning::sample_seconds + 4 * delay);
  return std::max(std::min(seconds, longest_order), 2 * order_cost * workers);
}

std::int64_t at_least_one(double count) {
  return static_cast<std::int64_t>(std::clamp(count, 1.0, 1e9));
}

}  // namespace

void OrderSizing::observe(const Period& period) {
  if (period.partition.active() == team_) longest_timed_ = std::max(longest_timed_, period.sweeps);
}

OrderSizing::Order OrderSizing::next(const Estimates& estimates, const Partition& partition,
                                     std::int64_t deepest) {
  // A newcomer may make a sweep a thousand times as slow as the model says, so orders start short.
  const std::vector<int> before = std::exchange(team_, partition.active());
  if (!std::ranges::includes(before, team_)) longest_timed_ = 0;

  double delay = 0;
  for (const int i : team_) {
    const SweepModel::Worker& worker = estimates.model().workers[i];
    delay = std::max(delay, worker.link.latency + worker.stall);
  }
  const double seconds = best_seconds(estimates, static_cast<double>(team_.size()), delay);
  const SweepTime time = estimates.model().time(partition.heights());
  const std::int64_t depth = std::min(time.depth, deepest);
  const std::int64_t epoch =  // sweeps that end on an exchange
      estimates.model().plan.has_clusters ? 1 : depth / std::gcd(depth, 2);
  const double epochs = seconds / time.total() / static_cast<double>(epoch);
  std::int64_t sweeps = std::min({epoch * at_least_one(epochs + 0.5),
                                  std::max(epoch, growth * longest_timed_ / epoch * epoch),
                                  at_least_one(longest_epoch / (time.total() - time.ghosts))});
  if (measure_every_ > 0 && sweeps / measure_every_ >= most_measurements)
    sweeps = most_measurements * measure_every_;
  return {sweeps, depth,
          shortest_patience + 2 * (delay + time.total() * static_cast<double>(sweeps))};
}

}  // namespace ising
