#include "host/recovery.hpp"

#include <fmt/format.h>

#include "host/checkpoint/lattice_stream.hpp"
#include "host/paper_loop.hpp"
#include "host/physics/thresholds.hpp"
#include "host/support/exit_status.hpp"
#include "host/support/signals.hpp"

namespace ising {
namespace {

constexpr int most_fruitless_losses = 8;

using Work = std::function<void(Team&, Partition)>;

Partition start_team(RunState& run, Team& team) {
  const Physics& physics = run.settings.physics;
  team.hire(run.nodes.staff(team), physics.lattice, run.machine.may_reboot());
  const std::optional<Checkpoint>& saved = run.autosave.latest();
  Model model = model_of(physics);
  if (saved) model.start = Start::cold;  // quicker, and about to be overwritten
  Partition a = give_out_stripes(run.settings, team, model);
  if (saved) restore_lattice(team, a, *saved);
  team.begin_work();
  run.performance.enlist(team);
  return a;
}

struct Loss {
  std::string cause;  // empty for a Regroup
  bool of_the_master = false;
};

// Whatever the host notices first may come of the master's end, since that takes its tasks along.
std::optional<Loss> try_with_new_team(RunState& run, const Work& work) {
  const Loss master{
      "this computer's PVM daemon is gone, as happens when its network goes for a moment", true};
  run.progress = run.autosave.progress();
  run.regroup_from.reset();
  try {
    Team team(run.settings.team, run.progress.sweep, run.outputs.tracer());
    work(team, start_team(run, team));
    team.dismiss();
    return std::nullopt;
  } catch (const Regroup&) {
    return Loss{};
  } catch (const WorkerLost& loss) {
    return run.machine.broke_down() ? master : Loss{loss.what()};
  } catch (const NodeUnfit& unfit) {
    if (!run.start_time || !run.nodes.leave_out(unfit.node)) throw;
    return Loss{unfit.what()};
  } catch (const Interrupted&) {
    if (!run.machine.broke_down()) throw;
    return master;
  } catch (const pvm::DaemonGone&) {
    if (run.machine.broke_down()) return master;
    if (stop_signalled()) throw Interrupted();
    throw;
  }
}

}  // namespace

void with_recovery(RunState& run, const Work& work) {
  std::int64_t furthest = 0;
  for (int fruitless = 1;; ++fruitless) {
    const std::int64_t from = run.autosave.progress().sweep;
    const std::optional<Loss> loss = try_with_new_team(run, work);
    if (!loss) return;
    run.outputs.pause_display();
    const std::int64_t saved = run.autosave.progress().sweep;
    if (run.progress.sweep > std::max(furthest, from) || saved != from) fruitless = 1;
    furthest = std::max(furthest, run.progress.sweep);
    if (stop_signalled()) throw Interrupted();  // `reset` at the console ends all tasks at once
    if (loss->cause.empty()) continue;
    if (!run.settings.saving.recover)
      throw std::runtime_error(loss->cause + "; with --recover on, the run would go on");
    if (fruitless >= most_fruitless_losses) {
      throw std::runtime_error(
          fmt::format("{}; giving up after {} losses without progress; try ising-host --check",
                      loss->cause, fruitless));
    }
    if (loss->of_the_master) run.machine.reboot(loss->cause);
    say(fmt::format("{}rolling back to sweep {}", loss->of_the_master ? "" : loss->cause + "; ",
                    saved));
    ++run.performance.recoveries;
  }
}

}  // namespace ising
