#include "host/check.hpp"

#include <fmt/format.h>

#include "common/clocks.hpp"
#include "host/check_model.hpp"
#include "host/cluster/allocation.hpp"
#include "host/cluster/boot_plan.hpp"
#include "host/input/options.hpp"
#include "host/support/exit_status.hpp"
#include "host/support/output_file.hpp"
#include "host/support/values.hpp"
#include "host/team/team.hpp"

namespace ising {
namespace {

// The median, from the host to the worker and back.
double round_trip_seconds(Team& team) {
  std::vector<double> seconds(21);
  for (double& one : seconds) {
    const double start = wall_seconds();
    team.send(0, Fetch{});
    team.await<Fetched>(0);
    one = wall_seconds() - start;
  }
  std::ranges::sort(seconds);
  return seconds[seconds.size() / 2];
}

std::string check_node(const Settings& settings, const pvm::Node& node) {
  constexpr double probe_seconds = 0.2;
  Team team(settings.team, nullptr);
  team.hire({node});
  team.set_up(0, settings.physics.model(), {}, settings.physics.measure_every);
  team.send(0, Probe{probe_seconds});
  const Times times = team.await<Probed>(0).times;
  const Slots& given = settings.team.slots;
  const std::string slots =
      given.contains(node.name) ? fmt::format(" and {} slots", given.at(node.name)) : "";
  const Ready ready = team[0].ready.value_or(Ready{});
  return fmt::format(
      "  daemon      answers; {}, sp={}, on {} with {} CPUs{}\n  worker      {}\n  version     {}\n"
      "  kernel      {}\n  speed       {:.0f} MUps\n  round trip  {:.0f} microseconds\n  memory    "
      "  {} MB\n",
      node.architecture, node.speed, team[0].computer, team[0].room.cpus, slots, team[0].program,
      ready.version, ready.kernel,
      times.work * static_cast<double>(settings.physics.lattice.width) / times.busy() / 1e6,
      1e6 * round_trip_seconds(team), std::min(team[0].room.shared, team[0].room.own) / 1'000'000);
}

std::string machine_text(const Input& input) {
  const Settings& settings = input.settings;
  if (settings.machine.local_cluster > 0) {
    const BootPlan plan = local_cluster_plan(settings.machine.local_cluster);
    return fmt::format("boot daemons on {} to {}\n", plan.master.name,
                       plan.others.empty() ? plan.master.name : plan.others.back().name);
  }
  const std::optional<Allocation> job = input.hostfile ? std::nullopt : find_allocation();
  const std::string master =
      settings.machine.master.empty() ? "" : " as " + settings.machine.master;
  const std::string join = master.empty() ? "join the running PVM, or else " : "";
  if (!input.hostfile && !job) return join + "boot a private daemon on 127.0.0.1\n";
  const Hostfile& nodes = job ? job->nodes : *input.hostfile;
  std::string text =
      job ? fmt::format(
                "{}start PVM on this computer{}, and on the job's nodes\nbatch job    {}:\n", join,
                master, job->news)
          : fmt::format("start PVM on this computer{}{}\n", master,
                        nodes.nodes.empty() ? "" : ", and on these nodes:");
  for (const NodeEntry& node : nodes.nodes) {
    text += fmt::format("  {}{}{}\n", node.line(),
                        node.slots ? fmt::format(" slots={}", *node.slots) : "",
                        node.started ? "" : " (not started)");
  }
  if (!nodes.defaults.empty())
    text += fmt::format("  {} (any other)\n", NodeEntry{"*", nodes.defaults}.line());
  return text;
}

}  // namespace

int check_nodes(const Settings& settings, const Words& absent) {
  std::vector<pvm::Node> ready;
  const std::vector<pvm::Node> nodes = pvm::nodes();
  for (const pvm::Node& node : nodes) {
    try {
      write_file("-", node.name + "\n" + check_node(settings, node));
      ready.push_back(node);
    } catch (const std::runtime_error& error) {
      write_file("-", node.name + "\n  failed\n");
      say(error.what());
    }
  }
  for (const std::string& name : absent) write_file("-", name + "\n  failed\n");
  const std::size_t all = nodes.size() + absent.size();
  write_file("-", fmt::format("{} of {} nodes are ready\n", ready.size(), all));
  if (!settings.physics.theory->is_built_in() && !ready.empty()) {
    check_model(settings, ready);
    write_file("-", "the model gives the same results on different stripes\n");
  }
  return ready.size() == all ? exit_finished : exit_failed;
}

std::string dry_run_text(const Input& input) {
  std::string text;
  for (const Option* option : all_options()) {
    if (const std::string value = option->text(input.settings); !value.empty())
      text += fmt::format("{:<17}{}\n", option->name, printable(value));
  }
  text += fmt::format("\njob          {}, {} of them finished; the furthest is at sweep {}\n",
                      counted(input.settings.points(), "point"), input.start.results.size(),
                      input.start.furthest_sweep());
  return text + "machine      " + machine_text(input);
}

}  // namespace ising
