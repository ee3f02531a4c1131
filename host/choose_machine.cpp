#include "host/choose_machine.hpp"

#include <fmt/format.h>

#include "common/computer.hpp"
#include "host/cluster/allocation.hpp"
#include "host/cluster/master_daemon.hpp"

namespace ising {
namespace {

// Without resolving any name, a node is known to be this computer only if it is called so.
BootPlan plan_unresolved(const Hostfile& nodes, const std::string& computer) {
  BootPlan plan;
  plan.master.slots = nodes.default_slots;
  for (const NodeEntry& node : nodes.nodes) {
    if (node.started) plan.master.slots = node.slots;
    plan.all_on_this_computer =
        nodes.nodes.size() == 1 && (node.address() == "localhost" || node.address() == computer);
  }
  return plan;
}

BootPlan plan_for(const Hostfile& nodes, const Settings& settings, const std::string& computer,
                  const Words& shell) {
  if (settings.dry_run) return plan_unresolved(nodes, computer);
  Words names;
  for (const NodeEntry& node : nodes.nodes) {
    if (!node.starts_by("ms") && node.address() != "localhost") names.push_back(node.address());
  }
  BootPlan plan =
      plan_boot(nodes, settings.machine, computer, resolve,
                names.empty() ? std::map<std::string, Alias>() : aliases_of(shell, names));
  plan.shell = shell;
  return plan;
}

// A job's workers are all its CPUs, unless the user says otherwise. If the host is on none of its
// nodes, as under salloc, it only directs them.
BootPlan plan_for(const Allocation& allocation, const Words& shell, Settings& settings) {
  if (!settings.dry_run) say(allocation.news);
  settings.machine.network = settings.machine.network.value_or(Network::direct);
  const std::string& here = allocation.this_node;
  BootPlan plan = plan_for(allocation.nodes, settings, here.empty() ? computer_name() : here,
                           allocation.uses_srun ? Words{"srun"} : shell);
  plan.master.slots = plan.master.slots.value_or(0);
  settings.team.uses_all_cpus = !settings.team.workers;
  return plan;
}

}  // namespace

std::optional<BootPlan> choose_machine(Input& input) {
  MachineSettings& machine = input.settings.machine;
  TeamSettings& team = input.settings.team;
  const Words shell = remote_shell(environment("PVM_RSH"));
  BootPlan plan;
  if (input.hostfile) {
    plan = plan_for(*input.hostfile, input.settings, computer_name(), shell);
  } else if (machine.local_cluster > 0) {
    plan = local_cluster_plan(machine.local_cluster);
  } else if (machine.master.empty() && pvm_is_running(!input.settings.dry_run)) {
    return std::nullopt;
  } else if (const std::optional<Allocation> allocation = find_allocation()) {
    plan = plan_for(*allocation, shell, input.settings);
  }
  constexpr double least_patience = 4;
  plan.boot_timeout = machine.boot_timeout;
  plan.patience = std::max(least_patience, 2 * team.timeout);
  plan.upload = machine.local_cluster > 0 ? Upload::never : machine.upload;
  if (!input.settings.dry_run) machine.network = plan.network;
  const auto listed =
      1 + static_cast<int>(std::ranges::count(plan.others, true, &NodeEntry::started));
  plan.min_nodes = machine.min_nodes == MachineSettings::all_nodes
                       ? listed
                       : machine.min_nodes.value_or(std::min(listed, 2));
  if (plan.min_nodes > listed && !input.settings.dry_run) {
    throw BadInput(fmt::format("--min-nodes {}: there are only {} with this computer; lower it",
                               plan.min_nodes, listed));
  }
  if (machine.console) {  // so that its `spawn` finds our programs by their names
    const std::string usual = "$HOME/pvm3/bin/$PVM_ARCH:$PVM_ROOT/bin/$PVM_ARCH";
    setenv("PVM_PATH", (sibling_program("") + ":" + environment("PVM_PATH", usual)).c_str(), 1);
  }
  plan.worker = team.program;
  for (const NodeEntry& node : plan.others) {
    if (node.slots) team.slots[node.name] = *node.slots;
  }
  if (plan.master.slots) team.slots[plan.master.name] = *plan.master.slots;
  return plan;
}

}  // namespace ising
