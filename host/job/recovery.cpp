#include "host/job/recovery.hpp"

#include <fmt/format.h>

#include <utility>

#include "host/job/scheduler.hpp"
#include "host/support/exit_status.hpp"
#include "host/support/signals.hpp"

namespace ising {
namespace {

constexpr int most_fruitless_losses = 8;

struct Loss {
  std::string cause;  // empty after a Regroup
  bool of_master = false;
};

// Whatever the host notices first may come of the master's end, since that takes its tasks along.
// Before the job has begun, a node without a worker is the user's mistake, and no loss.
std::optional<Loss> attempt(Job& job, VirtualMachine& machine, NodesInUse& nodes,
                            StatusNote& status) {
  const Loss master{
      "this computer's PVM daemon is gone, as happens when its network goes for a moment", true};
  try {
    run_points(job, nodes, status);
    return std::nullopt;
  } catch (const Regroup&) {
    return Loss{};
  } catch (const WorkerLost& loss) {
    return machine.broke_down() ? master : Loss{loss.what()};
  } catch (const ForeignNode& foreign) {
    nodes.shun(foreign.node);
    say(foreign.what() + std::string("; going on without it"));
    return Loss{};
  } catch (const NodeUnfit& unfit) {
    if (job.has_begun() && nodes.leave_out(unfit.node)) return Loss{unfit.what()};
    throw;
  } catch (const Interrupted&) {
    if (machine.broke_down()) return master;
    throw;
  } catch (const pvm::DaemonGone&) {
    if (machine.broke_down()) return master;
    if (stop_signalled()) throw Interrupted();
    throw;
  }
}

}  // namespace

void run_with_recovery(Job& job, VirtualMachine& machine) {
  NodesInUse nodes(machine, job.settings.team);
  StatusNote status(job);
  Performance& performance = job.performance;
  int fruitless = 0;
  double furthest = 0;  // in updates, as is the next
  double saved = 0;
  while (const std::optional<Loss> loss = attempt(job, machine, nodes, status)) {
    job.watching.pause();
    const double from = std::exchange(saved, job.saved_updates() - job.updates_before);
    fruitless = performance.updates > furthest || saved > from ? 1 : fruitless + 1;
    furthest = std::max(furthest, std::exchange(performance.updates, saved));

    if (stop_signalled()) throw Interrupted();  // `reset` at the console ends all tasks at once
    if (loss->cause.empty()) continue;
    if (!job.settings.saving.recover)
      throw std::runtime_error(loss->cause + "; with --recover on, the run would go on");
    if (fruitless >= most_fruitless_losses) {
      throw std::runtime_error(
          fmt::format("{}; giving up after {} losses without progress; try ising-host --check",
                      loss->cause, fruitless));
    }
    if (loss->of_master) machine.reboot(loss->cause);
    say(fmt::format("{}rolling back to {}", loss->of_master ? "" : loss->cause + "; ",
                    job.settings.points() > 1 ? "the last save of each unfinished point"
                                              : fmt::format("sweep {}", job.saves.sweeps_kept(0))));
    ++performance.recoveries;
  }
}

}  // namespace ising
