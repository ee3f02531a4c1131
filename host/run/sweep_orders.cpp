#include "host/run/sweep_orders.hpp"

#include <utility>

#include "host/physics/targets.hpp"
#include "host/run/closing.hpp"
#include "host/run/stragglers.hpp"

namespace ising {
namespace {

std::int64_t next_multiple(std::int64_t after, std::int64_t unit) {
  return (after / unit + 1) * unit;
}

// The next sweep that no order may pass, because the host must look at the run there.
std::int64_t next_stop(const Run& run) {
  const BalanceSettings& balance = run.settings.balance;
  const std::int64_t sweep = run.progress.sweep;
  const std::int64_t stop = std::min(
      {run.last_sweep, next_change(balance.resize_at, sweep), run.observer.next_stop(sweep),
       run.physics.targets.empty() ? max_sweeps : next_judgement(sweep)});
  if (!balance.resize_every || balance.mode == Balance::off) return stop;
  return std::min(stop, next_multiple(sweep, *balance.resize_every));
}

void order_sweeps(Run& run) {
  const std::int64_t first = run.crew.sweeps_ordered();
  const auto [sweeps, depth, patience, sweep_seconds] =
      run.sizing.next(run.estimates, run.a, run.crew.capacity().halo);
  run.sweep_seconds = sweep_seconds;
  std::int64_t end = std::min({next_stop(run), first + sweeps, run.settings.load.next_change(first),
                               run.observer.next_mark(first)});
  if (const auto every = run.settings.balance.resize_every)
    end = std::min(end, next_multiple(first, *every));
  run.crew.order_sweeps(run.a, end - first, depth, minds_stragglers(run) ? patience : 0,
                        !run.under_way.empty() && run.last_resize != first);
  run.under_way.push_back({first, end - first, depth, run.a});
  run.settings.load.impose_changes(run.crew);
}

// Each is of the next sweep that is measured.
void take_measurements(Run& run) {
  Progress& progress = run.progress;
  const Theory& theory = *run.physics.theory;
  Values values;
  for (std::span sums(run.reported); !sums.empty(); sums = sums.subspan(theory.sums)) {
    progress.sweep = next_multiple(progress.sweep, run.physics.measure_every);
    theory.read(sums, run.physics, progress.sweep, values);
    run.observer.measured(run.point, progress.sweep, values);
    if (progress.sweep > run.physics.thermalize) {
      theory.add(progress.series, values);
    } else if (run.settings.keeps_lead_in) {
      theory.add(progress.lead_in, values);
    }
  }
  run.reported.clear();
}

}  // namespace

void send_orders(Run& run) {
  run.awaits_rest = run.awaits_rest && !run.under_way.empty();
  while (!run.awaits_rest && !run.pauses() && run.under_way.size() < 2 &&
         run.crew.sweeps_ordered() < next_stop(run))
    order_sweeps(run);
  close_if_due(run);
}

bool gather_reports(Run& run) {
  Period& period = run.under_way.front();
  if (run.heights_reported.empty()) run.heights_reported = period.partition.heights();
  for (int& i = run.reports_in; i < period.partition.workers(); ++i) {
    if (run.heights_reported[i] == 0) continue;  // it is parked, or has left
    const std::optional<Report> report = run.crew.arrived<Report>(i);
    if (!report) return false;
    period.times[i] = report->times;
    run.heights_reported[i] = report->height;
    report->series.add_to(run.reported);
  }
  take_measurements(run);
  run.reports_in = 0;
  const Period done = std::move(period);
  run.under_way.pop_front();
  run.progress.sweep = done.end();
  run.progress.last.clear();
  run.progress.starts_agree.reset();
  const bool is_resized = run.last_resize == done.end();
  if (!is_resized && run.under_way.empty()) run.a = Partition(run.heights_reported);
  if (is_resized || run.under_way.empty()) run.heights_reported.clear();
  if (!is_resized) run.crew.excuse_parked(done.partition);
  run.estimates.observe(done, run.a);
  run.sizing.observe(done);
  run.undecided ? run.undecided->extend(done) : void(run.undecided = done);
  run.observer.swept(run, done);
  judge(run);
  return true;
}

std::optional<Period> times_to_decide_on(Run& run) {
  const BalanceSettings& balance = run.settings.balance;
  const std::int64_t sweep = run.progress.sweep;
  if (run.undecided && run.undecided->partition.workers() != run.crew.size())
    run.undecided.reset();  // a node has joined since
  const bool is_due =
      sweep % balance.resize_every.value_or(1) == 0 || balance.resize_at.contains(sweep);
  return is_due ? std::exchange(run.undecided, std::nullopt) : std::nullopt;
}

}  // namespace ising
