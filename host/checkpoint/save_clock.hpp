// When to save.
//
// A checkpoint is due by --checkpoint-every. A recovery point is due when the last save's cost has
// become a small part of the time since: so they cost the same share at every size.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "common/clocks.hpp"
#include "host/checkpoint/save_file.hpp"
#include "host/support/exit_status.hpp"

namespace ising {

struct SaveSettings {
  std::string checkpoint;  // empty: recovery points only
  double every = 600;      // seconds
  bool overwrite = false;
  bool recover = true;
};

class SaveClock {
 public:
  SaveClock(const SaveSettings& settings, std::int64_t sites)
      : settings_(settings), cost_(static_cast<double>(sites) / 8 / guessed_bytes_per_second) {}

  // The sweeps begin, or begin again after a loss. Then the next point comes sooner, so that a run
  // gets on even if losses keep coming.
  void start(bool after_loss) {
    next_point_ = wall_seconds() + point_interval() / (after_loss ? sooner_after_loss : 1);
    if (!settings_.checkpoint.empty())
      next_checkpoint_ = std::min(next_checkpoint_, wall_seconds() + settings_.every);
  }

  bool due() const { return wall_seconds() >= std::min(next_point_, next_checkpoint_); }
  double seconds_to_checkpoint() const { return next_checkpoint_ - wall_seconds(); }
  double seconds_spent() const { return seconds_; }

  // Makes a recovery point due now.
  void hurry() { next_point_ = 0; }

  // Calls `write`, with true if the checkpoint is due. Its WriteError is only a warning: the run is
  // worth more than the save.
  void save(const std::function<void(bool)>& write) {
    const double start = wall_seconds();
    const bool named = start >= next_checkpoint_;
    try {
      write(named);
      if (!named) cost_ = wall_seconds() - start;
      warned_ = false;
    } catch (const WriteError& error) {
      if (!std::exchange(warned_, true)) say(std::string("warning: ") + error.what());
    }
    const double now = wall_seconds();
    seconds_ += now - start;
    next_point_ = now + point_interval();
    if (named) next_checkpoint_ = now + settings_.every;
  }

 private:
  static constexpr double time_per_cost = 150;
  static constexpr double shortest_interval = 2;  // seconds
  static constexpr double sooner_after_loss = 20;
  static constexpr double guessed_bytes_per_second = 300e6;

  double point_interval() const {
    return settings_.recover ? std::max(shortest_interval, time_per_cost * cost_) : HUGE_VAL;
  }

  const SaveSettings& settings_;
  double cost_;  // of a recovery point, in seconds
  double seconds_ = 0;
  double next_point_ = HUGE_VAL;
  double next_checkpoint_ = HUGE_VAL;
  bool warned_ = false;
};

}  // namespace ising
