#include "host/balance/estimates.hpp"

#include <cmath>
#include <utility>

namespace ising {
namespace {

constexpr double first_guess = 250e6;  // updates in a second
constexpr double longest_pause = 64;   // seconds between two rounds of soundings
constexpr double markedly = 1.6;       // times slower

// With many workers on few CPUs, their exchanges also delay the host. The first, short orders leave
// them idle in any case.
double sweeping(const Times& times) {
  const double seconds = times.computing + times.exchanging;
  return seconds + (seconds > tuning::sample_seconds ? times.idle : 0);
}

// The model has a term for the short kernel calls at a stripe's edges, which a lone worker is
// spared. So they must not count against the speed as well.
Times without_edges(Times times, std::int64_t sweeps) {
  const double edges = tuning::edge_seconds * static_cast<double>(sweeps);
  times.work /= 1 - std::min(edges, times.cpu / 2) / times.busy();
  return times;
}

double exchanges_of(const Times& times) { return static_cast<double>(times.exchanges); }

}  // namespace

void Estimates::add_worker(int node) {
  model_.workers.push_back({.node = node});
  speeds_.emplace_back();
  links_.add_worker(node);
  update_model();
}

void Estimates::observe(const Period& period, const Partition& now) {
  const double elapsed = period.most(&Times::elapsed);
  // Where a sweep takes long, speeds must be taken to last long, or no move would pay.
  if (now_ == 0) lasting_ += tuning::memory * elapsed;
  now_ += elapsed;
  lasting_ += elapsed;
  const std::vector<int> team = period.partition.active();
  const bool is_alone = team.size() == 1;
  if (!is_alone) epoch_seconds_ = elapsed / period.most(exchanges_of);
  for (const int i : team) {
    const Times& times = period.times[i];
    if (now.stripe(i).empty() || times.work == 0) continue;  // it may have left early
    weigh(
        speeds_[i].add(is_alone ? times : without_edges(times, period.sweeps), elapsed, caution()));
  }
  update_model();

  if (std::exchange(team_, now.active()) != team_) record_ = {};
  if (team != team_) return;
  learn_exchange(period);
}

// The others also wait for the busiest worker, which is imbalance. What that one waits for is not.
void Estimates::learn_exchange(const Period& period) {
  const Times& busiest = *std::ranges::max_element(period.times, {}, &Times::busy);
  const auto sweeps = static_cast<double>(period.sweeps);
  const SweepTime modelled = model_.time(period.partition.heights(), period.depth);
  const double seconds = std::max(sweeping(busiest), busiest.busy());
  const double kept = std::exp(-seconds / (2 * tuning::trial_seconds));

  // One hiccup must decide nothing, so a period counts for no more than twice its forecast.
  const double forecast =
      busiest.busy() + sweeps * (modelled.total() - modelled.computing - modelled.ghosts);
  const double counted = std::min(seconds, 2 * forecast);
  record_ = {kept * record_.seconds + counted, kept * record_.modelled + forecast,
             kept * record_.sweeps + sweeps};

  if (team_.size() == 1) {  // it exchanges nothing, and what was learnt before goes stale
    model_.exchange *= std::exp(-seconds / tuning::first_retry);
  } else {
    const double surprise = (counted - forecast) / exchanges_of(busiest);
    model_.exchange += counted / record_.seconds * std::min(surprise, 3 * model_.exchange);
  }
  model_.exchange = std::max(model_.exchange, least_exchange());
}

void Estimates::probed(int worker, const Times& times) {
  speeds_[worker].add(times, times.busy(), caution());
  update_model();
}

// A computer that froze for a moment sends one notice, and has not queued for its CPU. And a worker
// whose speed was only guessed may be no slower than the others.
std::optional<Estimates> Estimates::if_behind(int worker, const Times& times, int notices) const {
  const bool is_starved = times.queued > times.busy() / 2 || (notices > 1 && is_known(worker));
  if (!is_starved || times.work <= 0) return std::nullopt;
  Estimates next = *this;
  next.speeds_[worker].start_over(times);
  next.update_model();
  return next;
}

// When every worker has changed markedly, the speeds have lasted for about that long.
void Estimates::weigh(SpeedEstimate::Outcome outcome) {
  if (outcome.change == 0 && outcome.spike == 0) return;
  const double share = 1 / static_cast<double>(speeds_.size());
  const double kept = 1 - share / tuning::memory;
  for (auto [suspects, size] : {std::pair(&changes_, outcome.change), {&spikes_, outcome.spike}})
    *suspects = {kept * suspects->count + (size > 0 ? 1 : 0), kept * suspects->size + size};
  lasting_ *= std::exp(-share * std::min(1.0, outcome.change / std::log(markedly)));
}

// Where changes outweigh spikes, a suspect that is more of a change's size is believed at once.
void Estimates::update_model() {
  const double telling =
      changes_.size > spikes_.size + 1
          ? std::sqrt(changes_.size / changes_.count * spikes_.size / spikes_.count)
          : HUGE_VAL;
  for (std::size_t i = 0; i < speeds_.size(); ++i) {
    SweepModel::Worker& worker = model_.workers[i];
    const double before = std::exchange(worker.speed, speeds_[i].speed(telling));
    // The exchanges have had the blame for the waits of a worker that was starved.
    if (worker.speed > 4 * before) model_.exchange = least_exchange();
    if (worker.speed == 0)
      worker.speed = first_guess / model_.plan.cost() / static_cast<double>(model_.lattice.width);
    worker.error = speeds_[i].error(telling);
    worker.stall = speeds_[i].stall();
    worker.reserve = tuning::most_reserve * worker.stall / (worker.stall + epoch_seconds_);
  }
  fastest_ = std::ranges::max(model_.workers, {}, &SweepModel::Worker::speed).speed;
}

double Estimates::caution() const {
  return 1 + std::sqrt(2 * std::log(static_cast<double>(speeds_.size())));
}

bool Estimates::wants_probe(int worker) const {
  const SweepModel::Worker& one = model_.workers[worker];
  return !is_known(worker) || markedly * one.speed < fastest_ || one.stall > tuning::time_slice;
}

// A hub's own link is at least as good as the best one through it, which shared it with the
// other soundings of its time.
void Estimates::sounded(int worker, std::optional<Link> link) {
  links_.answer(worker, link);
  double hub = HUGE_VAL;
  for (int i = 0; i < std::ssize(model_.workers); ++i) {
    const Link before = std::exchange(model_.workers[i].link, links_.of(i));
    // The exchanges have had the blame for this link.
    if (links_.of(i).seconds_per_byte > markedly * before.seconds_per_byte)
      model_.exchange = exchange_when_sounded_ = least_exchange();
    if (links_.of(i).latency > 0) hub = std::min(hub, links_.of(i).seconds_per_byte);
  }
  if (has_hub_ && hub < HUGE_VAL) model_.hub_seconds_per_byte = hub / soundings_at_once_;
}

std::vector<int> Estimates::too_thinly_linked() const {
  double worst = 0;
  for (const int i : model_.best_team())
    worst = std::max(worst, model_.workers[i].link.seconds_per_byte);
  std::vector<int> workers;
  for (int i = 0; i < std::ssize(model_.workers); ++i) {
    if (model_.workers[i].link.seconds_per_byte > markedly * std::max(worst, tuning::copy_seconds))
      workers.push_back(i);
  }
  return workers;
}

// The team's ring is sounded at the start, and whenever its exchanges have come to lose much more
// time. A link that holds the team up, or keeps a worker parked, is sounded again later and later.
std::vector<LinkSurvey::Sounding> Estimates::soundings(const Partition& partition) {
  const std::vector<int> team = partition.active();
  const SweepTime time = model_.time(partition.heights());
  const bool is_time = now_ >= next_sounding_;
  const bool is_unexplained =
      model_.exchange > 8 * exchange_when_sounded_ && time.exchanges > time.total() / 8;
  if (now_ == 0 ? is_time : is_unexplained || (is_time && time.links > time.total() / 8)) {
    for (std::size_t k = 0; k < team.size(); ++k)
      links_.plan({team[k], team[(k + 1) % team.size()]});
    exchange_when_sounded_ = model_.exchange;
  }
  if (is_time) {
    const auto slowness = [&](int i) { return model_.workers[i].link.seconds_per_byte; };
    const int best = std::ranges::min(team, {}, slowness);
    for (int i = 0; i < partition.workers(); ++i) {
      if (partition.stripe(i).empty() && slowness(i) > markedly * slowness(best))
        links_.plan({i, best, false});
    }
    next_sounding_ = now_ + std::clamp(now_, tuning::first_lasting, longest_pause);
  }
  links_.drop([&](int worker) { return partition.stripe(worker).empty(); });
  std::vector<LinkSurvey::Sounding> begun = links_.begin();
  soundings_at_once_ = std::max(soundings_at_once_, static_cast<double>(begun.size()));
  return begun;
}

}  // namespace ising
