// When to save.
//
// Saves come in rounds, in which each run is saved once. A checkpoint is due by --checkpoint-every.
// A round of recovery saves is due when the last one's cost has become a small part of the time
// since: so they cost the same share at every size.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>

#include "common/clocks.hpp"

namespace ising {

struct SaveSettings {
  std::string checkpoint;  // empty: recovery saves only
  double every = 600;      // seconds
  bool overwrite = false;
  bool recover = true;
};

enum class SaveKind { none, recovery, checkpoint };

class SaveClock {
 public:
  SaveClock(const SaveSettings& settings, std::int64_t bytes)
      : settings_(settings), cost_(static_cast<double>(bytes) / guessed_bytes_per_second) {}

  // The sweeps begin, or begin again after a loss. Then the next save comes sooner, so that a run
  // gets on even if losses keep coming.
  void start(bool after_loss) {
    last_save_ = wall_seconds();
    hurry_ = after_loss ? sooner_after_loss : 1;
    if (!settings_.checkpoint.empty())
      next_checkpoint_ = std::min(next_checkpoint_, wall_seconds() + settings_.every);
  }

  bool has_run_long() const { return wall_seconds() > began_ + long_run; }
  double seconds_spent() const { return seconds_; }

  // If one is due. Lone workers pause more cheaply, and their runs may be taken over from a save.
  SaveKind begin_round(bool are_lone) {
    shortest_interval_ = are_lone ? lone_interval : striped_interval;
    const double now = wall_seconds();
    if (now < std::min(last_save_ + interval() / hurry_, next_checkpoint_)) return SaveKind::none;
    const SaveKind kind = now < next_checkpoint_ ? SaveKind::recovery : SaveKind::checkpoint;
    round_cost_ = 0;
    put_off(kind);
    return kind;
  }

  // Notes a save that began at `start`, and has just ended.
  void saved(SaveKind kind, double start) {
    const double seconds = wall_seconds() - start;
    seconds_ += seconds;
    if (kind == SaveKind::recovery) cost_ = round_cost_ += seconds;
    put_off(kind);
  }

 private:
  static constexpr double time_per_cost = 150;
  static constexpr double lone_interval = 0.5;  // seconds, at least
  static constexpr double striped_interval = 2;
  static constexpr double long_run = 60;  // seconds; a shorter one is quickly run again
  static constexpr double sooner_after_loss = 20;
  static constexpr double guessed_bytes_per_second = 300e6;

  double interval() const {
    return settings_.recover ? std::max(shortest_interval_, time_per_cost * cost_) : HUGE_VAL;
  }

  void put_off(SaveKind kind) {
    if (kind == SaveKind::checkpoint) next_checkpoint_ = wall_seconds() + settings_.every;
    last_save_ = wall_seconds();
    hurry_ = 1;
  }

  const SaveSettings& settings_;
  double cost_;  // of the last round of recovery saves, in seconds
  double round_cost_ = 0;
  double began_ = wall_seconds();
  double seconds_ = 0;
  double last_save_ = HUGE_VAL;
  double hurry_ = 1;
  double shortest_interval_ = 0;
  double next_checkpoint_ = HUGE_VAL;
};

}  // namespace ising
