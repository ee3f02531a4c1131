#include "host/run/stragglers.hpp"

#include "host/run/two_passes.hpp"

namespace ising {
namespace {

// It is an ordinary resize after the sweeps that have been ordered, so all agree on the outcome.
// Leave only lets the worker do its part sooner.
void relieve(Run& run, int worker, const Behind& behind) {
  const std::int64_t until = run.crew.sweeps_ordered();
  if (run.a.stripe(worker).empty() || run.last_resize == until) return;
  const auto estimates = run.estimates.if_behind(worker, behind.times, behind.notices);
  if (!estimates) return;
  const std::optional<Verdict> verdict = run.balancer->relieve(
      worker, {run.a, run.last_sweep - run.progress.sweep, run.crew.capacity().rows, &*estimates});
  if (!verdict) return;
  run.estimates = *estimates;

  Period period{run.progress.sweep, 0, run.under_way.front().depth, run.a};
  Measurement measured{std::vector<double>(run.crew.size())};
  measured.seconds[worker] = behind.times.busy();
  run.observer.decided(period, {measured, *verdict});

  const Partition a_now(verdict->heights);
  run.crew.send(worker, Leave{run.crew.next_resize(), run.last_resize, until, a_now[worker]});
  send_two_passes(run, run.a, a_now);
  run.a = a_now;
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
