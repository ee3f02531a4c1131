// ising-host: the paper's host process.
//
// It reads the input, boots a virtual machine or joins one, and calls run_job(). There the
// scheduler gives each point its workers, and calls step() in run/paper_loop.cpp until it is over.
// Read that file next.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/resource.h>
#include <unistd.h>

#include "common/computer.hpp"
#include "common/version.hpp"
#include "host/check.hpp"
#include "host/choose_machine.hpp"
#include "host/cluster/rsh.hpp"
#include "host/cluster/virtual_machine.hpp"
#include "host/job/run_job.hpp"
#include "host/job/status.hpp"
#include "host/support/exit_status.hpp"
#include "host/support/files.hpp"
#include "host/support/signals.hpp"
#include "host/support/values.hpp"
#include "host/team/placement.hpp"

namespace ising {
namespace {

// As many as NodesInUse will hire.
int workers_on_this_computer(const Settings& settings, const BootPlan& plan) {
  std::vector<NodeEntry> nodes{plan.master};
  std::ranges::copy_if(plan.others, std::back_inserter(nodes), &NodeEntry::started);
  const int most = settings.team.uses_all_cpus ? max_workers_per_node
                   : nodes.size() == 1         ? usable_cpus()
                                               : 1;
  int slots = 0;
  for (const NodeEntry& node : nodes)
    slots += std::min({node.slots.value_or(usable_cpus()), most, max_workers_per_node});
  const std::int64_t rows = std::min<std::int64_t>(max_workers, most_workers(settings));
  const int natural = static_cast<int>(std::clamp<std::int64_t>(slots, 1, rows));
  return static_cast<int>(place_workers(settings.team.workers.value_or(natural), rows,
                                        std::vector<pvm::Node>(nodes.size()), 0)
                              .size());
}

// What can be refused beforehand only if all the nodes are this computer. Workers inherit the
// host's ulimit, unless a login starts their daemon or that is running already.
void check_this_computer(const Input& input, const std::optional<BootPlan>& plan) {
  const Settings& settings = input.settings;
  Room room{available_memory(), unlimited};
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{};
        plan && (plan->others.empty() || plan->shell.empty()) && getrlimit(resource, &limit) == 0)
      room.own = static_cast<std::int64_t>(std::min<rlim_t>(room.own, limit.rlim_cur));
  }
  const int workers = workers_on_this_computer(settings, plan.value_or(BootPlan()));
  check_memory(Rooms(workers, {"", room}), settings, input.start.results);
  const auto kernels = runnable_kernels();
  if (settings.team.kernel != "auto" && std::ranges::count(kernels, settings.team.kernel) == 0) {
    throw BadInput(fmt::format("--kernel {}: this CPU cannot run it; choose one of auto, {}",
                               settings.team.kernel, fmt::join(kernels, ", ")));
  }
}

// The console's spawn picks any node, and shows no more of it than a task's id.
void say_where_this_runs() {
  const std::vector<pvm::Node> nodes = pvm::nodes();
  const auto own = std::ranges::find(nodes, pvm::own_daemon(), &pvm::Node::daemon);
  say(fmt::format(
      "running on node {} (computer {}, process {}), with its files in {}; `delete` of that node "
      "stops the run",
      own->name, computer_name(), getpid(), printable(std::filesystem::current_path().string())));
}

int run_on_machine(Input& input) {
  const Settings& settings = input.settings;
  const std::optional<BootPlan> plan = choose_machine(input);
  if (plan && plan->all_on_this_computer) check_this_computer(input, plan);
  if (settings.dry_run) {
    write_file("-", dry_run_text(input));
    return exit_finished;
  }
  catch_stop_signals();
  VirtualMachine machine(plan);
  if (settings.machine.console) {
    machine.open_console();
    return exit_finished;
  }
  machine.enrol();
  if (std::getenv("PVMEPID") != nullptr) say_where_this_runs();  // pvmd sets it for its tasks
  if (!plan && pvm::nodes().size() == 1) check_this_computer(input, plan);
  if (settings.check) return check_nodes(settings, machine.absent_nodes());
  if (input.hostfile || settings.machine.local_cluster > 0 || (plan && !plan->others.empty()))
    say("to attach a console: " + console_command());
  return run_job(input, &machine);
}

int obey(const std::vector<std::string>& words) {
  mend_standard_streams();
  const std::string_view role = program_invocation_short_name;
  if (role == askpass_name && std::getenv("SSH_ASKPASS") != nullptr) return ask_for_password(words);
  if (role == rsh_name) return act_as_rsh(words);
  Faults faults;
  const Options options = read_command_line(words, faults);
  if (options.contains("help")) {
    write_file("-", help_text());
  } else if (options.contains("version")) {
    write_file("-", fmt::format("ising-host {}, protocol {}\n", version, protocol_version));
  } else if (options.contains("list-kernels")) {
    write_file("-", fmt::format("{}\n", fmt::join(runnable_kernels(), "\n")));
  } else if (options.contains("status")) {
    show_status(options, faults);
  } else {
    Input input = read_input(options, faults);
    if (!input.is_finished() || input.settings.dry_run || input.settings.check)
      return run_on_machine(input);
    catch_stop_signals();
    return run_job(input, nullptr);
  }
  return exit_finished;
}

}  // namespace
}  // namespace ising

int main(int argc, char** argv) {
  return ising::exit_status_of(
      [&] {
        return ising::obey({argv + 1, argv + argc});
      },
      "stopped by a signal, with no workers to give results");
}
