#include "host/scan_state.hpp"

#include <fmt/format.h>

#include "host/delivery.hpp"
#include "host/support/signals.hpp"

namespace ising {
namespace {

SavedScan start_of_scan(const Input& input) {
  const Settings& settings = input.settings;
  SavedScan saved =
      input.resumed_scan.value_or(SavedScan{{settings.physics, {}, 0, ""}, settings.scan});
  saved.header.checkpoint_every = settings.saving.every;
  if (input.picture) saved.under_way.emplace(SavedScan::picture, *input.picture);
  return saved;
}

}  // namespace

ScanState::ScanState(const Input& input, VirtualMachine& virtual_machine)
    : settings(input.settings),
      machine(virtual_machine),
      nodes(machine, settings.team),
      saves(settings.saving, start_of_scan(input)),
      tables(settings, settings.outputs.table, [this](const std::string& text) {
        progress_line_.clear();
        print_report(settings, text);
      }) {
  for (std::int64_t point = 0; point < settings.scan.points(); ++point) {
    const Physics physics = physics_of(point);
    const std::optional<Checkpoint> save = saves.start_of(point);
    const std::int64_t saved_sweep = save ? save->header().progress.sweep : 0;
    updates_done_.push_back(
        physics.updates(saves.rows().contains(point) ? physics.sweeps : saved_sweep));
    updates_before_ += updates_done_.back();
    all_updates_ += physics.updates(physics.sweeps);
  }
}

Physics ScanState::physics_of(std::int64_t point) const {
  Physics physics = settings.scan.point(point, settings.physics);
  if (const auto save = saves.start_of(point); save && save->header().progress.sweep > 0)
    physics.thresholds = save->header().physics.thresholds;
  return physics;
}

void ScanState::begin(const Team& team) {
  performance.enlist(team);
  if (start_time) return;
  saves.checkpoint();  // a full disk shows at once
  saves.clock().start(false);
  tables.begin();
  tables.catch_up(saves.rows());
  start_time = wall_seconds();
}

double ScanState::seconds_left() const {
  if (stop_signalled()) return 0;
  if (!start_time) return HUGE_VAL;
  return *start_time + settings.max_time.value_or(HUGE_VAL) - wall_seconds();
}

void ScanState::reached(std::int64_t point, std::int64_t sweep) {
  const double done = settings.scan.point(point, settings.physics).updates(sweep);
  performance.updates += done - std::exchange(updates_done_[point], done);
  performance.seconds = wall_seconds() - start_time.value_or(0);
  progress_line_.update(fmt::format("{} of {} points", saves.rows().size(), settings.scan.points()),
                        updates_before_ + performance.updates, all_updates_);
}

void ScanState::finish(std::int64_t point, const Progress& progress, Totals final) {
  saves.finish({point, final, analyse(progress.series, physics_of(point))});
  ++performance.points;
  tables.catch_up(saves.rows());
  reached(point, progress.sweep);
}

}  // namespace ising
