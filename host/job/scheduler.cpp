#include "host/job/scheduler.hpp"

#include <fmt/format.h>

#include "common/clocks.hpp"
#include "host/job/takeover.hpp"
#include "host/physics/scouting.hpp"
#include "host/physics/targets.hpp"
#include "host/run/closing.hpp"
#include "host/run/paper_loop.hpp"
#include "host/run/stripes.hpp"
#include "host/run/sweep_orders.hpp"
#include "host/support/signals.hpp"

namespace ising {
namespace {

class Scheduler {
 public:
  Scheduler(Job& job, NodesInUse& nodes, StatusNote& status)
      : job_(job),
        status_(status),
        nodes_(nodes),
        settings_(job.settings),
        team_(settings_.team, job.watching.tracer()) {
    for (std::int64_t point = 0; point < settings_.points(); ++point) {
      if (!job.saves.results().contains(point)) waiting_.push_back(point);
    }
  }

  void run() {
    begin();
    while (!waiting_.empty() || !is_idle()) {
      give_out_points();
      bool has_moved = false;
      for (Lane& lane : lanes_) has_moved = advance(lane) || has_moved;
      job_.outputs.tend();
      if (must_stop()) {
        stop(has_moved);
      } else {
        if (status_.is_due()) status_.renew(runs(), team_);
        ask_for_saves();
        renew_the_team();
        has_moved = has_moved || take_over();
      }
      if (!has_moved && !is_idle()) team_.listen();
    }
    team_.dismiss();
  }

 private:
  void begin() {
    nodes_.staff(team_, most_workers(settings_));
    if (!job_.has_begun())
      check_memory(rooms_of(team_, 0, team_.size()), settings_, job_.saves.results());
    add_lanes();
    give_out_points();
    team_.await_ready();
    team_.begin_work();
    job_.performance.enlist(team_);
    if (!job_.has_begun()) {
      warn_of_epsilon();
      nodes_.give_advice(team_);
      job_.begin(runs());
    }
    for (Run* run : runs()) run->last_answer = team_.listened();
    job_.saves.clock().start(job_.performance.recoveries > 0);
  }

  void add_lanes() {
    const auto add = [&](int first) -> Lane& {
      const Physics& physics = settings_.physics;
      lanes_.push_back(
          {first,
           {physics.lattice, settings_.balance.halo, physics.plan(), pvm::is_tunnelled()},
           OrderSizing(physics.measure_every)});
      return lanes_.back();
    };
    if (lanes_.empty()) add(0);
    for (int i = lanes_[0].workers(); i < team_.size(); ++i) {
      for (Lane* lane : {&lanes_[0], &add(i)}) lane->estimates.add_worker(team_[i].node.daemon);
    }
  }

  // In the order of the table. A worker that is silent gets a point only if all are.
  void give_out_points() {
    if (striped() != nullptr) return;
    if (!waiting_.empty() && !has_lone_point() && is_idle()) return start_next_point(lanes_[0]);
    for (auto lane = lanes_.begin() + 1; lane != lanes_.end(); ++lane) {
      if (has_lone_point() && has_room(*lane)) start_next_point(*lane);
      if (lane->runs.empty()) team_.excuse(lane->first);
    }
    if (has_lone_point() && is_idle()) start_next_point(lanes_[1]);
  }

  bool has_room(const Lane& lane) const {
    if (lane.runs.empty()) return team_[lane.first].is_free();
    return lane.runs.size() == 1 && has_released_workers(lane.runs[0]) &&
           settings_.point(waiting_.front()).lattice == lane.lattice() &&
           job_.saves.start_of(waiting_.front()) == nullptr;
  }

  // Whether the next one is for a single worker.
  bool has_lone_point() const {
    return !waiting_.empty() && !gains_from_stripes(settings_, waiting_.front(), team_.size());
  }

  void start_next_point(Lane& lane) {
    const std::int64_t point = waiting_.front();
    waiting_.pop_front();
    const StoredSave* saved = job_.saves.start_of(point);
    Save from = saved != nullptr ? saved->load() : Save{};
    Physics physics = settings_.point(point);
    if (from.progress.sweep == 0)
      from.progress.odds = Odds{physics.model().thresholds, physics.model().bond_threshold};
    physics.odds = from.progress.odds;
    const bool is_scout = turns_to_scout(from, physics);
    lane.turn_to(physics.lattice);
    const Crew crew(team_, lane.first, lane.workers(), physics.lattice, from.progress.sweep,
                    physics.plan());
    const RunSettings own{
        settings_.balance, settings_.load,
        !is_scout && (!settings_.saving.checkpoint.empty() || !settings_.outputs.snapshot.empty() ||
                      !physics.theory->is_built_in()),
        settings_.rows() == 1, is_scout};
    lane.runs.push_back({own, is_scout ? nobody_ : job_, point, physics, std::move(from.progress),
                         crew, lane.estimates, lane.sizing});
    give_out_stripes(lane.runs.back(), from.lattice);
    judge(lane.runs.back());
    lane.runs.back().last_answer = team_.listened();
  }

  // If the saved run has ended and needs one.
  static bool turns_to_scout(Save& from, Physics& physics) {
    if (from.progress.last.empty()) return false;
    const Result result = result_of(from, physics);
    if (!is_finished(result, physics) || !needs_scout(result, physics)) return false;
    physics = scout_for(result, physics);
    from = {{.sweep = result.sweeps_done}, nullptr};
    return true;
  }

  // False if it has to wait for its workers.
  bool advance(Lane& lane) {
    if (lane.runs.empty()) return false;
    Run& run = lane.runs.front();
    const bool has_moved = step(run);
    if (lane.runs.size() > 1) send_orders(lane.runs.back());
    if (!has_moved) return false;
    if (run.is_closed() && run.sweeps_to_order() > 0) {
      save(run);
    } else if (run.is_closed()) {
      if (!job_.take_result(run)) waiting_.push_front(run.point);
      lane.runs.pop_front();
    }
    if (!lane.runs.empty()) lane.runs.front().last_answer = team_.listened();
    return true;
  }

  // Each run pauses only for its own save, when its workers get there.
  void ask_for_saves() {
    const SaveKind due = job_.saves.begin_round(striped() == nullptr ||
                                                striped()->a.thinnest() == striped()->a.rows());
    if (due == SaveKind::none) return;
    for (Run* run : runs()) run->owe_save(due);
  }

  void save(Run& run) {
    if (job_.saves.save(run.point, save_of(run), run.save_due)) {
      run.saved_sweep = run.progress.sweep;
      run.saved_at = wall_seconds();
    } else {
      regroup_after_.reset();
    }
    reopen(run);
  }

  bool take_over() {
    if (has_lone_point() || wall_seconds() < next_look_) return false;
    next_look_ = wall_seconds() + tuning::sample_seconds;
    const auto [from, to] = find_takeover(lanes_, team_);
    if (from == nullptr) return false;
    abandon(*from);
    start_next_point(*to);
    return true;
  }

  // Its points wait again. Workers that exchange halos may hang in them, and are of no more use.
  void abandon(Lane& lane) {
    const Run& first = lane.runs.front();
    for (const int i : first.a.active()) {
      team_.abandon(lane.first + i, first.physics.model());
      if (lane.workers() > 1) lane.estimates.forget(i);
    }
    for (; !lane.runs.empty(); lane.runs.pop_back()) {
      const Run& run = lane.runs.back();
      if (!run.settings.is_scout)
        job_.performance.updates -= run.physics.updates(run.progress.sweep - run.saved_sweep);
      waiting_.push_front(run.point);
    }
  }

  bool must_stop() {
    const double seconds = wall_seconds() - job_.performance.start_time.value_or(0);
    return stop_signalled() || seconds >= settings_.max_time.value_or(HUGE_VAL) ||
           job_.outputs.has_lost_reader();
  }

  void stop(bool has_moved) {
    for (Lane& lane : lanes_) {
      for (Run& run : lane.runs) run.last_sweep = run.crew.sweeps_ordered();
      if (!has_moved && is_holding_up_a_stop(lane, lanes_)) abandon(lane);
    }
    waiting_.clear();
  }

  // A node that was added at the console, or that answers again, joins the team; a run on stripes
  // takes it in at rest. But a new team is hired, after a save, to spread a fixed number of workers
  // over the nodes anew, or to replace a worker that has died without rows.
  void renew_the_team() {
    if (team_.take_death()) regroup_after_ = wall_seconds();
    if (regroup_after_) return regroup(*regroup_after_);
    Run* run = striped();
    const std::int64_t rows = run != nullptr ? run->a.rows() : most_workers(settings_);
    if (!newcomer_) newcomer_ = nodes_.newcomer(team_, rows);
    if (!newcomer_) return;
    if (run != nullptr) run->awaits_rest = true;
    if (run != nullptr && (!run->is_at_rest() || run->sweeps_to_order() == 0)) return;
    const pvm::Node node = *std::exchange(newcomer_, std::nullopt);
    if (settings_.team.workers) {
      nodes_.readmit(node);
      regroup_after_ = wall_seconds();
      return;
    }
    nodes_.take_in(team_, node, rows, [&] {
      add_lanes();
      if (run != nullptr) return take_in_worker(*run);
      team_.set_up(team_.size() - 1, settings_.physics.model(), {}, 0);  // to see that it can be
    });
    job_.performance.enlist(team_);
  }

  void regroup(double after) {
    std::vector<Run*> unsaved = runs();
    std::erase_if(unsaved, [&](const Run* run) { return run->saved_at > after; });
    if (unsaved.empty() && (!is_idle() || !waiting_.empty())) throw Regroup();
    for (Run* run : unsaved) run->owe_save(SaveKind::recovery);
  }

  void warn_of_epsilon() {
    const BalanceSettings& balance = settings_.balance;
    const int workers = striped() != nullptr ? team_.size() : 1;
    if (balance.mode == Balance::off || workers < 2 || balance.epsilon.value_or(0) * workers < 1)
      return;
    say(
        fmt::format("warning: none of {} equal stripes can shrink by epsilon L, so a slow node "
                    "will keep its rows; try --epsilon {:.2g}",
                    workers, fitting_epsilon(workers)));
  }

  // The run that has all workers, if there is one.
  Run* striped() { return lanes_[0].runs.empty() ? nullptr : &lanes_[0].runs.front(); }

  std::vector<Run*> runs() {
    std::vector<Run*> all;
    for (Lane& lane : lanes_) {
      for (Run& run : lane.runs) all.push_back(&run);
    }
    return all;
  }

  bool is_idle() const {
    return std::ranges::all_of(lanes_, [](const Lane& lane) { return lane.runs.empty(); });
  }

  Job& job_;
  StatusNote& status_;
  Observer nobody_;  // watches scouts
  NodesInUse& nodes_;
  const Settings& settings_;
  Team team_;
  std::deque<std::int64_t> waiting_;  // points
  Lanes lanes_;
  std::optional<pvm::Node> newcomer_;
  std::optional<double> regroup_after_;  // once each run has been saved since this time
  double next_look_ = 0;                 // for a takeover
};

}  // namespace

void run_points(Job& job, NodesInUse& nodes, StatusNote& status) {
  Scheduler(job, nodes, status).run();
}

}  // namespace ising
