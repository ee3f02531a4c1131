#include "host/run/closing.hpp"

#include "host/checkpoint/lattice_stream.hpp"
#include "host/physics/targets.hpp"

namespace ising {
namespace {

// A small lattice comes with its totals, so that its worker need not wait for the host to save it.
bool comes_with_totals(const Run& run) {
  return (run.settings.keeps_lattice || run.save_due != SaveKind::none) && run.crew.size() == 1 &&
         run.a.rows() <= rows_per_piece(run.physics.lattice);
}

}  // namespace

void judge(Run& run) {
  if (!is_judged_at(run.progress.sweep, run.physics)) return;
  const Result so_far = result_of({run.progress, nullptr}, run.physics);
  if (is_finished(so_far, run.physics)) run.last_sweep = run.progress.sweep;
  run.observer.judged(run.point, so_far);
}

void close_if_due(Run& run) {
  const bool may_resize = run.crew.size() > 1 && !run.under_way.empty();
  const bool is_due = run.sweeps_to_order() == 0 || run.pauses();
  if (run.is_closing || !is_due || may_resize) return;
  run.is_closing = true;
  run.crew.order_totals(run.a, comes_with_totals(run));
}

bool gather_totals(Run& run) {
  if (!run.is_closing) return false;
  for (int& i = run.totals_in; i < run.crew.size(); ++i) {
    if (run.a.stripe(i).empty()) continue;
    std::optional<Tallied> measured = run.crew.arrived<Tallied>(i);
    if (!measured) return false;
    measured->sums.add_to(run.final);
    run.last_lattice = std::move(measured->slices);
  }
  run.physics.theory->read(run.final, run.physics, run.progress.sweep, run.progress.last);
  return true;
}

bool has_released_workers(const Run& run) {
  return run.is_closing && run.sweeps_to_order() == 0 &&
         (!run.settings.keeps_lattice || comes_with_totals(run));
}

void reopen(Run& run) {
  run.save_due = SaveKind::none;
  run.opened_at = run.progress.sweep;
  run.is_closing = false;
  run.totals_in = 0;
  run.final = {};
  run.last_lattice = {};
}

Save save_of(Run& run) {
  if (run.last_lattice.empty()) return {run.progress, lattice_of(run.crew, run.a)};
  return {run.progress, [&slices = run.last_lattice](const auto& take) { take(slices); }};
}

}  // namespace ising
