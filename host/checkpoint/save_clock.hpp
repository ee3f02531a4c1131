// When to save.
//
// A checkpoint is due by --checkpoint-every. A recovery save is due when the last save's cost has
// become a small part of the time since: so they cost the same share at every size.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <string>

#include "common/clocks.hpp"

namespace ising {

struct SaveSettings {
  std::string checkpoint;  // empty: recovery saves only
  double every = 600;      // seconds
  bool overwrite = false;
  bool recover = true;
};

class SaveClock {
 public:
  SaveClock(const SaveSettings& settings, std::int64_t sites)
      : settings_(settings), cost_(static_cast<double>(sites) / 8 / guessed_bytes_per_second) {}

  // The sweeps begin, or begin again after a loss. Then the next save comes sooner, so that a run
  // gets on even if losses keep coming.
  void start(bool after_loss) {
    next_save_ = wall_seconds() + interval() / (after_loss ? sooner_after_loss : 1);
    if (!settings_.checkpoint.empty())
      next_checkpoint_ = std::min(next_checkpoint_, wall_seconds() + settings_.every);
  }

  bool due() const { return wall_seconds() >= std::min(next_save_, next_checkpoint_); }
  bool has_run_long() const { return wall_seconds() > began_ + long_run; }
  double seconds_spent() const { return seconds_; }

  // Makes a recovery save due now.
  void hurry() { next_save_ = 0; }

  // Calls `write`, with true if the checkpoint is due, and notes what that cost.
  void save(const std::function<void(bool)>& write) {
    const double start = wall_seconds();
    const bool named = start >= next_checkpoint_;
    write(named);
    const double now = wall_seconds();
    seconds_ += now - start;
    if (named) next_checkpoint_ = now + settings_.every;
    if (!named) cost_ = now - start;
    next_save_ = now + interval();
  }

 private:
  static constexpr double time_per_cost = 150;
  static constexpr double shortest_interval = 2;  // seconds
  static constexpr double long_run = 60;          // seconds; a shorter one is quickly run again
  static constexpr double sooner_after_loss = 20;
  static constexpr double guessed_bytes_per_second = 300e6;

  double interval() const {
    return settings_.recover ? std::max(shortest_interval, time_per_cost * cost_) : HUGE_VAL;
  }

  const SaveSettings& settings_;
  double cost_;  // of a recovery save, in seconds
  double began_ = wall_seconds();
  double seconds_ = 0;
  double next_save_ = HUGE_VAL;
  double next_checkpoint_ = HUGE_VAL;
};

}  // namespace ising
