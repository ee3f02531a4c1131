#include "host/sweep_orders.hpp"

#include <utility>

#include "common/clocks.hpp"
#include "host/support/exit_status.hpp"
#include "host/support/signals.hpp"

namespace ising {
namespace {

std::int64_t next_multiple(std::int64_t after, std::int64_t unit) {
  return (after / unit + 1) * unit;
}

}  // namespace

SweepOrders::SweepOrders(RunState& run, Team& team)
    : run_(run),
      balance_(run.settings.balance),
      team_(team),
      sizing_(run.settings.physics.lattice, run.settings.physics.measure_every, balance_.halo),
      last_(run.settings.physics.sweeps) {
  if (!run.start_time) run.start_time = wall_seconds();
}

bool SweepOrders::may_order() const {
  return under_way_.empty() || (under_way_.size() == 1 && team_.sweeps_ordered() < next_stop() &&
                                !run_.autosave.clock().due());
}

// The next sweep that no order may pass, because what follows it is decided there.
std::int64_t SweepOrders::next_stop() const {
  const std::int64_t stop = std::min(last_, next_change(balance_.resize_at, run_.progress.sweep));
  if (!balance_.resize_every || balance_.mode == Balance::off) return stop;
  return std::min(stop, next_multiple(run_.progress.sweep, *balance_.resize_every));
}

void SweepOrders::order(const Partition& a) {
  sizing_.adopt(a);
  const std::int64_t first = team_.sweeps_ordered();
  const std::int64_t depth = std::min(sizing_.depth(a), team_.capacity().halo);
  std::int64_t end =
      std::min({next_stop(), first + sizing_.sweeps(depth), run_.settings.load.next_change(first)});
  if (balance_.resize_every) end = std::min(end, next_multiple(first, *balance_.resize_every));
  if (first < run_.settings.physics.thermalize)
    end = std::min(end, run_.settings.physics.thermalize);
  if (const auto& window = run_.settings.outputs.timeline_sweeps)
    end = std::min(end, window->next_edge(first));
  team_.order_sweeps(a, end - first, depth);
  under_way_.push_back({first, end - first, depth, a});
}

std::optional<Period> SweepOrders::gather() {
  Period period = std::move(under_way_.front());
  under_way_.pop_front();
  take_reports(period);
  sizing_.observe(period);
  book(period);
  run_.outputs.swept(period);
  if (stop_signalled() || run_.performance.seconds >= run_.settings.max_time.value_or(HUGE_VAL)) {
    last_ = team_.sweeps_ordered();
  }

  if (undecided_) {
    undecided_->extend(period);
  } else {
    undecided_ = period;
  }
  const bool due = period.end() % balance_.resize_every.value_or(1) == 0 ||
                   balance_.resize_at.contains(period.end());
  std::optional<Period> times = due ? std::exchange(undecided_, std::nullopt) : std::nullopt;
  if (period.partition.workers() != team_.size()) return std::nullopt;  // a node has joined since
  return times;
}

void SweepOrders::book(const Period& period) {
  const Settings& settings = run_.settings;
  Performance& performance = run_.performance;
  performance.add(period);
  performance.seconds = wall_seconds() - run_.start_time.value();
  if (period.end() == settings.physics.thermalize && performance.steady_from == 0)
    performance.steady_from = performance.seconds;
  for (const int i : period.partition.active()) {
    const double mups = settings.load.conditions(i, period.first).mups;
    performance.lateness[i].add(period.times[i], settings.physics.lattice, mups);
  }
}

void SweepOrders::take_reports(Period& period) {
  std::vector<Totals> series;
  for (const int i : period.partition.active()) {
    const auto report = team_.await<Report>(i);
    period.times[i] = report.times;
    report.series.for_each([&, k = std::size_t{0}](Totals own) mutable {
      if (k == series.size()) series.emplace_back();
      series[k++] += own;
    });
  }
  Progress& progress = run_.progress;
  for (const Totals& totals : series) {
    progress.add(totals, run_.settings.physics);
    run_.outputs.measured(progress.sweep, totals);
  }
  progress.sweep = period.end();
}

}  // namespace ising
