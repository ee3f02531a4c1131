#include "host/recovery.hpp"

#include <fmt/format.h>

#include "host/checkpoint/lattice_stream.hpp"
#include "host/paper_loop.hpp"
#include "host/physics/thresholds.hpp"
#include "host/support/exit_status.hpp"

namespace ising {
namespace {

constexpr int most_fruitless_losses = 8;

Partition start_team(RunState& run, Team& team) {
  team.hire(run.nodes.staff(team));
  const std::optional<Checkpoint>& saved = run.autosave.latest();
  Model model = model_of(run.settings.physics);
  if (saved) model.start = Start::cold;  // quicker, and about to be overwritten
  Partition a = give_out_stripes(run.settings, team, model);
  if (saved) restore_lattice(team, a, *saved);
  team.begin_work();
  run.performance.workers.resize(team.size());
  return a;
}

}  // namespace

void with_recovery(RunState& run, const std::function<void(Team&, Partition)>& work) {
  std::int64_t furthest = 0;
  for (int fruitless = 1;; ++fruitless) {
    run.progress = run.autosave.progress();
    const std::int64_t from = run.progress.sweep;
    try {
      Team team(run.settings.team, from, run.outputs.tracer());
      work(team, start_team(run, team));
      return team.dismiss();
    } catch (const WorkerLost& loss) {
      run.outputs.pause_display();
      const std::int64_t saved = run.autosave.progress().sweep;
      if (run.progress.sweep > std::max(furthest, from) || saved != from) fruitless = 1;
      furthest = std::max(furthest, run.progress.sweep);
      if (stop_signalled()) throw Interrupted();  // `reset` at the console ends all tasks at once
      if (!run.settings.saving.recover) {
        throw std::runtime_error(
            fmt::format("{}; with --recover on, the run would go on", loss.what()));
      }
      if (fruitless == most_fruitless_losses) {
        throw std::runtime_error(
            fmt::format("{}; giving up after {} losses without progress; try ising-host --check",
                        loss.what(), fruitless));
      }
      say(fmt::format("{}; rolling back to sweep {}", loss.what(), saved));
      ++run.performance.recoveries;
    }
  }
}

}  // namespace ising
