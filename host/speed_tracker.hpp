// One worker's speed, smoothed.
//
// A running mean calms the noise. Samples that stray from it to one side are held back while the
// streak lasts. Two far ones, or more nearer ones, are a real change, and the mean starts anew from
// them. A far one on its own was a spike, and is dropped.
#pragma once

#include <vector>

#include "common/times.hpp"

namespace ising {

class SpeedTracker {
 public:
  // Gathers `times`, which passed in `elapsed` seconds, until they are enough for a sample.
  void add(const Times& times, double elapsed);

  bool known() const { return samples_ > 0; }

  // Rows swept in a second.
  double speed() const;

  // The speed that the worker might really have: `sigmas` standard errors more.
  double at_best(double sigmas) const;

 private:
  void add_sample(double sample);
  void merge(double sample);
  double far() const;

  Times gathered_;
  double elapsed_ = 0;

  // All of these are about logarithms of speeds.
  double mean_ = 0;
  double variance_ = 0;  // of one sample
  double samples_ = 0;
  std::vector<double> streak_;
};

}  // namespace ising
