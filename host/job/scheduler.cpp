#include "host/job/scheduler.hpp"

#include <fmt/format.h>

#include "common/clocks.hpp"
#include "host/physics/thresholds.hpp"
#include "host/run/closing.hpp"
#include "host/run/paper_loop.hpp"
#include "host/run/stripes.hpp"
#include "host/run/sweep_orders.hpp"
#include "host/support/signals.hpp"

namespace ising {
namespace {

// The runs whose first worker is one and the same. That worker obeys in order, so the second run
// can send its first orders while the first one is closing.
struct Queue {
  struct Learnt {
    Estimates estimates;
    OrderSizing sizing;
  };

  std::deque<Run> runs;
  std::optional<Learnt> learnt;  // by the last run that the worker had alone

  const Learnt* learnt_on(const Lattice& lattice) const {
    return learnt && learnt->estimates.model().lattice == lattice ? &*learnt : nullptr;
  }

  std::optional<double> sweep_seconds(const Lattice& lattice) const {
    const Learnt* known = learnt_on(lattice);
    return known != nullptr ? known->estimates.sweep_seconds() : std::nullopt;
  }
};

class Scheduler {
 public:
  Scheduler(Job& job, NodesInUse& nodes)
      : job_(job),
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
      if (!is_pausing_) give_out_points();
      const bool has_moved = step_runs();
      if (must_stop()) {
        stop();
      } else if (is_pausing_ && all_runs(&Run::is_at_rest)) {
        save();
      } else if (has_moved) {
        is_pausing_ = is_pausing_ || job_.saves.clock().due();
        if (!is_pausing_) take_in_new_node();
      }
    }
    team_.dismiss();
  }

 private:
  void begin() {
    nodes_.staff(team_, most_workers(settings_));
    if (!job_.has_begun())
      check_memory(rooms_of(team_, 0, team_.size()), settings_, job_.saves.results());
    queues_.resize(team_.size());
    give_out_points();
    team_.await_ready();
    team_.begin_work();
    job_.performance.enlist(team_);
    if (!job_.has_begun()) {
      warn_of_epsilon();
      nodes_.give_advice(team_);
      job_.open_outputs();
      foresee_saved_points();
      job_.saves.begin(saves_of_runs());
      job_.performance.start_time = wall_seconds();
    }
    job_.saves.clock().start(job_.performance.recoveries > 0);
  }

  // What waiting points have measured already tells the progress line how far their targets are.
  void foresee_saved_points() {
    if (settings_.physics.targets.empty()) return;
    for (const std::int64_t point : waiting_) {
      if (job_.saves.sweeps_kept(point) > 0)
        job_.judged(point, result_of(job_.saves.start_of(point)->load(), settings_.point(point)));
    }
  }

  // In the order of the table.
  void give_out_points() {
    if (striped_ != nullptr || waiting_.empty()) return;
    if (gains_from_stripes(waiting_.front())) {
      if (is_idle()) striped_ = &start_next_point(0, team_.size());
      return;
    }
    for (int i = 0; i < team_.size() && !waiting_.empty(); ++i) {
      const std::deque<Run>& runs = queues_[i].runs;
      const bool has_room = runs.empty() || (runs.size() == 1 && has_released_workers(runs[0]) &&
                                             job_.saves.start_of(waiting_.front()) == nullptr);
      if (has_room && !gains_from_stripes(waiting_.front())) start_next_point(i, 1);
    }
  }

  bool gains_from_stripes(std::int64_t point) const {
    return ising::gains_from_stripes(settings_, point, team_.size());
  }

  Run& start_next_point(int first_worker, int workers) {
    const std::int64_t point = waiting_.front();
    waiting_.pop_front();
    const StoredSave* saved = job_.saves.start_of(point);
    return start(point, saved != nullptr ? saved->load() : Save{}, first_worker, workers);
  }

  Run& start(std::int64_t point, const Save& from, int first_worker, int workers) {
    Physics physics = settings_.point(point);
    Progress progress = from.progress;
    if (progress.sweep == 0) progress.odds = odds_of(physics);
    physics.odds = progress.odds;
    Queue& queue = queues_[first_worker];
    const Crew crew(team_, first_worker, workers, physics.lattice, progress.sweep, physics.plan());
    Queue::Learnt known{
        Estimates(physics.lattice, settings_.balance.halo, physics.plan(), pvm::is_tunnelled()),
        OrderSizing(physics.measure_every)};
    for (int i = 0; i < workers; ++i) known.estimates.add_worker(crew[i].node.daemon);
    if (const Queue::Learnt* learnt = queue.learnt_on(physics.lattice);
        learnt != nullptr && workers == 1)
      known = *learnt;
    const RunSettings own{settings_.balance, settings_.load, !settings_.saving.checkpoint.empty(),
                          settings_.points() == 1};
    queue.runs.push_back(
        {own, job_, point, physics, std::move(progress), crew, known.estimates, known.sizing});
    give_out_stripes(queue.runs.back(), from.lattice);
    judge(queue.runs.back());
    return queue.runs.back();
  }

  // Waits a moment for the workers if no run can move without them.
  bool step_runs() {
    bool has_moved = false;
    for (Queue& queue : queues_) {
      if (queue.runs.empty()) continue;
      Run& run = queue.runs.front();
      const std::optional<int> relief = relief_for(run);
      for (Run& each : queue.runs) each.on_hold = is_pausing_ || relief;
      has_moved = step(run) || has_moved;
      if (queue.runs.size() > 1) send_orders(queue.runs.back());
      if (run.is_over()) {
        job_.take_result(run);
      } else if (relief && run.is_at_rest()) {
        start(run.point, save_of(run), *relief, 1);
        has_moved = true;
      } else {
        continue;
      }
      if (run.crew.size() == 1) queue.learnt = {run.estimates, run.sizing};
      queue.runs.pop_front();
      striped_ = nullptr;
    }
    if (!has_moved && !all_runs(&Run::is_at_rest)) team_.listen();
    return has_moved;
  }

  // An idle worker that would finish this run much sooner. One that has not been timed on such a
  // lattice gets a try; if it proves slow, the run goes back in the same way.
  std::optional<int> relief_for(const Run& run) const {
    constexpr double much_faster = 1.5;
    constexpr double shortest_rest = 0.1;  // seconds
    if (striped_ != nullptr || (!waiting_.empty() && !gains_from_stripes(waiting_.front())))
      return std::nullopt;
    const double sweep = run.estimates.sweep_seconds().value_or(0);
    const std::int64_t left =  // with a target, about as many as it has needed so far
        std::min(run.sweeps_to_order(),
                 run.physics.targets.empty() ? max_sweeps : run.progress.sweep);
    if (sweep * static_cast<double>(left) < shortest_rest) return std::nullopt;
    std::optional<int> fastest;
    double best = sweep / much_faster;
    for (int i = 0; i < team_.size(); ++i) {
      const double own = queues_[i].sweep_seconds(run.physics.lattice).value_or(0);
      if (!queues_[i].runs.empty() || own >= best) continue;
      fastest = i;
      best = own;
    }
    return fastest;
  }

  bool must_stop() {
    const double seconds = wall_seconds() - job_.performance.start_time.value_or(0);
    return stop_signalled() || seconds >= settings_.max_time.value_or(HUGE_VAL) ||
           job_.outputs.nobody_reads();
  }

  void stop() {
    waiting_.clear();
    for (Queue& queue : queues_) {
      for (Run& run : queue.runs) run.last_sweep = run.crew.sweeps_ordered();
    }
  }

  void save() {
    const bool is_saved = job_.saves.save(saves_of_runs());
    if (is_saved && is_regrouping_) throw Regroup();
    is_pausing_ = false;
  }

  Saves::NewSaves saves_of_runs() {
    Saves::NewSaves saves;
    for (Queue& queue : queues_) {
      for (Run& run : queue.runs) saves.emplace(run.point, save_of(run));
    }
    return saves;
  }

  // One that was added at the console, or that answers again. A run on stripes takes it in right
  // after a decision. A fixed number of workers is spread over the nodes anew, from a save.
  void take_in_new_node() {
    if (striped_ != nullptr && (striped_->undecided || striped_->sweeps_to_order() == 0)) return;
    const std::int64_t rows = striped_ != nullptr ? striped_->a.rows() : most_workers(settings_);
    const std::optional<pvm::Node> node = nodes_.newcomer(team_, rows);
    if (!node) return;
    if (settings_.team.workers) {
      nodes_.readmit(*node);
      job_.saves.clock().hurry();
      is_regrouping_ = true;
      return;
    }
    nodes_.take_in(team_, *node, rows, [&] {
      if (striped_ != nullptr) return take_in_worker(*striped_);
      team_.set_up(team_.size() - 1, {settings_.physics.lattice}, {}, 0);  // to see that it can be
    });
    queues_.resize(team_.size());
    job_.performance.enlist(team_);
  }

  void warn_of_epsilon() const {
    const BalanceSettings& balance = settings_.balance;
    const int workers = striped_ != nullptr ? team_.size() : 1;
    if (balance.mode == Balance::off || workers < 2 || balance.epsilon.value_or(0) * workers < 1)
      return;
    say(
        fmt::format("warning: none of {} equal stripes can shrink by epsilon L, so a slow node "
                    "will keep its rows; try --epsilon {:.2g}",
                    workers, fitting_epsilon(workers)));
  }

  bool all_runs(auto holds) const {
    return std::ranges::all_of(
        queues_, [&](const Queue& queue) { return std::ranges::all_of(queue.runs, holds); });
  }

  bool is_idle() const {
    return std::ranges::all_of(queues_, [](const Queue& queue) { return queue.runs.empty(); });
  }

  Job& job_;
  NodesInUse& nodes_;
  const Settings& settings_;
  Team team_;
  std::deque<std::int64_t> waiting_;  // points
  std::deque<Queue> queues_;          // by worker
  Run* striped_ = nullptr;            // the run that has all workers, if there is one
  bool is_pausing_ = false;           // for a save
  bool is_regrouping_ = false;        // after that save
};

}  // namespace

void run_points(Job& job, NodesInUse& nodes) { Scheduler(job, nodes).run(); }

}  // namespace ising
