// --balance adaptive: the paper's cycle, on estimates and a model in place of the last times.
//
// It has one rule: move if the cautious gain, over the time for which it will last, exceeds the
// cost. To park a worker or to recall it is only a move to other stripes.
#include <fmt/format.h>

#include <cmath>
#include <map>
#include <utility>

#include "host/balance/balancer.hpp"
#include "host/balance/memory_limits.hpp"

namespace ising {
namespace {

std::vector<int> team_of(const Heights& heights) { return Partition(heights).active(); }

// The first worker that has rows in `these` heights and none in `those`, in words; or nothing.
std::string only_in(const Heights& these, const Heights& those) {
  std::vector<int> workers = team_of(these);
  std::erase_if(workers, [&](int i) { return those[i] > 0; });
  if (workers.empty()) return "";
  return fmt::format("worker {}{}", workers.front() + 1, workers.size() > 1 ? " and more" : "");
}

// How a team did against the model's promise, when it was last tried.
struct Lesson {
  double promise = 0;  // seconds a sweep
  double factor = 1;
  double until = 0;
  double span = tuning::first_retry;
};

using Lessons = std::map<std::vector<int>, Lesson>;  // by team

// What other stripes would bring, at one decision.
struct Prospects {
  const Outlook& outlook;
  const Lessons& lessons;
  double period_sweeps;
  const Estimates& estimates = *outlook.estimates;
  const SweepModel& model = estimates.model();
  Heights heights_now = outlook.partition.heights();

  // The factor by which the model is off. A team that has not been tried lately is taken to fare
  // like the present one, as far as it has as many workers to wait for. So is one that was tried
  // when its workers were far slower, as before an owner left.
  double correction(const Heights& heights) const {
    const Estimates::Record& record = estimates.record();
    const double present = record.modelled > 0 ? record.seconds / record.modelled : 1;
    const std::vector<int> team = team_of(heights);
    const std::vector<int> now = team_of(heights_now);
    const auto lesson = lessons.find(team);
    if (team != now && lesson != lessons.end() && estimates.now() < lesson->second.until &&
        model.time(heights).total() > lesson->second.promise / 4)
      return lesson->second.factor;
    if (team.size() >= now.size()) return present;
    return std::pow(present,
                    static_cast<double>(team.size() - 1) / static_cast<double>(now.size() - 1));
  }

  double expected(const Heights& heights) const {
    return correction(heights) * model.time(heights).total();
  }

  // The same, if every worker is as fast as its uncertainty allows.
  double at_best(const Heights& heights) const {
    SweepModel best = model;
    for (SweepModel::Worker& worker : best.workers)
      worker.speed *= std::exp(estimates.caution() * worker.error);
    return correction(heights) * best.time(heights).total();
  }

  // The stripes stay at least until the next decision.
  Forecast forecast(const Heights& next) const {
    const double lasting = std::max(period_sweeps, estimates.lasting() / expected(next));
    return {.now = model.time(heights_now),
            .next = model.time(next),
            .gain = at_best(heights_now) - expected(next),
            .sweeps = std::min(lasting, static_cast<double>(outlook.sweeps_left)),
            .cost = model.cost(heights_now, next)};
  }
};

class AdaptiveBalancer : public Balancer {
 public:
  explicit AdaptiveBalancer(std::optional<double> epsilon) : epsilon_(epsilon) {}

  // Eq. (18), with each worker's estimated speed for L_i / delta t_i.
  Measurement measure(const Period& period, const Outlook& outlook) const override {
    Measurement measured{.outlook = outlook, .sweeps = static_cast<double>(period.sweeps)};
    bool are_known = true;
    for (int i = 0; i < std::ssize(period.times); ++i) {
      measured.seconds.push_back(period.times[i].busy());
      measured.powers.push_back(outlook.estimates->model().workers[i].speed / measured.sweeps);
      are_known =
          are_known && (outlook.partition.stripe(i).empty() || outlook.estimates->is_known(i));
    }
    if (!are_known) measured.powers.clear();
    return measured;
  }

  // Eq. (19), for the present team, or for the best one if that is worth changing to. A parked
  // worker is counted on only for the speed that it has for sure.
  Heights new_heights(const Measurement& measured) const override {
    const Prospects p{measured.outlook, lessons_, measured.sweeps};
    const Powers& powers = measured.powers;
    if (powers.empty()) return p.heights_now;
    SweepModel model = p.model;
    for (std::size_t i = 0; i < powers.size(); ++i) {
      const double doubt =
          p.heights_now[i] == 0 ? p.estimates.caution() * model.workers[i].error : 0;
      model.workers[i].speed = powers[i] * measured.sweeps / std::exp(doubt);
    }
    const Heights same = within(p.outlook.most_rows, model.best_heights(team_of(p.heights_now)));
    const Heights other = within(p.outlook.most_rows, model.best_heights(model.best_team()));
    const bool changes = team_of(other) != team_of(same) && !p.estimates.is_sounding_ring() &&
                         p.expected(other) < (1 - tuning::least_gain) * p.at_best(same) &&
                         p.forecast(other).surplus() > std::max(0.0, p.forecast(same).surplus());
    return changes ? other : same;
  }

  // In place of eq. (21).
  Verdict test(const Measurement& measured, const Heights& proposed) override {
    const Prospects p{measured.outlook, lessons_, measured.sweeps};
    if (measured.powers.empty()) return {proposed, false, "still measuring"};
    const Estimates::Record& record = p.estimates.record();
    if (record.seconds > tuning::trial_seconds) review(p, record.seconds / record.sweeps);
    const Forecast next = p.forecast(proposed);
    const double gain = 1 - p.expected(proposed) / p.expected(p.heights_now);
    const std::string a_gain = fmt::format("a gain of {:.1f}%", 100 * gain);
    const std::string moving = fmt::format("{:.2g} ms of moving", 1e3 * next.cost);
    const auto keep = [&](std::string why) {
      return Verdict{proposed, false, std::move(why), false, next};
    };

    if (team_of(proposed) != team_of(p.heights_now) && next.surplus() > 0)
      return change_team(p, proposed);
    if (gain < tuning::least_gain) return keep("balanced");
    if (next.gain < tuning::least_gain * next.now.total())
      return keep(a_gain + " is within the noise");
    if (next.surplus() <= 0) return keep(a_gain + " would not repay " + moving);
    if (epsilon_ && static_cast<double>(largest_change(p.heights_now, proposed)) <=
                        *epsilon_ * static_cast<double>(p.model.lattice.height))
      return keep("no stripe would change by more than epsilon L");
    return {proposed, true, a_gain + " repays " + moving, false, next};
  }

  // Its rows go to its two neighbours, but not across the seam. The next resize evens that out.
  std::optional<Verdict> relieve(int worker, const Outlook& outlook) override {
    const Prospects p{outlook, lessons_, 1};
    const std::vector<int> team = team_of(p.heights_now);
    const auto place = std::ranges::find(team, worker);
    if (place == team.end() || team.size() == 1) return std::nullopt;
    const int above = place == team.begin() ? place[1] : place[-1];
    const int below = place + 1 == team.end() ? above : place[1];
    Heights next = p.heights_now;
    const std::int64_t rows = std::exchange(next[worker], 0);
    next[above] += rows / 2;
    next[below] += rows - rows / 2;
    Forecast parking = p.forecast(next);
    parking.gain =
        p.expected(p.heights_now) - p.expected(next);  // it is no faster than it has said
    if (within(p.outlook.most_rows, next) != next || parking.surplus() <= 0) return std::nullopt;
    review(p, p.expected(p.heights_now));
    return Verdict{next, true,
                   fmt::format("parking worker {}: it has fallen far behind", worker + 1), false,
                   parking};
  }

 private:
  Verdict change_team(const Prospects& p, const Heights& next) {
    const double gain = 100 * (1 - p.expected(next) / p.expected(p.heights_now));
    const std::string recalled = only_in(next, p.heights_now);
    Verdict verdict{
        next, true,
        recalled.empty()
            ? fmt::format("parking {}: sweeps should be {:.1f}% quicker without",
                          only_in(p.heights_now, next), gain)
            : fmt::format("recalling {}: sweeps should be {:.1f}% quicker", recalled, gain),
        false, p.forecast(next)};
    review(p, p.expected(p.heights_now));
    promised_ = p.model.time(next).total();
    return verdict;
  }

  // Judges a new team after its trial, or when it is given up sooner. Each time that a team
  // disappoints, that is remembered for twice as long. But if one of its workers has merely lost
  // its CPU, the owner may leave at any moment.
  void review(const Prospects& p, double seconds_a_sweep) {
    if (!promised_) return;
    std::erase_if(lessons_, [&](const auto& old) {
      return old.second.until + old.second.span < p.estimates.now();
    });
    Lesson& lesson = lessons_[team_of(p.heights_now)];
    lesson.promise = *std::exchange(promised_, std::nullopt);
    lesson.factor = seconds_a_sweep / lesson.promise;
    const bool is_starved = p.model.time(p.heights_now).computing > 4 * lesson.promise;
    lesson.until = p.estimates.now() + (is_starved ? tuning::starved_retry : lesson.span);
    lesson.span = lesson.factor > 1 && !is_starved ? 2 * lesson.span : tuning::first_retry;
  }

  std::optional<double> epsilon_;

  std::optional<double> promised_;  // seconds a sweep, for a team that has yet to be judged
  Lessons lessons_;
};

}  // namespace

std::unique_ptr<Balancer> make_adaptive_balancer(std::optional<double> epsilon) {
  return std::make_unique<AdaptiveBalancer>(epsilon);
}

}  // namespace ising
