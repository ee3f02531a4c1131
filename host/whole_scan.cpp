#include "host/whole_scan.hpp"

#include "common/computer.hpp"
#include "host/checkpoint/lattice_stream.hpp"
#include "host/delivery.hpp"
#include "host/paper_loop.hpp"
#include "host/recovery.hpp"
#include "host/side_by_side.hpp"
#include "host/support/signals.hpp"

namespace ising {
namespace {

// A stripe is worth its halos from about a million sites. So stripes are used if the lattice has
// that many for each worker, or for more workers than its points would keep busy.
bool gains_from_stripes(const Lattice& lattice, std::int64_t points, std::int64_t workers) {
  constexpr std::int64_t sites_of_a_stripe = 1 << 20;
  constexpr std::int64_t most_stripes_alone = 64;  // 8 MB, which any worker can hold
  const std::int64_t stripes = lattice.sites() / sites_of_a_stripe;
  return stripes >= 2 && lattice.height >= workers &&
         (stripes >= workers || stripes > std::min(points, most_stripes_alone));
}

// The paper's loop, as for a single run. It pauses whenever the scan's checkpoint is due.
void run_on_stripes(ScanState& scan, std::int64_t point) {
  Input input;
  Settings& settings = input.settings = scan.settings;
  settings.physics = scan.physics_of(point);
  settings.saving.checkpoint.clear();
  settings.outputs = {};
  settings.outputs.on_sweep = [&](std::int64_t sweep) { scan.reached(point, sweep); };
  input.resumed = scan.saves.start_of(point);
  RunState run(input, scan.machine, scan.nodes);

  const auto work = [&](Team& team, Partition a) {
    scan.begin(team);
    run.autosave.clock().start(run.performance.recoveries > 0);
    for (bool stopping = false; !stopping;) {
      settings.max_time = run.performance.seconds +
                          std::min(scan.seconds_left(), scan.saves.clock().seconds_to_checkpoint());
      a = sweep_and_balance(run, team, a);
      if (run.progress.sweep == settings.physics.sweeps) {
        Totals totals;
        for (const Tallied& tallied : team.tally(a)) totals += tallied.totals;
        return scan.finish(point, run.progress, totals);
      }
      stopping = scan.seconds_left() <= 0;
      if (!stopping && scan.saves.clock().seconds_to_checkpoint() > 0) continue;
      const CheckpointHeader header{settings.physics, run.progress, 0, ""};
      scan.saves.save({{point, {header, lattice_of(team, a, settings.physics.lattice)}}}, stopping);
    }
  };
  try {
    with_recovery(run, work);
  } catch (...) {
    if (!scan.saves.rows().contains(point)) scan.saves.adopt(point, run.autosave.latest());
    throw;
  }
  scan.performance.add(run.performance);
}

// In the order of the table. Small sizes that follow each other share the workers.
void run_points(ScanState& scan) {
  const Scan& plan = scan.settings.scan;
  const std::int64_t workers = std::ssize(
      place_workers(scan.settings.team.workers, max_workers, pvm::nodes(), usable_cpus()));
  std::vector<std::int64_t> small;
  for (std::int64_t point = 0; point < plan.points() && scan.seconds_left() > 0; ++point) {
    if (scan.saves.rows().contains(point)) continue;
    if (gains_from_stripes(scan.physics_of(point).lattice, std::ssize(plan.temperatures),
                           workers)) {
      run_side_by_side(scan, std::exchange(small, {}));
      if (scan.seconds_left() > 0) run_on_stripes(scan, point);
    } else {
      small.push_back(point);
    }
  }
  run_side_by_side(scan, small);
}

}  // namespace

int scan_to_the_end(const Input& input, VirtualMachine& machine) {
  const Settings& settings = input.settings;
  ScanState scan(input, machine);
  std::exception_ptr failure;
  bool workers_are_gone = true;
  try {
    run_points(scan);
    workers_are_gone = false;
  } catch (const Interrupted&) {
    if (!scan.start_time) throw;
  } catch (...) {
    if (!scan.start_time) throw;
    failure = std::current_exception();
  }

  take_time_to_finish();
  Delivery deliver;
  const ScanRows& rows = scan.saves.rows();
  const bool stopped = std::ssize(rows) < settings.scan.points();
  if (!deliver(true, [&] { scan.saves.checkpoint(); }) || workers_are_gone) scan.saves.rescue();
  deliver(true, [&] { scan.tables.finish(rows, scan.performance); });
  const std::string& json = settings.outputs.json;
  deliver(!json.empty(), [&] { write_file(json, scan_json(settings, rows, scan.performance)); });
  if (failure) machine.tell_of_log();
  if (stopped || deliver.failed()) say_how_to_resume(settings, scan.saves.file_to_resume());
  if (failure) std::rethrow_exception(failure);
  if (deliver.failed()) return exit_failed;
  return stopped ? exit_stopped : exit_finished;
}

}  // namespace ising
