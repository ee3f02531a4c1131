// --balance adaptive: the paper's equations, with a clock that sees load and the caution of a
// balancer that knows its measurements to be noisy. At each decision, the first of these applies:
//
// 1. Review the last move, once its effect is known. Undo a parking that did not pay.
// 2. Recall a parked worker whose probes have improved, or whose turn to be tried has come.
// 3. Park all but the fastest workers, if communication outweighs the work.
// 4. Resize, if the gain is beyond the noise and repays the cost of moving.
// 5. Park the slowest workers, if they hold the others up.
#include <fmt/format.h>

#include <cmath>
#include <numeric>
#include <utility>

#include "host/balance/balancer.hpp"
#include "host/balance/forecast.hpp"
#include "host/balance/memory_limits.hpp"
#include "host/balance/move_costs.hpp"
#include "host/balance/parking_record.hpp"
#include "host/balance/speed_tracker.hpp"

namespace ising {
namespace {

constexpr double least_gain = 0.005;
constexpr double most_distrust = 0.16;
constexpr double distrust_half_life = 4;  // seconds
constexpr double least_horizon = 2;       // seconds for which speeds are assumed to last
constexpr double seconds_to_review = 0.15;
constexpr double seconds_to_judge = 0.06;  // whether to park

bool alone(const Heights& heights) {
  return std::ranges::count(heights, 0) == std::ssize(heights) - 1;
}

class AdaptiveBalancer : public Balancer {
 public:
  explicit AdaptiveBalancer(std::optional<double> epsilon) : epsilon_(epsilon) {}

  Measurement measure(const Period& period, const Outlook& outlook) override {
    if (outlook.partition.heights() != heights_) adopt(outlook.partition.heights());
    most_rows_ = outlook.most_rows;
    depth_ = period.depth;
    sweeps_left_ = static_cast<double>(outlook.sweeps_left);
    learn(period);

    Measurement measured;
    const bool known = all_known();
    for (std::size_t i = 0; i < workers_.size(); ++i) {
      measured.seconds.push_back(period.times[i].busy());
      if (known)
        measured.powers.push_back(workers_[i].tracker.speed() / static_cast<double>(period.sweeps));
    }
    return measured;
  }

  // From the speeds that can be counted on, which under load are somewhat below the powers.
  Heights new_heights(const Powers& powers) const override {
    return powers.empty() ? heights_ : within(most_rows_, best_heights(speeds(), rows(), depth_));
  }

  Verdict test(const Heights& proposed) override {
    if (auto undone = review()) return *undone;
    if (auto recalled = all_known() ? recall() : std::nullopt) return *recalled;
    if (auto parked = park_unneeded()) return *parked;
    if (!all_known()) return {proposed, false, "still measuring"};
    const Verdict verdict = rebalance(proposed);
    return verdict.resize ? verdict : park_slowest().value_or(verdict);
  }

  bool wants_probe(int worker) const override {
    return worker >= std::ssize(workers_) || !workers_[worker].parking.is_not_needed();
  }

  void probed(int worker, const Times& times) override {
    if (worker >= std::ssize(heights_) || heights_[worker] > 0 || times.busy() <= 0) return;
    workers_[worker].tracker = {};
    workers_[worker].tracker.add(times, HUGE_VAL);
  }

 private:
  struct Worker {
    SpeedTracker tracker;
    ParkingRecord parking;

    double usable_speed() const { return tracker.speed() * tracker.dependability(); }
  };

  // A move whose effect is not yet known.
  struct Trial {
    double time_before = 0;  // per sweep
    std::vector<int> parked = {};
  };

  // Measuring -------------------------------------------------------------------------------------

  void adopt(const Heights& heights) {
    if (heights.size() == heights_.size()) costs_.moved(heights_, heights);
    heights_ = heights;
    workers_.resize(heights.size());
    recent_ = {};
    last_move_time_ = now_;
  }

  void learn(const Period& period) {
    const double seconds = period.most(&Times::elapsed);
    now_ += seconds;
    distrust_ *= std::exp2(-seconds / distrust_half_life);
    for (const int i : period.partition.active()) {
      if (heights_[i] > 0) workers_[i].tracker.add(period.times[i], seconds);
    }
    if (period.partition.heights() != heights_) return;
    recent_.add(period);
    costs_.learn(period);
  }

  bool all_known() const {
    return std::ranges::all_of(workers_, [](const Worker& w) { return w.tracker.known(); });
  }

  // Of the workers that have rows.
  Speeds speeds() const {
    Speeds speeds(workers_.size());
    for (const int i : active()) speeds[i] = workers_[i].usable_speed();
    return speeds;
  }

  double mean_speed(const Speeds& speeds) const {
    const auto count = std::ranges::count_if(speeds, [](double speed) { return speed > 0; });
    return std::accumulate(speeds.begin(), speeds.end(), 0.0) / static_cast<double>(count);
  }

  // Among more workers, one is likelier to look slow by chance.
  double sigmas() const {
    return 2 + std::sqrt(2 * std::log(static_cast<double>(workers_.size())));
  }

  std::vector<int> active() const { return Partition(heights_).active(); }
  std::int64_t rows() const { return Partition(heights_).rows(); }

  // The cost of moving ----------------------------------------------------------------------------

  double cost_of(const Heights& next) const {
    return costs_.of(heights_, next, mean_speed(speeds()));
  }

  // The sweeps over which a move must pay: the longer things have been calm, the more.
  double horizon(double sweep_seconds) const {
    constexpr double least_sweeps = 100;
    return std::min(sweeps_left_,
                    least_sweeps + (least_horizon + now_ - last_move_time_) / sweep_seconds);
  }

  // Deciding --------------------------------------------------------------------------------------

  Verdict move_to(const Heights& heights, std::string reason) {
    trial_.reset();
    if (recent_.seconds() >= seconds_to_judge) trial_ = Trial{recent_.seconds_per_sweep()};
    return {heights, true, std::move(reason)};
  }

  Speeds with(const std::vector<int>& recalled) const {
    Speeds all = speeds();
    for (const int i : recalled) all[i] = workers_[i].usable_speed();
    return all;
  }

  Heights heights_with(const std::vector<int>& recalled) const {
    return within(most_rows_, best_heights(with(recalled), rows(), depth_));
  }

  std::optional<Verdict> review() {
    if (!trial_ || recent_.seconds() < seconds_to_review) return std::nullopt;
    const Trial trial = *std::exchange(trial_, std::nullopt);
    const double change = recent_.seconds_per_sweep() / trial.time_before - 1;
    // Among several workers, a slow one that makes no clear difference is better kept.
    if (change < (trial.parked.empty() || alone(heights_) ? 0 : -0.03)) return std::nullopt;
    if (trial.parked.empty()) {
      distrust_ = std::clamp(2 * distrust_, 2 * least_gain, most_distrust);
      return std::nullopt;
    }
    for (const int i : trial.parked) workers_[i].parking.undo(recent_.seconds_per_sweep(), now_);
    return Verdict{heights_with(trial.parked), true,
                   fmt::format("undoing the parking: it changed the time of a sweep by {:+.1f}%",
                               100 * change)};
  }

  std::optional<Verdict> recall() {
    const double typical = mean_speed(speeds());
    std::vector<int> recalled;
    bool improved = false;
    for (int i = 0; i < std::ssize(workers_); ++i) {
      const Worker& worker = workers_[i];
      const bool better = worker.parking.fast_enough(worker.tracker.speed() / typical);
      if (heights_[i] > 0 || !(better || worker.parking.retry_due(now_))) continue;
      recalled.push_back(i);
      improved = improved || better;
    }
    if (recalled.empty()) return std::nullopt;
    const Heights next = heights_with(recalled);
    const double gain = sweep_time(heights_, speeds(), 1) - sweep_time(next, with(recalled), 1);
    if (gain * sweeps_left_ <= cost_of(next)) return std::nullopt;
    for (const int i : recalled) workers_[i].parking.recall(workers_[i].tracker.speed() / typical);
    trial_.reset();
    return Verdict{next, true,
                   fmt::format("recalling worker {}{}: {}", recalled.front() + 1,
                               recalled.size() > 1 ? " and more" : "",
                               improved ? "it is now fast enough" : "time to try again")};
  }

  Verdict rebalance(const Heights& next) {
    const Speeds likely = speeds();
    Speeds at_best(likely.size());
    std::vector<const SpeedTracker*> trackers;
    for (const int i : active()) trackers.push_back(&workers_[i].tracker);
    const double noise = SpeedTracker::typical_variance(trackers);
    for (const int i : active())
      at_best[i] = likely[i] * workers_[i].tracker.margin(sigmas(), noise);
    const double time_now = sweep_time(heights_, likely, depth_);
    const double time_next = sweep_time(next, likely, depth_);
    const double gain = 1 - time_next / time_now;

    std::string reason;
    const double cost = cost_of(next);
    const double saving = (time_now - time_next) * horizon(time_now);
    if (gain < least_gain) {
      reason = "balanced";
    } else if (sweep_time(heights_, at_best, depth_) <= time_next) {
      reason = fmt::format("a gain of {:.1f}% is within the noise", 100 * gain);
    } else if (gain < distrust_) {
      reason =
          fmt::format("a gain of {:.1f}% is too small after a move that did not pay", 100 * gain);
    } else if (epsilon_ && static_cast<double>(largest_change(heights_, next)) <=
                               *epsilon_ * static_cast<double>(rows())) {
      reason = "no stripe would change by more than epsilon L";
    } else if (saving <= cost) {
      reason = fmt::format("a gain of {:.1f}% would not repay {:.2g} ms of moving", 100 * gain,
                           1e3 * cost);
    } else {
      return move_to(next, fmt::format("a gain of {:.1f}% repays {:.2g} ms of moving", 100 * gain,
                                       1e3 * cost));
    }
    return {next, false, reason};
  }

  // No resize shortens the waiting that is left when the busiest worker's computing is taken off.
  std::optional<Verdict> park_unneeded() {
    // A worker that is seen to wait for its CPU is no hiccup.
    const bool loaded = std::ranges::any_of(
        active(), [&](int i) { return workers_[i].tracker.queued_share() > 0.75; });
    if (recent_.seconds() == 0 || !(loaded || recent_.hiccup_proof())) return std::nullopt;
    const double measured = recent_.seconds_per_sweep();
    Speeds speeds = recent_.speeds();
    const double waiting = measured - std::min(measured, sweep_time(heights_, speeds, depth_));
    // A worker that is too slow for a single row is no reason to park others.
    Speeds able = speeds;
    const double for_a_row =
        std::accumulate(able.begin(), able.end(), 0.0) / static_cast<double>(rows());
    std::ranges::replace_if(
        able, [&](double speed) { return speed < for_a_row; }, 0.0);
    const double balanced = sweep_time(best_heights(able, rows(), depth_), able, depth_) + waiting;
    // The recent periods may be few, and a lucky time slice must not decide who stays.
    for (const int i : active()) speeds[i] = std::min(speeds[i], workers_[i].tracker.speed());
    const Forecast fewer = with_fewer_workers(speeds, rows(), depth_, waiting);
    // Exchanges slow the computing between them too, so a lone worker beats its forecast.
    const double reserve = alone(fewer.heights) ? -std::min(waiting / measured, 0.2) : 0.05;
    return park(fewer, std::min(measured, balanced), reserve);
  }

  // A loaded worker can be without its CPU for longer than the others can work ahead. No model says
  // how much that costs, so the measured time is set against the forecast without that worker.
  std::optional<Verdict> park_slowest() {
    if (recent_.seconds() < seconds_to_judge) return std::nullopt;
    Speeds rest = speeds();
    double least = HUGE_VAL;
    for (const int i : active()) least = std::min(least, rest[i]);
    bool suspect = false;  // it waits for its CPU, or its thin stripe keeps the halos shallow
    for (const int i : active()) {
      if (rest[i] > 1.5 * least) continue;
      suspect = suspect || workers_[i].tracker.queued_share() > 0.25 || heights_[i] <= depth_;
      rest[i] = 0;
    }
    if (std::ranges::max(rest) == 0 || least > ParkingRecord::markedly_slow * mean_speed(rest))
      return std::nullopt;
    const Heights next = best_heights(rest, rows(), depth_);
    // Otherwise the time lost is likelier that of communication, which the rest would still have.
    const double reserve = suspect || alone(next) ? 0 : 0.3;
    return park({next, recent_.seconds_per_sweep_on(next)}, recent_.seconds_per_sweep(), reserve);
  }

  // If the forecast beats `time` by more than the `reserve`, the noise and the cost of moving. A
  // forecast that is known to be too cautious has a negative reserve.
  std::optional<Verdict> park(const Forecast& next, double time, double reserve) {
    const double doubt = reserve + 0.01 + 0.015 / recent_.seconds();
    const double saving = (time - next.seconds * (1 + doubt)) * horizon(time);
    if (next.heights.empty() || saving <= 0 || within(most_rows_, next.heights) != next.heights)
      return std::nullopt;
    for (const int i : active()) {
      if (!workers_[i].tracker.known()) workers_[i].tracker.add({}, HUGE_VAL);
    }
    if (saving <= cost_of(next.heights)) return std::nullopt;

    std::vector<int> parked = active();
    std::erase_if(parked, [&](int i) { return next.heights[i] > 0; });
    if (!std::ranges::all_of(parked,
                             [&](int i) { return workers_[i].parking.may_park(time, now_); }))
      return std::nullopt;
    Speeds rest = speeds();
    for (const int i : parked) rest[i] = 0;
    for (const int i : parked)
      workers_[i].parking.park(workers_[i].tracker.speed() / mean_speed(rest), time / next.seconds,
                               now_);
    trial_ = Trial{time, parked};
    const double expected = next.seconds * (1 + std::min(reserve, 0.0));
    return Verdict{next.heights, true,
                   fmt::format("parking worker {}{}: {}sweeps should be {:.1f}% quicker without",
                               parked.front() + 1, parked.size() > 1 ? " and more" : "",
                               workers_[parked.front()].parking.is_not_needed()
                                   ? "communication outweighs the work and "
                                   : "",
                               100 * (1 - expected / time))};
  }

  std::optional<double> epsilon_;
  std::vector<Worker> workers_;
  Heights heights_;
  Heights most_rows_;
  std::int64_t depth_ = 1;
  double sweeps_left_ = 0;

  double now_ = 0;  // the sum of the periods' times
  RecentPeriods recent_;

  double last_move_time_ = 0;
  MoveCosts costs_;
  std::optional<Trial> trial_;
  double distrust_ = 0;  // the gain to ask for, after moves that did not pay
};

}  // namespace

std::unique_ptr<Balancer> make_adaptive_balancer(std::optional<double> epsilon) {
  return std::make_unique<AdaptiveBalancer>(epsilon);
}

}  // namespace ising
