// When a worker tells the host that it is behind with an order.
//
// A worker that an owner's job has starved would take seconds to report, with all the others
// waiting. Only its own busy time counts, so those that wait for it say nothing.
#pragma once

#include <cmath>
#include <optional>

#include "common/messages.hpp"

namespace ising {

class Patience {
 public:
  Patience() = default;

  // Of an order that begins `now`. Queueing before it counts as well, so the first look is at once.
  Patience(const Sweep& order, double now)
      : seconds_(order.patience), due_(order.patience), next_look_(seconds_ > 0 ? now : HUGE_VAL) {}

  // By the wall clock: no notice can be due before this.
  double next_look() const { return next_look_; }

  // Later notices follow soon, so that the host can tell a slow worker from a single freeze.
  std::optional<Behind> look(const Times& so_far, double now) {
    const bool is_due = so_far.busy() >= due_;
    if (is_due) due_ = so_far.busy() + seconds_ / 4;
    next_look_ = now + due_ - so_far.busy();
    return is_due ? std::optional(Behind{so_far, ++notices_}) : std::nullopt;
  }

  bool has_run_out() const { return notices_ > 0; }

 private:
  double seconds_ = 0;
  double due_ = 0;  // in busy seconds
  double next_look_ = HUGE_VAL;
  std::int32_t notices_ = 0;
};

}  // namespace ising
