#include "host/balance/speed_tracker.hpp"

#include <algorithm>
#include <cmath>

namespace ising {
namespace {

constexpr double enough_cpu = 0.008;      // seconds: two time slices
constexpr double enough_unqueued = 0.02;  // for a worker that is slow without sharing its CPU
constexpr double enough_elapsed = 0.075;
constexpr double memory = 24;           // samples
constexpr double assumed_noise = 0.15;  // until there are samples to tell
constexpr double far_sigmas = 3.5;
constexpr double least_far = 0.1;

}  // namespace

// Within one time slice, even the most loaded worker looks fast.
void SpeedTracker::add(const Times& times, double elapsed) {
  gathered_ += times;
  elapsed_ += elapsed;
  const bool enough = gathered_.cpu >= enough_cpu || elapsed_ >= enough_elapsed ||
                      gathered_.busy() - gathered_.queued >= enough_unqueued;
  if (!enough || gathered_.busy() <= 0) return;
  add_sample(std::log(gathered_.work / gathered_.busy()));
  queued_share_ +=
      (gathered_.queued / gathered_.busy() - queued_share_) / std::clamp(samples_ - 1, 1.0, memory);
  gathered_ = {};
  elapsed_ = 0;
}

void SpeedTracker::add_sample(double sample) {
  const bool strays = known() && std::abs(sample - mean_) > far() / far_sigmas;
  if (!streak_.empty() && (!strays || (sample > mean_) != (streak_.back() > mean_))) {
    for (const double held : streak_) merge(held);
    streak_.clear();
  }
  if (!strays) return merge(sample);

  streak_.push_back(sample);
  double evidence = 0;
  for (const double held : streak_) evidence += std::min(1.0, std::abs(held - mean_) / far());
  if (evidence * evidence < 2 * static_cast<double>(streak_.size())) return;
  samples_ = 0;  // newest first: the oldest may be partly from before the change
  for (; !streak_.empty(); streak_.pop_back()) merge(streak_.back());
}

void SpeedTracker::merge(double sample) {
  if (!known()) {
    mean_ = sample;
    variance_ = assumed_noise * assumed_noise;
    assumed_ = 1;
  }
  const double offset = std::clamp(sample - mean_, -far(), far());
  if (std::abs(offset) < far()) mean_ += offset / std::min(++samples_, memory);
  if (samples_ <= 1) return;
  const double weight = 1 / std::min(samples_ + 1, 2 * memory);
  variance_ += weight * (offset * offset - variance_);
  assumed_ -= weight * assumed_;
}

double SpeedTracker::far() const { return std::max(least_far, far_sigmas * std::sqrt(variance_)); }

double SpeedTracker::speed() const {
  return known() || gathered_.busy() <= 0 ? std::exp(mean_) : gathered_.work / gathered_.busy();
}

double SpeedTracker::dependability() const { return 1 - 0.15 * queued_share_ * queued_share_; }

double SpeedTracker::measured_variance() const {
  return std::max(0.0, variance_ - assumed_ * assumed_noise * assumed_noise);
}

double SpeedTracker::typical_variance(const std::vector<const SpeedTracker*>& trackers) {
  double weight = 0.5;  // of the assumption
  double sum = weight * assumed_noise * assumed_noise;
  for (const SpeedTracker* tracker : trackers) {
    sum += tracker->measured_variance();
    weight += 1 - tracker->assumed_;
  }
  return sum / weight;
}

double SpeedTracker::margin(double sigmas, double typical) const {
  const double variance = std::max(typical, measured_variance() + assumed_ * typical);
  return std::exp(sigmas * std::sqrt(variance / std::min(samples_, 2 * memory - 1)));
}

}  // namespace ising
