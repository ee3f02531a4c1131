#include "host/side_by_side.hpp"

#include "host/balance/order_sizing.hpp"
#include "host/checkpoint/lattice_stream.hpp"
#include "host/physics/thresholds.hpp"
#include "host/recovery.hpp"

namespace ising {
namespace {

constexpr Lattice no_lattice{4, 4};  // workers start without rows
constexpr double order_seconds = 0.025;
constexpr double growth = 8;         // of an order, over the longest that was timed
constexpr double much_faster = 1.5;  // a worker that takes over another's point

// A point on a worker. Once all its sweeps are ordered, so is its tally.
struct Task {
  std::int64_t point = 0;
  Physics physics;
  Progress progress;
  std::deque<std::int64_t> orders = {};  // the sweeps at which those under way end
  bool closing = false;

  std::int64_t ordered() const { return orders.empty() ? progress.sweep : orders.back(); }
  std::size_t answers_due() const { return std::max<std::size_t>(orders.size(), closing ? 1 : 0); }
};

// A worker always has its next order, or its next point, before it needs it.
struct Lane {
  std::deque<Task> tasks;
  double updates_per_order = 0;
  double rate = 0;  // in updates a second, on ...
  Lattice timed;    // ... this lattice

  std::size_t answers_due() const {
    std::size_t count = 0;
    for (const Task& task : tasks) count += task.answers_due();
    return count;
  }
};

class Lanes {
 public:
  Lanes(ScanState& scan, const std::vector<std::int64_t>& points)
      : scan_(scan), team_(scan.settings.team, 0, nullptr) {
    for (const std::int64_t point : points) {
      if (!scan.saves.rows().contains(point)) waiting_.push_back(point);
    }
  }

  void run() {
    team_.hire(scan_.nodes.staff(team_, max_workers), no_lattice, scan_.machine.may_reboot());
    set_up_new_workers();
    scan_.settings.load.impose(team_);
    team_.begin_work();
    scan_.begin(team_);
    scan_.saves.clock().start(scan_.performance.recoveries > 0);
    for (bool pausing = false;; pausing = scan_.saves.clock().due() || scan_.seconds_left() <= 0) {
      for (int i = 0; i < team_.size() && !pausing; ++i) feed(i);
      if (std::ranges::any_of(lanes_, &Lane::answers_due)) {
        team_.listen();
        for (int i = 0; i < team_.size(); ++i) take_answers(i);
        if (!pausing) take_in_new_node();
      } else if (waiting_.empty() &&
                 std::ranges::all_of(lanes_, [](const Lane& l) { return l.tasks.empty(); })) {
        return;
      } else if (const bool stopping = scan_.seconds_left() <= 0; pausing) {
        scan_.saves.save(points_under_way(), stopping);
        if (stopping) return;
        if (regrouping_) throw Regroup();
        for (int i = 0; i < team_.size(); ++i) feed(i);
      }
    }
  }

 private:
  void set_up_new_workers() {
    team_.set_up(static_cast<int>(lanes_.size()), Partition(Heights(team_.size())), {no_lattice},
                 0);
    lanes_.resize(team_.size());
    scan_.performance.enlist(team_);
  }

  // A fixed number of workers is spread over the nodes anew, from a save that is made for that.
  void take_in_new_node() {
    const std::optional<pvm::Node> node = scan_.nodes.newcomer(team_, max_workers);
    if (!node) return;
    if (!scan_.settings.team.workers) {
      scan_.nodes.take_in(team_, *node, no_lattice, [&] { set_up_new_workers(); });
      return;
    }
    scan_.nodes.readmit(*node);
    scan_.saves.clock().hurry();
    regrouping_ = true;
  }

  // The partition that gives one worker all rows.
  Partition alone(int worker, const Task& task) const {
    Heights heights(team_.size());
    heights[worker] = task.physics.lattice.height;
    return Partition(heights);
  }

  void give(int worker, Task task, const std::optional<Checkpoint::Source>& lattice) {
    const Physics& physics = task.physics;
    team_.send(worker,
               Setup{model_of(physics), {0, physics.lattice.height}, "", physics.measure_every});
    if (lattice) restore_lattice(team_, worker, physics.lattice, *lattice);
    lanes_[worker].tasks.push_back(std::move(task));
  }

  void give_next_point(int worker) {
    const std::int64_t point = waiting_.front();
    waiting_.pop_front();
    const std::optional<Checkpoint> save = scan_.saves.start_of(point);
    give(worker, {point, scan_.physics_of(point), save ? save->header().progress : Progress{}},
         save ? std::optional(save->lattice()) : std::nullopt);
  }

  // An idle worker that would finish this one's only point much sooner.
  std::optional<int> relief_for(const Lane& lane) const {
    if (!waiting_.empty() || lane.tasks.size() != 1) return std::nullopt;
    const Task& task = lane.tasks.front();
    if (task.closing || lane.timed != task.physics.lattice ||
        task.physics.updates(task.physics.sweeps - task.ordered()) < 4 * order_seconds * lane.rate)
      return std::nullopt;
    for (int i = 0; i < team_.size(); ++i) {
      const Lane& other = lanes_[i];
      if (other.tasks.empty() && other.timed == lane.timed && other.rate > much_faster * lane.rate)
        return i;
    }
    return std::nullopt;
  }

  void feed(int worker) {
    Lane& lane = lanes_[worker];
    while (lane.answers_due() < 2) {
      if (const std::optional<int> relief = relief_for(lane)) {
        if (lane.answers_due() > 0) return;
        const Task& task = lane.tasks.front();
        give(*relief, task, lattice_of(team_, alone(worker, task), task.physics.lattice));
        lane.tasks.clear();
        return feed(*relief);
      }
      if (lane.tasks.empty() || lane.tasks.back().closing) {
        if (waiting_.empty()) return;
        give_next_point(worker);
      }
      order(worker, lane.tasks.back());
    }
  }

  void order(int worker, Task& task) {
    const Physics& physics = task.physics;
    const Neighbours itself{team_[worker].task, team_[worker].task};
    const double wanted =
        std::clamp(lanes_[worker].updates_per_order / physics.updates(1), 1.0,
                   OrderSizing::most_measurements * static_cast<double>(physics.measure_every));
    const std::int64_t count =
        std::min<std::int64_t>(std::llround(wanted), physics.sweeps - task.ordered());
    if (count > 0) {
      const std::int64_t depth = std::min<std::int64_t>(2 + physics.lattice.height / 512, 16);
      team_.send(worker, Sweep{task.ordered(), count, depth, itself});
      task.orders.push_back(task.ordered() + count);
    }
    task.closing = task.ordered() == physics.sweeps;
    if (task.closing) team_.send(worker, Tally{physics.sweeps, itself});
  }

  void take_answers(int worker) {
    Lane& lane = lanes_[worker];
    team_.arrived<Ready>(worker);
    while (lane.answers_due() > 0) {
      Task& task = lane.tasks.front();
      if (!task.orders.empty()) {
        const std::optional<Report> report = team_.arrived<Report>(worker);
        if (!report) return;
        take_report(lane, task, *report);
        scan_.performance.lateness[worker].add(report->times, task.physics.lattice,
                                               scan_.settings.load.conditions(worker, 0).mups);
      } else {
        const std::optional<Tallied> tallied = team_.arrived<Tallied>(worker);
        if (!tallied) return;
        scan_.finish(task.point, task.progress, tallied->totals);
        ++scan_.performance.workers[worker].points;
        lane.tasks.pop_front();
      }
    }
  }

  void take_report(Lane& lane, Task& task, const Report& report) {
    const double updates = task.physics.updates(task.orders.front() - task.progress.sweep);
    report.series.for_each([&](Totals totals) { task.progress.add(totals, task.physics); });
    task.progress.sweep = task.orders.front();
    task.orders.pop_front();
    scan_.reached(task.point, task.progress.sweep);

    const double rate = updates / std::max(report.times.busy(), 1e-6);
    const bool timed_before =
        std::exchange(lane.timed, task.physics.lattice) == task.physics.lattice;
    lane.rate = timed_before ? (lane.rate + rate) / 2 : rate;
    lane.updates_per_order =
        std::min(order_seconds * rate, std::max(lane.updates_per_order, growth * updates));
  }

  PointsToSave points_under_way() {
    PointsToSave points;
    for (int i = 0; i < team_.size(); ++i) {
      for (const Task& task : lanes_[i].tasks) {
        points[task.point] = {{task.physics, task.progress, 0, ""},
                              lattice_of(team_, alone(i, task), task.physics.lattice)};
      }
    }
    return points;
  }

  ScanState& scan_;
  Team team_;
  std::vector<Lane> lanes_;  // by worker
  std::deque<std::int64_t> waiting_;
  bool regrouping_ = false;
};

}  // namespace

void run_side_by_side(ScanState& scan, const std::vector<std::int64_t>& points) {
  if (points.empty()) return;
  Recovery recovery(scan.machine, scan.nodes, scan.settings.saving.recover);
  for (double furthest = 0;
       !recovery.attempt([&] { Lanes(scan, points).run(); }, scan.start_time);) {
    const double before = std::exchange(furthest, std::max(furthest, scan.performance.updates));
    if (recovery.go_on(furthest > before, "the last save of each unfinished point"))
      ++scan.performance.recoveries;
  }
}

}  // namespace ising
