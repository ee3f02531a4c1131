#include "host/job/job.hpp"

#include "common/clocks.hpp"
#include "host/balance/transfer_plan.hpp"
#include "host/checkpoint/lattice_stream.hpp"
#include "host/physics/scouting.hpp"
#include "host/physics/targets.hpp"
#include "host/run/closing.hpp"

namespace ising {

Job::Job(Input& input)
    : settings(input.settings),
      marks(input.marks),
      saves(settings.saving, settings, std::move(input.start), [this](bool to_disk) {
        outputs.catch_up(marks, to_disk);
        watching.catch_up(marks, to_disk);
        return marks;
      }) {}

void Job::open_outputs() {
  outputs.begin(saves.results(), marks, saves.sweeps_kept(0));
  watching.begin(marks);
}

// What the points have measured already tells the progress line how far their targets are.
void Job::begin(const std::vector<Run*>& runs) {
  open_outputs();
  if (!settings.physics.targets.empty()) {
    for (const auto& [point, result] : so_far({})) {
      if (!result.has_ended) judged(point, result);
    }
  }
  Saves::NewSaves first;
  for (Run* run : runs) {
    if (!run->settings.is_scout) first.emplace(run->point, save_of(*run));
  }
  saves.begin(first);
  performance.start_time = wall_seconds();
}

Results Job::so_far(const std::vector<Run*>& runs) const {
  Results points = saves.results();
  const auto add = [&](std::int64_t point, const Progress& progress) {
    (points[point] = result_of({progress, nullptr}, settings.point(point))).has_ended = false;
  };
  for (const Run* run : runs) {
    if (!run->settings.is_scout) add(run->point, run->progress);
  }
  for (std::int64_t point = 0; point < settings.points(); ++point) {
    if (!points.contains(point) && saves.sweeps_kept(point) > 0)
      add(point, saves.start_of(point)->load().progress);
  }
  return points;
}

double Job::saved_updates() const {
  double updates = 0;
  for (std::int64_t point = 0; point < settings.points(); ++point)
    updates += settings.point(point).updates(saves.sweeps_kept(point));
  return updates;
}

// A scout takes the run's place on the workers, so the run waits for its verdict in a save.
bool Job::take_result(Run& run) {
  const Physics physics = settings.point(run.point);
  const bool is_scout = run.settings.is_scout;
  Save save = is_scout ? saves.start_of(run.point)->load() : save_of(run);
  if (is_scout && run.progress.sweep == run.physics.sweeps)
    save.progress.starts_agree = has_arrived(run.progress.series, save.progress.series);
  Result result = result_of(save, physics);
  const bool has_ended = ising::is_finished(result, physics);
  if (!is_scout) performance.note(run.crew, run.a);
  const bool is_unchecked = has_ended && needs_scout(result, physics);
  const bool waits = is_unchecked && !is_scout && saves.save(run.point, save, SaveKind::recovery);
  const bool is_done = has_ended && !(is_unchecked && (is_scout || waits));
  if (!waits) outputs.attempt([&] { saves.keep(run.point, save, is_done); });
  outputs.take_last(run.point, save, result);
  if (!is_done) return !waits;
  saves.set_finished(run.point, std::move(result));
  outputs.point_finished(run.point);
  ++performance.points;
  if (run.crew.size() == 1) ++performance.workers[run.crew.in_team(0)].points;
  return true;
}

// A job of one reports its rate after --thermalize.
std::int64_t Job::next_mark(std::int64_t sweep) const {
  const std::int64_t thermalize = settings.points() == 1 ? settings.physics.thermalize : 0;
  return std::min(sweep < thermalize ? thermalize : max_sweeps, watching.next_mark(sweep));
}

void Job::swept(Run& run, const Period& period) {
  if (period.first >= run.physics.thermalize && !performance.thermalized)
    performance.thermalized = {performance.seconds, performance.updates};
  performance.add(period, run.crew.in_team(0));
  performance.note(run.crew, period.partition);
  performance.updates += run.physics.updates(period.sweeps);
  performance.seconds = wall_seconds() - performance.start_time.value_or(0);
  for (const int i : period.partition.active()) {
    const double mups = settings.load.conditions(run.crew.in_team(i), period.first).mups;
    if (mups == 0) continue;
    const Times& times = period.times[i];
    WorkerPerformance& worker = performance.workers[run.crew.in_team(i)];
    worker.emulated_seconds += times.computing;
    worker.overdue_seconds +=
        times.computing - times.work * static_cast<double>(run.physics.lattice.width) / mups / 1e6;
  }
  watching.swept(period, saves.results(), updates_before + performance.updates);
  if (run.under_way.empty()) outputs.take_frame(period.end(), lattice_of(run.crew, run.a));
}

void Job::probed(const Run& run, int worker, const Times& times) {
  performance.workers[run.crew.in_team(worker)].probes += times;
  performance.allowed.add_probe(worker, times);
}

void Job::decided(const Period& period, const Decision& decision) {
  watching.decided(period, decision, performance.seconds);
}

void Job::resized(const Partition& before, const Partition& after) {
  ++performance.resizes;
  performance.rows_moved += slices_moved(plan_transfer(before, after));
  watching.resized(before, after);
}

void Job::judged(std::int64_t point, const Result& so_far) {
  watching.workload.judged(point, so_far);
  outputs.judged(point, so_far);
}

}  // namespace ising
