#include "host/balance/order_sizing.hpp"

#include <cmath>

namespace ising {
namespace {

// The costs of orders, c / t, and of late answers, t / lasting, are least at t = sqrt(c lasting).
// Within t, the host must also take a report from each worker, and send it the next order.
double best_seconds(double lasting, double workers) {
  const double seconds = std::sqrt(tuning::order_cost * lasting);
  return std::max(std::clamp(seconds, tuning::sample_seconds, tuning::longest_order),
                  2 * tuning::order_cost * workers);
}

std::int64_t at_least_one(double count) {
  return static_cast<std::int64_t>(std::clamp(count, 1.0, 1e9));
}

}  // namespace

OrderSizing::Order OrderSizing::next(const Estimates& estimates, const Partition& partition,
                                     std::int64_t deepest) const {
  const std::vector<int> team = partition.active();
  const SweepTime time = estimates.model().time(partition.heights());
  const std::int64_t depth = std::min(time.depth, deepest);
  const std::int64_t epoch = estimates.model().plan.epoch_sweeps(depth);
  const double epochs = best_seconds(estimates.lasting(), static_cast<double>(team.size())) /
                        time.total() / static_cast<double>(epoch);
  std::int64_t sweeps =
      std::min({epoch * at_least_one(std::round(epochs)),
                std::max(epoch, tuning::order_growth * longest_timed_ / epoch * epoch),
                at_least_one(2 * tuning::longest_epoch /
                             (time.total() - time.ghosts))});  // for a --halo that is given
  if (measure_every_ > 0 && sweeps / measure_every_ >= most_measurements)
    sweeps = most_measurements * measure_every_;
  const double seconds = time.total() * static_cast<double>(sweeps);
  return {sweeps, depth, tuning::shortest_patience + 2 * seconds,
          estimates.are_known(team) ? time.total() : 0};
}

}  // namespace ising
