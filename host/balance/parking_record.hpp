// What the adaptive balancer remembers of one worker's parkings, and so when it may park or recall
// that worker. A speed is relative to the mean of those who have rows; times are in seconds.
#pragma once

#include <algorithm>

namespace ising {

class ParkingRecord {
 public:
  static constexpr double markedly_slow = 0.6;

  // Sweeps are forecast to become `speedup` times as quick.
  void park(double speed, double speedup, double now) {
    not_needed_ = speed > markedly_slow;
    recall_speed_ = not_needed_ ? std::clamp(1.15 * speedup, 1.15, 2.0) * std::min(speed, 1.0)
                                : std::max(std::min(recall_speed_, 1.0), markedly_better(speed));
    retry_time_ = now + pause_;
    pause_ = std::min(2 * pause_, longest_pause);
  }

  // Parked, but not for being slow. It is not probed, and comes back when the others have lost the
  // speed that was gained without it.
  bool is_not_needed() const { return not_needed_; }

  bool fast_enough(double speed) const { return speed > recall_speed_; }
  bool retry_due(double now) const { return now >= retry_time_; }
  void recall(double speed) { recall_speed_ = markedly_better(speed); }  // once for one probe

  // The parking did not pay: a sweep took `sweep_seconds` without the worker.
  void undo(double sweep_seconds, double now) {
    sweep_seconds_without_ = sweep_seconds;
    kept_until_ = now + pause_;
  }

  // That is believed for a while, but not once sweeps are clearly slower with it.
  bool may_park(double sweep_seconds, double now) const {
    return now >= kept_until_ || sweep_seconds > 1.15 * sweep_seconds_without_;
  }

 private:
  static constexpr double longest_pause = 128;

  // A probe is short, and one lucky time slice flatters it.
  static double markedly_better(double speed) { return std::min(1.3 * speed + 0.15, 0.85); }

  bool not_needed_ = false;
  double recall_speed_ = 0;
  double retry_time_ = 0;
  double pause_ = 8;
  double kept_until_ = 0;
  double sweep_seconds_without_ = 0;
};

}  // namespace ising
