// What a resize will cost in seconds, from what the earlier ones did.
#pragma once

#include <optional>

#include "host/balance/period.hpp"
#include "host/balance/transfer_plan.hpp"

namespace ising {

class MoveCosts {
 public:
  void moved(const Heights& from, const Heights& to) { untimed_effort_ = effort(from, to); }

  // The first period on the new stripes has the time of the move in it.
  void learn(const Period& period) {
    if (untimed_effort_ == 0) return;
    const double cost = period.most(&Times::resizing) / untimed_effort_;
    seconds_per_slice_ = (seconds_per_slice_.value_or(cost) + cost) / 2;
    untimed_effort_ = 0;
  }

  // Until a move has been timed, a slice is taken to cost as much as 20 sweeps of it at `speed`, or
  // as 10 KB on a gigabit network.
  double of(const Heights& from, const Heights& to, double speed) const {
    return effort(from, to) * seconds_per_slice_.value_or(std::min(20 / speed, 1e-4));
  }

 private:
  // In slices. The moves of one resize go on side by side, and even the smallest has its messages
  // and its waiting: say a quarter of a stripe's worth.
  static double effort(const Heights& from, const Heights& to) {
    const Partition before(from);
    std::int64_t longest = 0;
    for (const Move& move : plan_transfer(before, Partition(to)))
      longest = std::max(longest, move.slices);
    return static_cast<double>(longest) +
           static_cast<double>(before.rows()) / (4.0 * before.workers());
  }

  double untimed_effort_ = 0;
  std::optional<double> seconds_per_slice_;
};

}  // namespace ising
