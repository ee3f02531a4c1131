#include "host/balance/order_sizing.hpp"

#include <cmath>
#include <utility>

namespace ising {
namespace {

constexpr double order_seconds = 0.025;
constexpr double longest_epoch_seconds = 0.1;    // a stop waits for two of them
constexpr std::int64_t halo_bytes = 2 << 20;     // a side
constexpr double time_slice = 0.004;             // seconds; one tick of a usual Linux
constexpr double fading = 0.9;                   // of old times, with each period
constexpr double first_guess_per_update = 4e-9;  // seconds; on the slow side
constexpr double first_guess_per_sweep = 1e-4;

std::int64_t at_least_one(double count) {
  return static_cast<std::int64_t>(std::clamp(count, 1.0, 1e9));
}

}  // namespace

OrderSizing::OrderSizing(const Lattice& lattice, std::int64_t measure_every,
                         std::optional<std::int64_t> halo)
    : lattice_(lattice),
      measure_every_(measure_every),
      halo_(halo),
      sweep_seconds_(first_guess_per_sweep +
                     first_guess_per_update * static_cast<double>(lattice.sites())) {}

void OrderSizing::Recent::add(const Times& times) {
  busy = fading * busy + times.busy();
  work = fading * work + times.work;
  cpu = fading * cpu + times.cpu;
  queued = fading * queued + times.queued;
}

void OrderSizing::adopt(const Partition& partition) {
  const Partition before = std::exchange(partition_, partition).value_or(partition);
  if (before != partition) {
    trusted_sweeps_ /= growth * growth;
    recent_seconds_ = recent_sweeps_ = 0;
  }
  if (before.active() == partition.active()) return;
  lost_seconds_ = exchanges_ = depth_for_load_ = 0;  // they were about other workers
  recent_.clear();
  if (std::ranges::includes(before.active(), partition.active())) return;
  trusted_sweeps_ = 0;  // a newcomer may make an exchange a thousand times as slow
  best_depth_ = std::max(best_depth_, first_depth);
}

void OrderSizing::observe(const Period& period) {
  if (partition_ && period.partition != *partition_) return;  // ordered before the last resize
  trusted_sweeps_ = std::max(trusted_sweeps_, growth * period.sweeps);
  const double seconds = period.most([](const Times& t) { return t.computing + t.exchanging; });
  if (seconds <= 0) return;
  sweep_seconds_ = seconds / static_cast<double>(period.sweeps);
  const double kept = std::exp2(-seconds / order_seconds);
  recent_seconds_ = kept * recent_seconds_ + seconds;
  recent_sweeps_ = kept * recent_sweeps_ + static_cast<double>(period.sweeps);

  // The others also wait for the busiest worker, which no halo can cure; what it loses itself is X.
  // Workers that swap unequal CPUs take turns at being that one.
  const Times& busiest = *std::ranges::max_element(period.times, {}, &Times::busy);
  lost_seconds_ = fading * lost_seconds_ + busiest.exchanging;
  exchanges_ = fading * exchanges_ + static_cast<double>(busiest.exchanges);

  recent_.resize(period.times.size());
  double row = 0;
  double half_sweep = 0;
  double stall = 0;  // for which the most loaded worker goes without its CPU
  for (const int i : period.partition.active()) {
    Recent& t = recent_[i];
    t.add(period.times[i]);
    const double own_row = t.busy / (2 * t.work);
    row = std::max(row, own_row);
    half_sweep =
        std::max(half_sweep, own_row * static_cast<double>(period.partition.stripe(i).count()));
    // Waits count as far as they explain the time of computing. In a sleep, they cost nothing.
    if (t.cpu > 0)
      stall = std::max(stall, time_slice * t.queued / t.cpu * (t.cpu + t.queued) / t.busy);
  }
  if (row <= 0) return;
  best_depth_ = std::sqrt(best_depth_ * std::max(1.0, std::sqrt(lost_seconds_ / exchanges_ / row)));
  depth_for_load_ = period.partition.active().size() > 1 ? 1.5 * stall / half_sweep : 0;
}

std::optional<double> OrderSizing::sweep_seconds() const {
  if (recent_seconds_ < order_seconds / 2) return std::nullopt;
  return recent_seconds_ / recent_sweeps_;
}

std::int64_t OrderSizing::longest_epoch() const {
  return 2 * at_least_one(longest_epoch_seconds / sweep_seconds_);
}

std::int64_t OrderSizing::depth(const Partition& partition) const {
  const std::int64_t thinnest = partition.thinnest();
  if (halo_) return std::min(*halo_, thinnest);
  // A tall stripe does not fit the cache, and comes from memory once an epoch. This costs it 0.2%.
  const std::int64_t for_cache = std::min<std::int64_t>(thinnest / 512, 16);
  // Where it is cheap, an epoch outlasts a loaded worker's wait for its next time slice.
  const double for_load = std::min(depth_for_load_, static_cast<double>(thinnest) / 8);
  const std::int64_t wanted =
      std::max(for_cache, 2 * at_least_one(std::max(best_depth_, for_load) / 2 + 0.5));
  const std::int64_t fits = std::max<std::int64_t>(1, halo_bytes / lattice_.row_bytes());
  return std::min({wanted, thinnest, fits, longest_epoch()});
}

std::int64_t OrderSizing::sweeps(std::int64_t depth) const {
  const std::int64_t epoch = depth % 2 == 0 ? depth / 2 : depth;  // sweeps that end on an exchange
  // The last order may have fitted into one time slice of a loaded worker.
  const double sweep = std::max(sweep_seconds_, recent_seconds_ / std::max(recent_sweeps_, 1.0));
  const double epochs = order_seconds / sweep / static_cast<double>(epoch);
  std::int64_t sweeps = epoch * at_least_one(epochs + 0.5);
  sweeps = std::min({sweeps, std::max(epoch, trusted_sweeps_ / epoch * epoch), longest_epoch()});
  if (measure_every_ > 0 && sweeps / measure_every_ >= most_measurements) {
    sweeps = most_measurements * measure_every_;
  }
  return sweeps;
}

}  // namespace ising
