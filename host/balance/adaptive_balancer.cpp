// --balance adaptive: the paper's cycle, on estimates and a model in place of the last times.
//
// It has one rule: move if the cautious gain, over the time for which it will last, exceeds the
// cost. To park a worker or to recall it is only a move to other stripes.
#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "host/balance/balancer.hpp"
#include "host/balance/memory_limits.hpp"

namespace ising {
namespace {

// The first worker that has rows in `these` heights and none in `those`, in words; or nothing.
std::string only_in(const Heights& these, const Heights& those) {
  std::vector<int> workers = Partition(these).active();
  std::erase_if(workers, [&](int i) { return those[i] > 0; });
  if (workers.empty()) return "";
  return fmt::format("worker {}{}", workers.front() + 1, workers.size() > 1 ? " and more" : "");
}

// The present stripes get the benefit of the doubt: every worker is taken to be as fast as its
// uncertainty allows. New stripes stay at least for the `sweeps` until the next decision.
Forecast forecast(const Outlook& outlook, const Heights& next, double sweeps) {
  const Estimates& estimates = *outlook.estimates;
  const SweepModel& model = estimates.model();
  const Heights now = outlook.partition.heights();
  SweepModel at_best = model;
  for (SweepModel::Worker& worker : at_best.workers)
    worker.speed *= std::exp(estimates.caution() * worker.error);
  const SweepTime time = model.time(next);
  return {.now = model.time(now),
          .next = time,
          .gain = at_best.time(now).total() - time.total(),
          .sweeps = std::min(std::max(sweeps, estimates.lasting() / time.total()),
                             static_cast<double>(outlook.sweeps_left)),
          .cost = model.cost(now, next)};
}

Heights best_for(const std::vector<int>& team, const Outlook& outlook) {
  return within(outlook.most_rows, outlook.estimates->model().best_heights(team));
}

class AdaptiveBalancer : public Balancer {
 public:
  explicit AdaptiveBalancer(std::optional<double> epsilon) : epsilon_(epsilon) {}

  Heights first_heights(const Outlook& outlook) const override {
    const std::vector<int> team = outlook.estimates->model().best_team();
    if (team.empty()) return outlook.partition.heights();
    const Heights best = best_for(team, outlook);
    const bool is_better =
        std::ssize(team) < std::ssize(best) || forecast(outlook, best, 1).gain > 0;
    return is_better ? best : outlook.partition.heights();
  }

  // Eq. (18), with each worker's estimated speed for L_i / delta t_i.
  Measurement measure(const Period& period, const Outlook& outlook) const override {
    Measurement measured{.outlook = outlook, .sweeps = static_cast<double>(period.sweeps)};
    for (int i = 0; i < std::ssize(period.times); ++i) {
      measured.seconds.push_back(period.times[i].busy());
      measured.powers.push_back(outlook.estimates->model().workers[i].speed / measured.sweeps);
    }
    if (!outlook.estimates->are_known(outlook.partition.active())) measured.powers.clear();
    return measured;
  }

  // Eq. (19), for the present team, or for the best one if that is worth changing to.
  Heights new_heights(const Measurement& measured) const override {
    const Outlook& outlook = measured.outlook;
    if (measured.powers.empty()) return outlook.partition.heights();
    const auto surplus = [&](const Heights& next) {
      return forecast(outlook, next, measured.sweeps).surplus();
    };
    const Heights same = best_for(outlook.partition.active(), outlook);
    const Heights other = best_for(outlook.estimates->model().best_team(), outlook);
    return other != same && surplus(other) > std::max(0.0, surplus(same)) ? other : same;
  }

  // In place of eq. (21).
  Verdict test(const Measurement& measured, const Heights& proposed) const override {
    if (measured.powers.empty()) return {proposed, false, "still measuring"};
    const Partition& a = measured.outlook.partition;
    const Forecast next = forecast(measured.outlook, proposed, measured.sweeps);
    const auto verdict = [&](bool resize, std::string why) {
      return Verdict{proposed, resize, std::move(why), false, next};
    };
    const double gain = 1 - next.next.total() / next.now.total();
    const std::string a_gain = fmt::format("a gain of {:.1f}%", 100 * gain);
    const std::string moving = fmt::format("{:.2g} ms of moving", 1e3 * next.cost);
    if (next.gain < tuning::least_gain * next.now.total())
      return verdict(false,
                     gain < tuning::least_gain ? "balanced" : a_gain + " is within the noise");
    if (next.surplus() <= 0) return verdict(false, a_gain + " would not repay " + moving);
    if (const std::string who = only_in(proposed, a.heights()); !who.empty())
      return verdict(
          true, fmt::format("recalling {}: sweeps should be {:.1f}% quicker", who, 100 * gain));
    if (const std::string who = only_in(a.heights(), proposed); !who.empty())
      return verdict(true, fmt::format("parking {}: sweeps should be {:.1f}% quicker without", who,
                                       100 * gain));
    if (epsilon_ && static_cast<double>(largest_change(a.heights(), proposed)) <=
                        *epsilon_ * static_cast<double>(a.rows()))
      return verdict(false, "no stripe would change by more than epsilon L");
    return verdict(true, a_gain + " repays " + moving);
  }

  // Its rows go to its two neighbours, but not across the seam. If others leave with it, either may
  // get them all. The next resize evens that out.
  std::optional<Verdict> relieve(int worker, const Outlook& outlook) const override {
    const std::vector<int> team = outlook.partition.active();
    const auto place = std::ranges::find(team, worker);
    if (place == team.end() || team.size() == 1) return std::nullopt;
    const int above = place == team.begin() ? place[1] : place[-1];
    const int below = place + 1 == team.end() ? above : place[1];
    Heights next = outlook.partition.heights();
    const std::int64_t rows = std::exchange(next[worker], 0);
    for (const int i : {above, below}) {
      if (!outlook.most_rows.empty() && next[i] + rows > outlook.most_rows[i]) return std::nullopt;
    }
    next[above] += rows / 2;
    next[below] += rows - rows / 2;
    Forecast parking = forecast(outlook, next, 1);
    parking.gain = parking.now.total() - parking.next.total();  // it is no faster than it has said
    if (parking.surplus() <= 0) return std::nullopt;
    return Verdict{next, true,
                   fmt::format("parking worker {}: it has fallen far behind", worker + 1), false,
                   parking};
  }

 private:
  std::optional<double> epsilon_;
};

}  // namespace

std::unique_ptr<Balancer> make_adaptive_balancer(std::optional<double> epsilon) {
  return std::make_unique<AdaptiveBalancer>(epsilon);
}

}  // namespace ising
