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

class AdaptiveBalancer : public Balancer {
 public:
  explicit AdaptiveBalancer(std::optional<double> epsilon) : epsilon_(epsilon) {}

  // Eq. (18), with each worker's estimated speed for L_i / delta t_i.
  Measurement measure(const Period& period, const Outlook& outlook) override {
    look(outlook);
    sweeps_ = static_cast<double>(period.sweeps);
    Measurement measured;
    bool are_known = true;
    for (int i = 0; i < std::ssize(period.times); ++i) {
      measured.seconds.push_back(period.times[i].busy());
      measured.powers.push_back(model_.workers[i].speed / sweeps_);
      are_known = are_known && (heights_[i] == 0 || estimates_->is_known(i));
    }
    if (!are_known) measured.powers.clear();
    return measured;
  }

  // Eq. (19), for the present team, or for the best one if that is worth changing to. A parked
  // worker is counted on only for the speed that it has for sure.
  Heights new_heights(const Powers& powers) const override {
    if (powers.empty()) return heights_;
    SweepModel model = model_;
    for (std::size_t i = 0; i < powers.size(); ++i) {
      const double doubt = heights_[i] == 0 ? estimates_->caution() * model.workers[i].error : 0;
      model.workers[i].speed = powers[i] * sweeps_ / std::exp(doubt);
    }
    const Heights same = within(most_rows_, model.best_heights(team_of(heights_)));
    const Heights other = within(most_rows_, model.best_heights(model.best_team()));
    const bool changes = team_of(other) != team_of(same) && !estimates_->is_sounding_ring() &&
                         expected(other) < (1 - tuning::least_gain) * at_best(same) &&
                         forecast(other).surplus() > std::max(0.0, forecast(same).surplus());
    return changes ? other : same;
  }

  // In place of eq. (21).
  Verdict test(const Heights& proposed) override {
    if (!std::ranges::all_of(team_of(heights_), [&](int i) { return estimates_->is_known(i); }))
      return {proposed, false, "still measuring"};
    const Estimates::Record& record = estimates_->record();
    if (record.seconds > tuning::trial_seconds) review(record.seconds / record.sweeps);
    const Forecast next = forecast(proposed);
    const double gain = 1 - expected(proposed) / expected(heights_);
    const std::string a_gain = fmt::format("a gain of {:.1f}%", 100 * gain);
    const std::string moving = fmt::format("{:.2g} ms of moving", 1e3 * next.cost);
    const auto keep = [&](std::string why) {
      return Verdict{proposed, false, std::move(why), false, next};
    };

    if (team_of(proposed) != team_of(heights_) && next.surplus() > 0) return change_team(proposed);
    if (gain < tuning::least_gain) return keep("balanced");
    if (next.gain < tuning::least_gain * next.now.total())
      return keep(a_gain + " is within the noise");
    if (next.surplus() <= 0) return keep(a_gain + " would not repay " + moving);
    if (epsilon_ && static_cast<double>(largest_change(heights_, proposed)) <=
                        *epsilon_ * static_cast<double>(model_.lattice.height))
      return keep("no stripe would change by more than epsilon L");
    return {proposed, true, a_gain + " repays " + moving, false, next};
  }

  // Its rows go to its two neighbours, but not across the seam. The next resize evens that out.
  std::optional<Verdict> relieve(int worker, const Outlook& outlook) override {
    look(outlook);
    const std::vector<int> team = team_of(heights_);
    const auto place = std::ranges::find(team, worker);
    if (place == team.end() || team.size() == 1) return std::nullopt;
    const int above = place == team.begin() ? place[1] : place[-1];
    const int below = place + 1 == team.end() ? above : place[1];
    Heights next = heights_;
    const std::int64_t rows = std::exchange(next[worker], 0);
    next[above] += rows / 2;
    next[below] += rows - rows / 2;
    Forecast parking = forecast(next);
    parking.gain = expected(heights_) - expected(next);  // it is no faster than it has said
    if (within(most_rows_, next) != next || parking.surplus() <= 0) return std::nullopt;
    review(expected(heights_));
    return Verdict{next, true,
                   fmt::format("parking worker {}: it has fallen far behind", worker + 1), false,
                   parking};
  }

 private:
  // How a team did against the model's promise, when it was last tried.
  struct Lesson {
    double factor = 1;
    double until = 0;
    double span = tuning::first_retry;
  };

  void look(const Outlook& outlook) {
    estimates_ = outlook.estimates;
    model_ = estimates_->model();
    heights_ = outlook.partition.heights();
    most_rows_ = outlook.most_rows;
    sweeps_left_ = static_cast<double>(outlook.sweeps_left);
  }

  // The factor by which the model is off. A team that has not been tried lately is taken to fare
  // like the present one, as far as it has as many workers to wait for.
  double correction(const Heights& heights) const {
    const Estimates::Record& record = estimates_->record();
    const double present = record.modelled > 0 ? record.seconds / record.modelled : 1;
    const std::vector<int> team = team_of(heights);
    const std::vector<int> now = team_of(heights_);
    const auto lesson = lessons_.find(team);
    if (team != now && lesson != lessons_.end() && estimates_->now() < lesson->second.until)
      return lesson->second.factor;
    if (team.size() >= now.size()) return present;
    return std::pow(present,
                    static_cast<double>(team.size() - 1) / static_cast<double>(now.size() - 1));
  }

  double expected(const Heights& heights) const {
    return correction(heights) * model_.time(heights).total();
  }

  // The same, if every worker is as fast as its uncertainty allows.
  double at_best(const Heights& heights) const {
    SweepModel model = model_;
    for (SweepModel::Worker& worker : model.workers)
      worker.speed *= std::exp(estimates_->caution() * worker.error);
    return correction(heights) * model.time(heights).total();
  }

  // The stripes stay at least until the next decision.
  Forecast forecast(const Heights& next) const {
    const double lasting = std::max(sweeps_, estimates_->lasting() / expected(next));
    return {.now = model_.time(heights_),
            .next = model_.time(next),
            .gain = at_best(heights_) - expected(next),
            .sweeps = std::min(lasting, sweeps_left_),
            .cost = model_.cost(heights_, next)};
  }

  Verdict change_team(const Heights& next) {
    const double gain = 100 * (1 - expected(next) / expected(heights_));
    const std::string recalled = only_in(next, heights_);
    Verdict verdict{
        next, true,
        recalled.empty()
            ? fmt::format("parking {}: sweeps should be {:.1f}% quicker without",
                          only_in(heights_, next), gain)
            : fmt::format("recalling {}: sweeps should be {:.1f}% quicker", recalled, gain),
        false, forecast(next)};
    review(expected(heights_));
    promised_ = model_.time(next).total();
    return verdict;
  }

  // Judges a new team after its trial, or when it is given up sooner. Each time that a team
  // disappoints, that is remembered for twice as long.
  void review(double seconds_a_sweep) {
    if (!promised_) return;
    std::erase_if(lessons_, [&](const auto& old) {
      return old.second.until + old.second.span < estimates_->now();
    });
    Lesson& lesson = lessons_[team_of(heights_)];
    lesson.factor = seconds_a_sweep / *std::exchange(promised_, std::nullopt);
    lesson.until = estimates_->now() + lesson.span;
    lesson.span = lesson.factor > 1 ? 2 * lesson.span : tuning::first_retry;
  }

  std::optional<double> epsilon_;

  // Of the decision in hand.
  const Estimates* estimates_ = nullptr;
  SweepModel model_;
  Heights heights_;
  Heights most_rows_;
  double sweeps_ = 0;  // in the period
  double sweeps_left_ = 0;

  std::optional<double> promised_;  // seconds a sweep, for a team that has yet to be judged
  std::map<std::vector<int>, Lesson> lessons_;
};

}  // namespace

std::unique_ptr<Balancer> make_adaptive_balancer(std::optional<double> epsilon) {
  return std::make_unique<AdaptiveBalancer>(epsilon);
}

}  // namespace ising
