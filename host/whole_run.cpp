#include "host/whole_run.hpp"

#include <utility>

#include <fmt/format.h>

#include "host/checkpoint/lattice_stream.hpp"
#include "host/output/snapshot.hpp"
#include "host/paper_loop.hpp"
#include "host/recovery.hpp"
#include "host/support/exit_status.hpp"
#include "host/support/values.hpp"
#include "host/two_passes.hpp"

namespace ising {
namespace {

// One output that cannot be written must not cost the others.
class Delivery {
 public:
  void operator()(bool wanted, const std::function<void()>& write) {
    try {
      if (wanted) write();
    } catch (const WorkerLost&) {
      throw;
    } catch (const std::exception& error) {
      say(error.what());
      failed_ = true;
    }
  }
  bool failed() const { return failed_; }

 private:
  bool failed_ = false;
};

RunResult result_of(const RunState& run, Team& team, const Partition& a) {
  const Physics& physics = run.settings.physics;
  RunResult result{run.progress.sweep,
                   {},
                   analyse(run.progress.series, physics),
                   exact_solution(physics.lattice, physics.temperature),
                   run.performance};
  result.performance.saving_seconds = run.autosave.seconds();
  const std::vector<Tallied> tallies = team.tally(a);
  for (int i = 0; i < team.size(); ++i) {
    result.final += tallies[i].totals;
    WorkerResult& worker = result.performance.workers[i];
    worker.node = team[i].node.name;
    worker.computer = team[i].computer;
    worker.cpus = team[i].ready.cpus;
    worker.kernel = team[i].ready.kernel;
    worker.rows = a.stripe(i).count();
    worker.peak_bytes = tallies[i].peak_bytes;
  }
  return result;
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
  run.autosave.start_clock(run.performance.recoveries > 0);
  if (run.progress.sweep == 0 && settings.balance.resize_at.contains(0)) {
    const Partition forced(settings.balance.resize_at.at(0));
    send_two_passes(run, team, std::exchange(a, forced), forced);
  }

  a = sweep_and_balance(run, team, a);

  RunResult result = result_of(run, team, a);
  run.outputs.pause_display();
  deliver(checkpoints, checkpoint);
  deliver(!settings.outputs.snapshot.empty(), [&] {
    Snapshot snapshot(settings.outputs.snapshot, settings.physics.lattice);
    lattice()([&](const Bytes& slices) { snapshot.add(slices); });
  });
  return result;
}

void say_how_to_resume(const RunState& run) {
  const Settings& settings = run.settings;
  if (!run.autosave.has_checkpoint()) return;
  std::vector<std::string> words{program_invocation_name, "--resume", settings.saving.checkpoint};
  const auto add = [&](const char* option, const std::string& value) {
    if (!value.empty()) words.insert(words.end(), {option, value});
  };
  add("--hostfile", settings.machine.hostfile);
  add("--master", settings.machine.master);
  add("--local-cluster",
      settings.machine.local_cluster > 0 ? std::to_string(settings.machine.local_cluster) : "");
  add("--worker", settings.team.program);
  add("--json", settings.outputs.json);
  add("--snapshot", settings.outputs.snapshot);
  say("to go on, run: " + shell_line(words));
}

}  // namespace

int run_to_the_end(const Input& input) {
  RunState run(input);
  Delivery deliver;
  RunResult result;
  try {
    const std::int64_t first_sweep = run.autosave.progress().sweep;
    with_recovery(
        run, [&](Team& team, Partition a) { result = simulate(run, team, std::move(a), deliver); });
    result.performance.sweeps = result.sweeps_done - first_sweep;
    result.performance.steady_sweeps =
        result.sweeps_done - std::max(first_sweep, input.settings.physics.thermalize);
  } catch (...) {
    deliver(true, [&] { run.outputs.finish(); });  // the trace may show what went wrong
    say_how_to_resume(run);
    throw;
  }

  const Settings& settings = input.settings;
  const std::string& json = settings.outputs.json;
  deliver(json != "-", [&] { write_file("-", closing_report(settings, result)); });
  for (const std::string& warning : warnings(settings, result)) say("warning: " + warning);
  deliver(!json.empty(), [&] { write_file(json, json_summary(settings, result)); });
  deliver(true, [&] { run.outputs.finish(); });
  const bool stopped = result.sweeps_done < settings.physics.sweeps;
  if (stopped) say_how_to_resume(run);
  if (deliver.failed()) return exit_failed;
  return stopped ? exit_stopped : exit_finished;
}

}  // namespace ising
