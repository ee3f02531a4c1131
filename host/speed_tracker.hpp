// One worker's speed, smoothed.
//
// A running mean calms the noise and follows a drift. A sample far from it is held back: alone it
// was a spike and is dropped, but a second one on the same side is a step, and the mean starts
// anew.
#pragma once

#include <optional>

namespace ising {

class SpeedTracker {
 public:
  void add(double speed);

  bool known() const { return samples_ > 0; }
  double speed() const;

  // The speed that the worker might really have: `sigmas` standard errors more.
  double at_best(double sigmas) const;

 private:
  void restart(double mean, double samples);

  // All of these are about logarithms of speeds.
  double mean_ = 0;
  double variance_ = 0;  // of one sample
  double samples_ = 0;
  std::optional<double> held_back_;
};

}  // namespace ising
