#include "host/speed_tracker.hpp"

#include <algorithm>
#include <cmath>

namespace ising {
namespace {

constexpr double memory = 16;           // samples
constexpr double assumed_noise = 0.15;  // until there are samples to tell
constexpr double far_sigmas = 3.5;
constexpr double least_step = 0.1;

}  // namespace

void SpeedTracker::add(double speed) {
  const double sample = std::log(speed);
  if (!known()) return restart(sample, 1);

  const double offset = sample - mean_;
  const double far = std::max(least_step, far_sigmas * std::sqrt(variance_));
  if (std::abs(offset) > far && held_back_ && (*held_back_ > mean_) == (offset > 0)) {
    // If the two disagree, the step came in the middle of the first.
    const bool agree = std::abs(sample - *held_back_) < far;
    return agree ? restart((sample + *held_back_) / 2, 2) : restart(sample, 1);
  }
  variance_ +=
      (std::min(offset * offset, far * far) - variance_) / std::min(samples_ + 2, 2 * memory);
  if (std::abs(offset) > far) {
    held_back_ = sample;
  } else {
    held_back_.reset();
    mean_ += offset / std::min(++samples_, memory);
  }
}

void SpeedTracker::restart(double mean, double samples) {
  mean_ = mean;
  samples_ = samples;
  variance_ = assumed_noise * assumed_noise;
  held_back_.reset();
}

double SpeedTracker::speed() const { return std::exp(mean_); }

double SpeedTracker::at_best(double sigmas) const {
  return std::exp(mean_ + sigmas * std::sqrt(variance_ / std::min(samples_, 2 * memory - 1)));
}

}  // namespace ising
