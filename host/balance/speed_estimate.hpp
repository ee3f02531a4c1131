// One worker's speed, and how uncertain that is.
//
// A speed stays the same for a spell, and is measured with noise. The estimate is the mean of the
// present spell. A sample that lies far from it is a suspect. If the next one bears it out, a new
// spell has begun; if not, it was a spike and is dropped.
#pragma once

#include "common/times.hpp"
#include "host/balance/tuning.hpp"

namespace ising {

class SpeedEstimate {
 public:
  // What became of a suspect, and how far off it was, as the logarithm of a ratio.
  struct Outcome {
    double change = 0;
    double spike = 0;
  };

  // Gathers `times`, which passed in `elapsed` seconds, until they are enough for a sample. A far
  // sample lies more than `caution` + 1 standard deviations from the mean.
  Outcome add(const Times& times, double elapsed, double caution);

  // Forgets all, and takes these unfinished times for the beginning of a sample.
  void start_over(const Times& times) { (*this = {}).gathered_ = times; }

  bool is_known() const { return samples_ > 0; }

  // Rows swept in a second; 0 before anything has been timed. Who `is_trusting` takes a suspect for
  // the start of a spell.
  double speed(bool is_trusting) const;

  // The relative standard error of that.
  double error(bool is_trusting) const;

  // The seconds for which the worker goes without its CPU, each time that it loses it.
  double stall() const;

 private:
  void restart(const Times& sample);
  void merge(const Times& sample);

  Times gathered_;
  double elapsed_ = 0;
  Times spell_;
  double samples_ = 0;  // in the spell
  Times last_;
  bool last_is_suspect_ = false;
  double noise_ = tuning::first_noise;  // the relative standard deviation of a sample, from ...
  double differences_ = 1;              // ... this many differences between samples
};

}  // namespace ising
