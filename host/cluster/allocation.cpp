#include "host/cluster/allocation.hpp"

#include <fmt/format.h>

#include "common/computer.hpp"
#include "host/support/text_file.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

// Slurm writes 2,2,2,4 as "2(x3),4".
std::vector<int> counts_in(const std::string& text) {
  constexpr int most = 1'000'000;
  std::vector<int> counts;
  for (const std::string& entry : split(text, ',')) {
    const std::size_t open = entry.find("(x");
    const std::int64_t times =
        open == std::string::npos
            ? 1
            : parse_count(entry.substr(open + 2, entry.size() - open - 3), 1, max_workers);
    counts.insert(counts.end(), times,
                  static_cast<int>(parse_count(entry.substr(0, open), 1, most)));
  }
  return counts;
}

std::int64_t number_in(const char* variable, const char* otherwise) {
  return parse_count(environment(variable, otherwise), 0, UINT32_MAX);
}

// The highest numbers are for the batch script and for salloc's shell.
bool is_started_by_srun() { return number_in("SLURM_STEP_ID", "4294967295") < 0xfffffff0; }

Allocation share_of_step() {
  const std::vector<int> tasks = counts_in(environment("SLURM_STEP_TASKS_PER_NODE", "1"));
  const std::int64_t node = std::min(number_in("SLURM_NODEID", "0"), std::ssize(tasks) - 1);
  std::int64_t cpus = number_in("SLURM_CPUS_PER_TASK", "0");
  if (cpus == 0) cpus = number_in("SLURM_CPUS_ON_NODE", "1000000") / tasks[node];
  const int slots = static_cast<int>(
      std::clamp<std::int64_t>(cpus, 1, std::min(usable_cpus(), max_workers_per_node)));
  return {
      {{{.name = "localhost", .slots = slots}}, {}},
      "localhost",
      false,
      fmt::format(
          "srun has started this copy, so it is a run of its own, on its {} CPU{}; for one run on "
          "all of the job's CPUs, call ising-host without srun",
          slots, slots == 1 ? "" : "s")};
}

Allocation with_news(Allocation allocation, const char* system) {
  int cpus = 0;
  for (NodeEntry& node : allocation.nodes.nodes) {
    node.slots = std::min(node.slots.value_or(1), max_workers_per_node);
    cpus += node.slots.value_or(1);
  }
  const std::size_t nodes = allocation.nodes.nodes.size();
  allocation.news = fmt::format("{} has given this job {} CPU{} on {} node{}", system, cpus,
                                cpus == 1 ? "" : "s", nodes, nodes == 1 ? "" : "s");
  return allocation;
}

Allocation whole_slurm_job(const std::string& list) {
  Allocation allocation{parse_hosts(list), environment("SLURMD_NODENAME"), true, ""};
  const std::vector<int> cpus = counts_in(environment("SLURM_JOB_CPUS_PER_NODE"));
  if (cpus.size() != allocation.nodes.nodes.size())
    throw BadValue("SLURM_JOB_CPUS_PER_NODE does not fit SLURM_JOB_NODELIST");
  for (std::size_t i = 0; i < cpus.size(); ++i) allocation.nodes.nodes[i].slots = cpus[i];
  return with_news(allocation, "Slurm");
}

}  // namespace

std::optional<Allocation> find_allocation() try {
  if (const std::string list = environment("SLURM_JOB_NODELIST"); !list.empty())
    return is_started_by_srun() ? share_of_step() : whole_slurm_job(list);
  const std::string file = environment("PBS_NODEFILE");
  if (file.empty()) return std::nullopt;
  Faults faults;
  const Hostfile nodes = parse_hostfile(read_small_file("PBS_NODEFILE", file), file, faults);
  refuse_if_any(faults);
  return with_news({nodes, "", false, ""}, "PBS");
} catch (const BadValue& fault) {
  throw BadInput(
      fmt::format("cannot tell this batch job's nodes: {}; name them with --hosts", fault.what()));
}

}  // namespace ising
