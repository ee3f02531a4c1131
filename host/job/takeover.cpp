#include "host/job/takeover.hpp"

#include "common/clocks.hpp"
#include "host/run/stragglers.hpp"

namespace ising {
namespace {

constexpr double least_saving = 0.1;    // seconds, for which a run is moved
constexpr double much_faster = 1.5;     // times; less may be noise
constexpr double idle_probe_pause = 1;  // seconds
constexpr double stop_grace = 1;        // seconds
constexpr double weight_at_a_stop = 0.2;

// How a run stands. `other` is the seconds that a sweep would take elsewhere.
struct Lag {
  const Run& run;
  double waited = run.crew.listened() - run.last_answer;
  double ordered = static_cast<double>(run.crew.sweeps_ordered() - run.progress.sweep);
  double unsaved = static_cast<double>(run.progress.sweep - run.saved_sweep);
  double left = static_cast<double>(  // with a target, about as many as it has needed so far
      std::min(run.last_sweep - run.progress.sweep,
               run.physics.targets.empty() ? max_sweeps : run.progress.sweep));

  // The other would by now have caught up with all that has been ordered.
  bool is_overdue(double other, double grace = least_saving) const {
    return waited > grace + (unsaved + ordered) * other && other < HUGE_VAL;
  }

  bool is_better_with(double other) const {
    return is_overdue(other) ||
           left * run.sweep_seconds > least_saving + much_faster * (left + unsaved) * other;
  }

  // If it goes on as badly as it may be going now.
  double seconds_left() const {
    return waited + left * std::max(run.sweep_seconds, waited / std::max(1.0, ordered));
  }
};

// Of any one worker that has been timed on this lattice.
double quickest_sweep(const Lanes& lanes, const Lattice& lattice) {
  double seconds = HUGE_VAL;
  for (const Lane& lane : lanes) {
    if (lane.lattice() == lattice) seconds = std::min(seconds, lane.estimates.quickest_sweep());
  }
  return seconds;
}

// A run on stripes sheds a slow worker by itself, if that has neighbours to give its rows to.
bool is_stranded(const Run& run) {
  const BalanceSettings& balance = run.settings.balance;
  const std::vector<int> active = run.a.active();
  if (!run.under_way.empty() && run.under_way[0].partition != run.a) return false;
  return minds_stragglers(run) && balance.stripes.empty() && balance.resize_at.empty() &&
         active.size() == 1 && Lag{run}.is_overdue(run.estimates.quickest_sweep(active[0]));
}

// Meanwhile the run is saved if it can be, so that a takeover loses little.
void probe_for(Run& run, Team& team, int worker) {
  if (wall_seconds() < team[worker].last_probed + idle_probe_pause) return;
  Crew crew(team, worker, 1, run.physics.lattice, 0, run.physics.plan());
  crew.set_up(0, run.physics.model(), {}, run.physics.measure_every);
  run.settings.load.impose(crew);
  crew.probe(0, tuning::probe_seconds);
  run.owe_save(SaveKind::recovery);
}

}  // namespace

// Only the run that will end last holds the job up. An idle worker takes it over only on a fresh
// probe, since it may have become slow too.
Takeover find_takeover(Lanes& lanes, Team& team) {
  Lane& slow = *std::ranges::max_element(lanes, {}, [](const Lane& lane) {
    return lane.runs.empty() ? -1 : Lag{lane.runs[0]}.seconds_left();
  });
  if (slow.runs.empty()) return {};
  Run& run = slow.runs[0];
  if (&slow == &lanes.front()) return is_stranded(run) ? Takeover{&slow, &slow} : Takeover{};
  const Lag lag{run};
  const double best = quickest_sweep(lanes, slow.lattice());
  for (auto lane = lanes.begin() + 1; lane != lanes.end(); ++lane) {
    if (!lane->runs.empty() || !team[lane->first].is_free()) continue;
    lane->turn_to(slow.lattice());
    const std::optional<Probed> probed = team.arrived<Probed>(lane->first);
    if (probed && probed->lattice == slow.lattice()) {
      lane->estimates.forget(0);
      lane->estimates.probed(0, probed->times);
      if (lag.is_better_with(lane->estimates.quickest_sweep())) return {&slow, &*lane};
    } else if (lag.is_better_with(lane->estimates.is_known(0) ? best : 0)) {
      probe_for(run, team, lane->first);
    }
  }
  return {};
}

// Workers on stripes are measured against what was expected of them, since the user may have chosen
// to wait for a slow one. Someone who stops a job is in a hurry, so its unsaved sweeps weigh less.
bool is_holding_up_a_stop(const Lane& lane, const Lanes& lanes) {
  if (lane.runs.empty() || !Lag{lane.runs[0]}.is_overdue(0, stop_grace)) return false;
  const Run& run = lane.runs[0];
  const double expected = run.sweep_seconds > 0 ? much_faster * run.sweep_seconds : HUGE_VAL;
  const double alone =
      lane.workers() == 1 ? much_faster * quickest_sweep(lanes, lane.lattice()) : HUGE_VAL;
  Lag lag{run};
  lag.unsaved *= weight_at_a_stop;
  return lag.is_overdue(std::min(expected, alone), stop_grace);
}

}  // namespace ising
