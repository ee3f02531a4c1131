#include "host/whole_run.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <utility>

#include "host/checkpoint/lattice_stream.hpp"
#include "host/delivery.hpp"
#include "host/output/snapshot.hpp"
#include "host/output/warnings.hpp"
#include "host/paper_loop.hpp"
#include "host/recovery.hpp"
#include "host/support/exit_status.hpp"
#include "host/support/signals.hpp"
#include "host/support/values.hpp"
#include "host/two_passes.hpp"

namespace ising {
namespace {

RunResult result_of(const RunState& run, Totals final) {
  const Physics& physics = run.settings.physics;
  RunResult result{run.progress.sweep, final, analyse(run.progress.series, physics),
                   exact_solution(physics.lattice, physics.temperature), run.performance};
  result.performance.saving_seconds = run.autosave.clock().seconds_spent();
  return result;
}

Totals tally(RunState& run, Team& team, const Partition& a) {
  const std::vector<Tallied> tallies = team.tally(a);
  Totals totals;
  for (int i = 0; i < team.size(); ++i) {
    totals += tallies[i].totals;
    run.performance.workers[i].rows = a.stripe(i).count();
    run.performance.workers[i].peak_bytes = tallies[i].peak_bytes;
  }
  return totals;
}

void take_snapshot(const Settings& settings, const Checkpoint::Source& lattice, Delivery& deliver) {
  deliver(!settings.outputs.snapshot.empty(), [&] {
    Snapshot snapshot(settings.outputs.snapshot, settings.physics.lattice);
    lattice([&](const Bytes& slices) { snapshot.add(slices); });
  });
}

void warn_of_epsilon(const BalanceSettings& balance, int workers) {
  if (balance.mode == Balance::off || workers < 2 || balance.epsilon.value_or(0) * workers < 1)
    return;
  say(
      fmt::format("warning: none of {} equal stripes can shrink by epsilon L, so a slow node will "
                  "keep its rows; try --epsilon {:.2g}",
                  workers, fitting_epsilon(workers)));
}

// All that needs workers.
RunResult simulate(RunState& run, Team& team, Partition a, Delivery& deliver) {
  const Settings& settings = run.settings;
  const auto lattice = [&] { return lattice_of(team, a, settings.physics.lattice); };
  const bool checkpoints = !settings.saving.checkpoint.empty();
  const auto checkpoint = [&] { run.autosave.checkpoint(run.progress, lattice()); };
  if (!run.start_time) warn_of_epsilon(settings.balance, team.size());
  run.outputs.begin();
  if (checkpoints && !run.autosave.has_checkpoint()) checkpoint();  // a full disk shows at once
  run.autosave.clock().start(run.performance.recoveries > 0);
  if (run.progress.sweep == 0 && settings.balance.resize_at.contains(0)) {
    const Partition forced(settings.balance.resize_at.at(0));
    send_two_passes(run, team, std::exchange(a, forced), forced);
  }

  a = sweep_and_balance(run, team, a);

  RunResult result = result_of(run, tally(run, team, a));
  run.outputs.pause_display();
  if (!deliver(checkpoints, checkpoint))
    deliver(true, [&] { run.autosave.rescue(run.progress, lattice()); });
  take_snapshot(settings, lattice(), deliver);
  return result;
}

void keep_newest_save(RunState& run, Delivery& deliver) {
  take_time_to_finish();
  run.outputs.pause_display();
  deliver(true, [&] { run.autosave.keep_newest(); });
}

// A signal to the whole job, or `halt` at the console, ends the workers before the host can ask.
RunResult simulate_or_fall_back(RunState& run, Delivery& deliver) {
  RunResult result;
  try {
    with_recovery(
        run, [&](Team& team, Partition a) { result = simulate(run, team, std::move(a), deliver); });
    return result;
  } catch (const Interrupted&) {
    keep_newest_save(run, deliver);
    const std::optional<Checkpoint>& saved = run.autosave.latest();
    if (!saved || !run.start_time) throw;
    run.progress = saved->header().progress;
    say(
        fmt::format("stopped by a signal, and the workers are gone; the results are those of the "
                    "last save, at sweep {}",
                    run.progress.sweep));
    take_snapshot(run.settings, saved->lattice(), deliver);
    return result_of(run, totals_of(*saved));
  }
}

}  // namespace

int run_to_the_end(const Input& input, VirtualMachine& machine) {
  const Settings& settings = input.settings;
  NodesInUse nodes(machine, settings.team);
  RunState run(input, machine, nodes);
  Delivery deliver;
  RunResult result;
  try {
    const std::int64_t first_sweep = run.autosave.progress().sweep;
    result = simulate_or_fall_back(run, deliver);
    result.performance.sweeps = result.sweeps_done - first_sweep;
    result.performance.steady_sweeps =
        result.sweeps_done - std::max(first_sweep, settings.physics.thermalize);
  } catch (...) {
    keep_newest_save(run, deliver);
    deliver(true, [&] { run.outputs.finish(); });  // the trace may show what went wrong
    deliver(true, [&] { run.outputs.draw_timeline(run.performance); });
    if (!stop_signalled() && run.start_time) machine.tell_of_log();
    say_how_to_resume(settings, run.autosave.file_to_resume());
    throw;
  }

  const std::string& json = settings.outputs.json;
  deliver(true, [&] { run.outputs.finish(); });
  deliver(true, [&] { run.outputs.draw_timeline(run.performance); });
  deliver(true, [&] { print_report(settings, closing_report(settings, result)); });
  for (const Warning& warning : warnings(settings, result)) say("warning: " + warning.text);
  deliver(!json.empty(), [&] { write_file(json, json_summary(settings, result)); });
  const bool stopped = result.sweeps_done < settings.physics.sweeps;
  if (stopped) say_how_to_resume(settings, run.autosave.file_to_resume());
  if (deliver.failed()) return exit_failed;
  return stopped ? exit_stopped : exit_finished;
}

}  // namespace ising
