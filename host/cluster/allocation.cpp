#include "host/cluster/allocation.hpp"

#include <fmt/format.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>

#include "common/computer.hpp"
#include "host/support/text_file.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

using Text = const std::string&;

int slots_in(Text count) {
  constexpr int most_cpus = 1'000'000;
  return std::min(static_cast<int>(parse_count(count, 1, most_cpus)), max_workers_per_node);
}

std::int64_t number_in(const char* variable, std::int64_t otherwise) try {
  const std::string text = environment(variable);
  return text.empty() ? otherwise : parse_count(text, 0, INT_MAX);
} catch (const BadValue& fault) {
  throw BadValue(fmt::format("{}: {}", variable, fault.what()));
}

// Slurm -------------------------------------------------------------------------------------------

// Slurm writes 2,2,2,4 as "2(x3),4".
std::vector<int> counts_in(Text text) {
  std::vector<int> counts;
  for (Text entry : split(text, ',')) {
    const std::size_t open = entry.find("(x");
    const std::int64_t times =
        open == std::string::npos
            ? 1
            : parse_count(entry.substr(open + 2, entry.size() - open - 3), 1, max_workers);
    counts.insert(counts.end(), times, slots_in(entry.substr(0, open)));
  }
  return counts;
}

// srun's steps count from 0. The batch script and salloc's shell have no number, one just under
// 2^32, or that as a negative one, by Slurm's release.
bool is_in_step() {
  constexpr std::int64_t first_special = 0xfffffff0;
  std::int64_t step = 0;
  return std::istringstream(environment("SLURM_STEP_ID")) >> step && step >= 0 &&
         step < first_special;
}

// Of the shells of `srun --pty bash`, the first gets the terminal, and the others end at once. A
// further srun from there passes the variable on to its tasks, but not the terminal.
bool is_typed_in_step() {
  const std::string task = environment("SLURM_TASK_PID");
  std::error_code is_unknown;
  const std::string input = std::filesystem::read_symlink("/proc/" + task + "/fd/0", is_unknown);
  return !environment("SLURM_PTY_PORT").empty() && number_in("SLURM_PROCID", 0) == 0 &&
         task != std::to_string(getpid()) && (is_unknown || input.starts_with("/dev/pts/"));
}

// srun may have bound that shell to one task's CPUs, and this node's workers would inherit that.
// The list has a mask like 0x0C for each task here.
void take_cpus_of_other_tasks() {
  cpu_set_t cpus;
  if (environment("SLURM_CPU_BIND_TYPE") != "mask_cpu:" ||
      sched_getaffinity(0, sizeof cpus, &cpus) != 0)
    return;
  for (Text mask : split(environment("SLURM_CPU_BIND_LIST"), ',')) {
    for (std::size_t cpu = 0; cpu / 4 < mask.size(); ++cpu) {
      const std::string digit(1, mask[mask.size() - 1 - cpu / 4]);
      if ((std::strtol(digit.c_str(), nullptr, 16) >> cpu % 4 & 1) != 0) CPU_SET(cpu, &cpus);
    }
  }
  sched_setaffinity(0, sizeof cpus, &cpus);
}

Allocation share_of_step() {
  const std::vector<int> tasks = counts_in(environment("SLURM_STEP_TASKS_PER_NODE", "1"));
  const std::int64_t node = std::min(number_in("SLURM_NODEID", 0), std::ssize(tasks) - 1);
  const std::int64_t cpus =
      number_in("SLURM_CPUS_PER_TASK", number_in("SLURM_CPUS_ON_NODE", INT_MAX) / tasks[node]);
  const int slots = static_cast<int>(
      std::clamp<std::int64_t>(cpus, 1, std::min(usable_cpus(), max_workers_per_node)));
  return {.nodes = {{{.name = "localhost", .slots = slots}}, {}},
          .news = fmt::format("srun has started this copy, so it is a run of its own, on its {}; "
                              "for one run on all of the job's CPUs, call ising-host without srun",
                              counted(slots, "CPU"))};
}

Allocation read_slurm(Text list, const char* variable_of_cpus) {
  if (is_in_step()) {
    if (!is_typed_in_step()) return share_of_step();
    take_cpus_of_other_tasks();
  }
  Allocation allocation{parse_hosts(list), environment("SLURMD_NODENAME"), true};
  const std::vector<int> cpus = counts_in(environment(variable_of_cpus));
  if (cpus.size() != allocation.nodes.nodes.size())
    throw BadValue(fmt::format("{} does not fit it", variable_of_cpus));
  for (std::size_t i = 0; i < cpus.size(); ++i) allocation.nodes.nodes[i].slots = cpus[i];
  return allocation;
}

// The others --------------------------------------------------------------------------------------

// Torque lists a node once for each CPU. PBS Pro lists it once for each chunk, or `mpiprocs` times,
// and NCPUS has the first chunk's CPUs, or its `ompthreads`. The two cannot be multiplied, since
// four chunks of four CPUs look like one with mpiprocs=4; but a node has at least the larger.
// Under Torque, which alone sets PBS_NUM_PPN, an NCPUS is the user's own variable.
Allocation read_pbs(Text file) {
  Faults faults;
  Hostfile nodes = parse_hostfile(read_small_file("PBS_NODEFILE", file), file, faults);
  refuse_if_any(faults);
  const std::int64_t chunk = environment("PBS_NUM_PPN").empty() ? number_in("NCPUS", 1) : 1;
  for (NodeEntry& node : nodes.nodes)
    node.slots = std::clamp<std::int64_t>(chunk, node.slots.value_or(1), max_workers_per_node);
  return {nodes};
}

// Names, each with its count after it. If there is one to a line, the rest of that is left out.
Allocation read_pairs(Text text, bool is_one_to_a_line = false) {
  std::istringstream words(text);
  std::string hosts;
  for (std::string name, count; words >> name; count.clear()) {
    words >> count;
    hosts += fmt::format("{}{}:{}", hosts.empty() ? "" : ",", name, slots_in(count));
    if (is_one_to_a_line) std::getline(words, count);
  }
  return {parse_hosts(hosts)};
}

struct BatchSystem {
  const char* name;
  const char* variable;
  Allocation (*read)(Text value);
};

// The first whose variable is set counts. salloc tells of a heterogeneous job only by its
// components, and Grid Engine writes its file only for a parallel job.
constexpr std::array<BatchSystem, 6> batch_systems{{
    {"Slurm", "SLURM_JOB_NODELIST",
     [](Text list) { return read_slurm(list, "SLURM_JOB_CPUS_PER_NODE"); }},
    {"Slurm", "SLURM_JOB_NODELIST_HET_GROUP_0",
     [](Text list) { return read_slurm(list, "SLURM_JOB_CPUS_PER_NODE_HET_GROUP_0"); }},
    {"PBS", "PBS_NODEFILE", read_pbs},
    {"LSF", "LSB_MCPU_HOSTS", [](Text pairs) { return read_pairs(pairs); }},
    {"Grid Engine", "PE_HOSTFILE",
     [](Text file) { return read_pairs(read_small_file("PE_HOSTFILE", file), true); }},
    {"Grid Engine", "NSLOTS", [](Text count) { return read_pairs("localhost " + count); }},
}};

bool is_present(const BatchSystem& system) { return !environment(system.variable).empty(); }

}  // namespace

bool is_batch_job() { return std::ranges::any_of(batch_systems, is_present); }

std::optional<Allocation> find_allocation() {
  const auto* system = std::ranges::find_if(batch_systems, is_present);
  if (system == batch_systems.end()) return std::nullopt;
  try {
    Allocation allocation = system->read(environment(system->variable));
    if (!allocation.news.empty()) return allocation;
    int cpus = 0;
    for (const NodeEntry& node : allocation.nodes.nodes) cpus += node.slots.value_or(1);
    allocation.news =
        fmt::format("{} has given this job {} on {}", system->name, counted(cpus, "CPU"),
                    counted(std::ssize(allocation.nodes.nodes), "node"));
    if (const std::int64_t components = number_in("SLURM_HET_SIZE", 1); components > 1) {
      allocation.news += fmt::format(
          "; that is one of its {} heterogeneous components, and the run leaves the others idle",
          components);
    }
    return allocation;
  } catch (const BadValue& fault) {
    throw BadInput(
        fmt::format("cannot tell this batch job's nodes from {}: {}; name them with --hosts",
                    system->variable, fault.what()));
  }
}

}  // namespace ising
