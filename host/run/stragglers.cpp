#include "host/run/stragglers.hpp"

namespace ising {
namespace {

// The workers settle among themselves who gets which rows, and their reports tell the host. Until
// then, a[i] is what it expects.
void relieve(Run& run, int worker, const Behind& behind) {
  if (run.a.stripe(worker).empty() || run.last_resize == run.crew.sweeps_ordered()) return;
  const auto estimates = run.estimates.if_behind(worker, behind.times);
  if (!estimates) return;
  const std::optional<Verdict> verdict = run.balancer->relieve(
      worker, {run.a, run.last_sweep - run.progress.sweep, run.crew.capacity().rows, &*estimates});
  if (!verdict) return;
  run.estimates = *estimates;

  Period period{run.progress.sweep, 0, run.under_way.front().depth, run.a};
  Measurement measured{std::vector<double>(run.crew.size())};
  measured.seconds[worker] = behind.times.busy();
  run.observer.decided(period, {measured, *verdict});

  run.crew.send(worker, Leave{run.last_resize});
  run.awaits_rest = true;
  run.observer.resized(run.a, Partition(verdict->heights));
  run.a = Partition(verdict->heights);
}

}  // namespace

void relieve_stragglers(Run& run) {
  if (!minds_stragglers(run)) return;
  for (int i = 0; i < run.crew.size(); ++i) {
    while (const std::optional<Behind> behind = run.crew.arrived<Behind>(i))
      relieve(run, i, *behind);
  }
}

}  // namespace ising
