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

  // A computer that froze for a moment is late only once, and has not queued for its CPU. So in
  // that case it looks again soon, before it says anything.
  std::optional<Behind> look(const Times& so_far, double now) {
    const bool is_due = so_far.busy() >= due_;
    const bool is_starved = has_run_out() || so_far.queued > so_far.busy() / 2;
    if (is_due) due_ = so_far.busy() + seconds_ / 4;
    next_look_ = now + due_ - so_far.busy();
    return is_due && is_starved ? std::optional(Behind{so_far}) : std::nullopt;
  }

  bool has_run_out() const { return due_ > seconds_; }

 private:
  double seconds_ = 0;
  double due_ = 0;  // in busy seconds
  double next_look_ = HUGE_VAL;
};

}  // namespace ising
