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

  // Rows swept in a second. Until it is known, by the little that has been gathered.
  double speed() const;

  // The variance of a sample, from all workers' together. Many workers soon tell what one cannot.
  static double typical_variance(const std::vector<const SpeedTracker*>& trackers);

  // The factor by which it might really be faster: `sigmas` standard errors. Its own variance may
  // be small by chance, so it is taken to be at least the `typical` one.
  double margin(double sigmas, double typical) const;

  // The share of its time that it waits for a CPU.
  double queued_share() const { return queued_share_; }

  // How much of its speed to count on. A worker that shares its CPU gets it in fits and starts, and
  // can make up for them only if it has some time to spare.
  double dependability() const;

 private:
  void add_sample(double sample);
  void merge(double sample);
  double far() const;
  double measured_variance() const;

  Times gathered_;
  double elapsed_ = 0;
  double queued_share_ = 0;

  // All of these are about logarithms of speeds.
  double mean_ = 0;
  double variance_ = 0;  // of one sample
  double assumed_ = 1;   // the share of that which is still an assumption
  double samples_ = 0;
  std::vector<double> streak_;
};

}  // namespace ising
