#include "host/balance/speed_estimate.hpp"

#include <cmath>
#include <numbers>
#include <utility>

namespace ising {
namespace {

double speed_of(const Times& times) { return times.work > 0 ? times.work / times.busy() : 0; }

double distance(const Times& a, const Times& b) {
  return std::abs(std::log(speed_of(a) / speed_of(b)));
}

// Among k busy processes, a worker queues for k time slices to get one. Queueing counts only as far
// as it explains the time of computing: within an emulated node's sleep, it costs nothing.
double stall_of(const Times& times) {
  if (times.cpu <= 0) return 0;
  const double slices = std::max(1.0, times.cpu / tuning::time_slice);
  return times.queued / slices * (times.cpu + times.queued) / times.busy();
}

}  // namespace

SpeedEstimate::Outcome SpeedEstimate::add(const Times& times, double elapsed, double caution) {
  gathered_ += times;
  elapsed_ += elapsed;
  // Within one time slice, a loaded worker looks as fast as a free one.
  const double slices = std::min(2 * stall_of(spell_), tuning::longest_sample);
  if (elapsed_ < std::max(tuning::sample_seconds, slices) || gathered_.work <= 0) return {};
  const Times sample = std::exchange(gathered_, {});
  elapsed_ = 0;
  const Times last = std::exchange(last_, sample);
  if (!is_known()) {
    restart(sample);
    return {};
  }

  const double step = distance(sample, last);
  Outcome outcome;
  if (last_is_suspect_) {
    const bool is_borne_out = step < distance(sample, spell_);
    (is_borne_out ? outcome.change : outcome.spike) = distance(last, spell_);
    if (is_borne_out) restart(last);
  }
  const double far = (caution + 1) * noise_ * std::sqrt(1 + 1 / samples_);
  last_is_suspect_ = distance(sample, spell_) > far;
  if (!last_is_suspect_) merge(sample);

  // Two samples differ by 2 / sqrt(pi) standard deviations on average. A change is not noise.
  const double deviation = std::min(step, far) / (2 * std::numbers::inv_sqrtpi);
  differences_ = std::min(differences_ + 1, tuning::memory);
  noise_ = std::max(noise_ + (deviation - noise_) / differences_, tuning::least_noise);
  return outcome;
}

void SpeedEstimate::restart(const Times& sample) {
  spell_ = sample;
  samples_ = 1;
}

void SpeedEstimate::merge(const Times& sample) {
  const double kept = std::min(1.0, (tuning::memory - 1) / samples_);
  for (double Times::*sum : {&Times::computing, &Times::cpu, &Times::queued, &Times::work})
    spell_.*sum = kept * spell_.*sum + sample.*sum;
  samples_ = kept * samples_ + 1;
}

double SpeedEstimate::speed(bool is_trusting) const {
  if (!is_known()) return speed_of(gathered_);
  return speed_of(is_trusting && last_is_suspect_ ? last_ : spell_);
}

double SpeedEstimate::error(bool is_trusting) const {
  if (!is_known()) return 1;
  return is_trusting && last_is_suspect_ ? noise_ : noise_ / std::sqrt(samples_);
}

double SpeedEstimate::stall() const { return stall_of(spell_); }

}  // namespace ising
