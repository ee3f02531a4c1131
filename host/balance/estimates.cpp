#include "host/balance/estimates.hpp"

#include <cmath>
#include <utility>

namespace ising {

void Estimates::add_worker(int node) {
  model_.workers.push_back({.node = node});
  speeds_.emplace_back();
  links_.add_worker(node);
  update_model();
}

void Estimates::forget(int worker) {
  speeds_[worker] = {};
  update_model();
}

void Estimates::change_lattice(const Lattice& lattice) {
  model_.lattice = lattice;
  std::ranges::fill(speeds_, SpeedEstimate());
  update_model();
}

void Estimates::observe(const Period& period, const Partition& now) {
  const double elapsed = period.most(&Times::elapsed);
  now_ += elapsed;
  lasting_ += elapsed;
  for (const int i : now.active()) weigh(speeds_[i].add(period.times[i], elapsed, caution()));
  update_model();
  if (std::exchange(team_, now.active()) != team_) team_seconds_ = 0;
  if (team_ == period.partition.active()) learn_exchange(period);
}

// The one place where the model learns of its error. The others also wait for the busiest worker,
// which is imbalance. What that one waits for is not.
void Estimates::learn_exchange(const Period& period) {
  const Times& busiest = *std::ranges::max_element(period.times, {}, &Times::busy);
  const double seconds = std::max(busiest.computing + busiest.exchanging, busiest.busy());
  if (team_.size() == 1) {
    model_.exchange *= std::exp(-seconds / tuning::exchange_lifetime);
  } else {
    const SweepTime time = model_.time(period.partition.heights(), period.depth);
    const double waits =
        static_cast<double>(period.sweeps) * (time.total() - time.computing - time.ghosts);
    const double surprise =
        (seconds - busiest.busy() - waits) / static_cast<double>(busiest.exchanges);
    team_seconds_ = team_seconds_ * std::exp(-seconds / tuning::exchange_memory) + seconds;
    model_.exchange +=
        seconds / team_seconds_ * std::min(surprise, tuning::most_surprise * model_.exchange);
  }
  model_.exchange = std::max(model_.exchange, least_exchange());
}

void Estimates::probed(int worker, const Times& times) {
  speeds_[worker].add(times, times.busy(), caution());
  update_model();
}

// A worker whose speed was only guessed may be no slower than the others.
std::optional<Estimates> Estimates::if_behind(int worker, const Times& times) const {
  if (!is_known(worker) || times.work <= 0) return std::nullopt;
  Estimates next = *this;
  next.speeds_[worker].start_over(times);
  next.update_model();
  return next;
}

// When every worker has changed wholly, the speeds have lasted for about that long.
void Estimates::weigh(SpeedEstimate::Outcome outcome) {
  if (outcome.change == 0 && outcome.spike == 0) return;
  const double share = 1 / static_cast<double>(speeds_.size());
  changes_over_spikes_ =
      changes_over_spikes_ * (1 - share / tuning::memory) + outcome.change - outcome.spike;
  lasting_ *= std::exp(-share * std::min(1.0, outcome.change / std::log(tuning::whole_change)));
}

// Where changes outweigh spikes, a suspect is believed at once.
void Estimates::update_model() {
  const bool is_trusting = changes_over_spikes_ > 1;
  for (std::size_t i = 0; i < speeds_.size(); ++i) {
    SweepModel::Worker& worker = model_.workers[i];
    worker.is_timed = speeds_[i].is_known();
    worker.speed = speeds_[i].speed(is_trusting);
    if (worker.speed == 0)
      worker.speed =
          tuning::first_guess / model_.plan.cost() / static_cast<double>(model_.lattice.width);
    worker.error = speeds_[i].error(is_trusting);
    worker.stall = speeds_[i].stall();
    worker.reserve =
        tuning::most_reserve * worker.stall / (worker.stall + tuning::half_reserve_stall);
  }
  fastest_ = std::ranges::max(model_.workers, {}, &SweepModel::Worker::speed).speed;
}

double Estimates::quickest_sweep(int without) const {
  double speed = 0;
  for (int i = 0; i < std::ssize(speeds_); ++i) {
    if (i != without && is_known(i)) speed = std::max(speed, model_.workers[i].speed);
  }
  return speed > 0 ? static_cast<double>(model_.lattice.height) / speed : HUGE_VAL;
}

double Estimates::caution() const {
  return 1 + std::sqrt(2 * std::log(static_cast<double>(speeds_.size())));
}

bool Estimates::wants_probe(int worker) const {
  const SweepModel::Worker& one = model_.workers[worker];
  return !is_known(worker) || tuning::worth_surveying * one.speed < fastest_ ||
         one.stall > tuning::time_slice;
}

// A hub's own link is at least as good as the best one through it, which shared it with the
// other soundings of its time.
void Estimates::sounded(int worker, std::optional<Link> link) {
  links_.answer(worker, link);
  double hub = HUGE_VAL;
  for (int i = 0; i < std::ssize(model_.workers); ++i) {
    model_.workers[i].link = links_.of(i);
    if (links_.of(i).latency > 0) hub = std::min(hub, links_.of(i).seconds_per_byte);
  }
  if (has_hub_ && hub < HUGE_VAL) model_.hub_seconds_per_byte = hub / soundings_at_once_;
}

// The team's ring is sounded at the start, and whenever its exchanges have come to lose much more
// time. A link that keeps a worker parked is sounded again later and later.
std::vector<LinkSurvey::Sounding> Estimates::soundings(const Partition& partition) {
  const std::vector<int> team = partition.active();
  const SweepTime time = model_.time(partition.heights());
  const bool is_time = now_ >= next_sounding_;
  const bool is_unexplained = model_.exchange > tuning::unexplained * exchange_when_sounded_ &&
                              tuning::unexplained * time.exchanges > time.total();
  if (now_ == 0 ? is_time : is_unexplained) {
    for (std::size_t k = 0; k < team.size(); ++k)
      links_.plan({team[k], team[(k + 1) % team.size()]});
    exchange_when_sounded_ = model_.exchange;
  }
  if (is_time) {
    const auto slowness = [&](int i) { return model_.workers[i].link.seconds_per_byte; };
    const int best = std::ranges::min(team, {}, slowness);
    for (int i = 0; i < partition.workers(); ++i) {
      if (partition.stripe(i).empty() && slowness(i) > tuning::worth_surveying * slowness(best))
        links_.plan({i, best, false});
    }
    next_sounding_ =
        now_ + std::clamp(now_, tuning::first_sounding_pause, tuning::longest_sounding_pause);
  }
  links_.drop([&](int worker) { return partition.stripe(worker).empty(); });
  std::vector<LinkSurvey::Sounding> begun = links_.begin();
  soundings_at_once_ = std::max(soundings_at_once_, static_cast<double>(begun.size()));
  return begun;
}

}  // namespace ising
