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

Partition start_team(RunState& run, Team& team) {
  const Physics& physics = run.settings.physics;
  team.hire(run.nodes.staff(team, physics.lattice.height), physics.lattice,
            run.machine.may_reboot());
  const std::optional<Checkpoint>& saved = run.autosave.latest();
  Model model = model_of(physics);
  if (saved) model.start = Start::cold;  // quicker, and about to be overwritten
  Partition a = give_out_stripes(run.settings, team, model);
  if (saved) restore_lattice(team, a, *saved);
  team.begin_work();
  run.performance.enlist(team);
  return a;
}

}  // namespace

// Whatever the host notices first may come of the master's end, since that takes its tasks along.
bool Recovery::attempt(const std::function<void()>& work, const std::optional<double>& start_time) {
  cause_.clear();
  master_is_lost_ = false;
  try {
    work();
    return true;
  } catch (const Regroup&) {
  } catch (const WorkerLost& loss) {
    master_is_lost_ = machine_.broke_down();
    cause_ = loss.what();
  } catch (const NodeUnfit& unfit) {
    if (!start_time || !nodes_.leave_out(unfit.node)) throw;
    cause_ = unfit.what();
  } catch (const Interrupted&) {
    master_is_lost_ = machine_.broke_down();
    if (!master_is_lost_) throw;
  } catch (const pvm::DaemonGone&) {
    master_is_lost_ = machine_.broke_down();
    if (!master_is_lost_ && !stop_signalled()) throw;
  }
  if (master_is_lost_)
    cause_ = "this computer's PVM daemon is gone, as happens when its network goes for a moment";
  return false;
}

bool Recovery::go_on(bool got_further, const std::string& save) {
  fruitless_ = got_further ? 1 : fruitless_ + 1;
  if (stop_signalled()) throw Interrupted();  // `reset` at the console ends all tasks at once
  if (cause_.empty()) return false;
  if (!wanted_) throw std::runtime_error(cause_ + "; with --recover on, the run would go on");
  if (fruitless_ >= most_fruitless_losses) {
    throw std::runtime_error(
        fmt::format("{}; giving up after {} losses without progress; try ising-host --check",
                    cause_, fruitless_));
  }
  if (master_is_lost_) machine_.reboot(cause_);
  say(fmt::format("{}rolling back to {}", master_is_lost_ ? "" : cause_ + "; ", save));
  return true;
}

void with_recovery(RunState& run, const std::function<void(Team&, Partition)>& work) {
  const auto with_new_team = [&] {
    run.progress = run.autosave.progress();
    run.regroup_from.reset();
    Team team(run.settings.team, run.progress.sweep, run.outputs.tracer());
    work(team, start_team(run, team));
    team.dismiss();
  };
  Recovery recovery(run.machine, run.nodes, run.settings.saving.recover);
  for (std::int64_t furthest = 0;; furthest = std::max(furthest, run.progress.sweep)) {
    const std::int64_t from = run.autosave.progress().sweep;
    if (recovery.attempt(with_new_team, run.start_time)) return;
    run.outputs.pause_display();
    const std::int64_t saved = run.autosave.progress().sweep;
    const bool got_further = run.progress.sweep > std::max(furthest, from) || saved != from;
    if (recovery.go_on(got_further, fmt::format("sweep {}", saved))) ++run.performance.recoveries;
  }
}

}  // namespace ising
