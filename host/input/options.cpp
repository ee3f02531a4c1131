#include "host/input/options.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "host/cluster/allocation.hpp"
#include "host/input/option_values.hpp"

namespace ising {
namespace {

using Text = const std::string&;
using Job = const Settings&;
using Value = Option::Value;
using enum Option::Trait;

constexpr const char* shows_one_run =
    "shows one run, and --scan or --replicas makes many; for this, repeat one alone, with its "
    "--temperature and --seed";
constexpr const char* forces_stripes =
    "the runs of --scan or --replicas need not be on stripes; leave it out";
constexpr const char* acts_at_a_sweep =
    "the runs of --scan or --replicas each count their own sweeps; give a load that stays";

template <class T>
Value value_or(const std::optional<T>& value, Value otherwise) {
  return value ? Value(*value) : std::move(otherwise);
}

template <class T>
Value value_of(const Schedule<T>& schedule) {
  Value changes = Value::array();
  for (const auto& [sweep, values] : schedule)
    changes.push_back({{"sweep", sweep}, {"values", values}});
  return changes;
}

std::string typed(const Value& value) {
  if (value.is_string()) return value.get<std::string>();
  if (value.is_number_float()) return fmt::to_string(value.get<double>());
  if (value.is_primitive()) return value.is_null() ? "" : value.dump();
  const char* between = value.contains("sweep") ? ":" : value.is_object() ? "x" : ",";
  if (value.is_array() && !value.empty() && value.front().contains("sweep")) between = " ";
  std::string text;
  for (const Value& part : value) text += (text.empty() ? "" : between) + typed(part);
  return text;
}

// SWEEP:LIST.
template <class T>
void read_change(Reading& r, Text text, Schedule<T>& schedule,
                 std::vector<T> (*parse_values)(Reading&, Text)) {
  const auto parts = split(text, ':');
  require(parts.size() == 2, "write it as SWEEP:LIST, like 100:3,5");
  const std::int64_t sweep = r.moment(parts[0]);
  if (!schedule.emplace(sweep, parse_values(r, parts[1])).second)
    throw BadValue(fmt::format("sweep {} has such a list already; keep one of them", sweep));
}

// Workers, balancing and heterogeneity ------------------------------------------------------------

void read_workers(Reading& r, Text text) {
  r.team.uses_all_cpus = lowered(text) == "all";
  if (!r.team.uses_all_cpus) r.set_workers(parse_count(text, 1, max_workers));
}

std::vector<Option> worker_options() {
  constexpr std::int64_t max_halo = 4096;
  return {
      {"workers", "N|all",
       "how many workers; all starts one for each CPU (one per node; one per CPU if there is only "
       "one node)",
       read_workers,
       [](Job job) -> Value {
         return job.team.uses_all_cpus ? "all" : value_or(job.team.workers, "auto");
       }},
      {"nice", "N", "the workers' nice value; at 19 they give way to other programs (0)",
       [](Reading& r, Text text) { r.team.nice = static_cast<int>(parse_count(text, 0, 19)); },
       [](Job job) -> Value { return job.team.nice; }},
      {"kernel", "NAME", "the code that updates the spins: a name from --list-kernels (auto)",
       [](Reading& r, Text text) { r.team.kernel = parse_kernel(text); },
       [](Job job) -> Value { return job.team.kernel; }},
      {"halo", "D|auto", "copy D rows from each neighbour, twice in D sweeps (auto)",
       [](Reading& r, Text text) { r.balance.halo = parse_auto_or_count(text, max_halo); },
       [](Job job) -> Value { return value_or(job.balance.halo, "auto"); }},
      {"pin", "", "keep each worker on one CPU",
       [](Reading& r, Text text) { r.team.pin = parse_switch(text); },
       [](Job job) -> Value { return job.team.pin; }},
  };
}

void read_balance(Reading& r, Text text) {
  r.balance.mode = parse_one_of<Balance>(text, balance_names);
  if (r.balance.mode != Balance::paper) return;
  r.balance.resize_every = 100;
  r.balance.epsilon = 0.02;
}

void read_resize_every(Reading& r, Text text) {
  if (const auto sweeps = parse_auto_or_count(text, max_sweeps)) r.balance.resize_every = sweeps;
}

Heights heights(Reading& r, Text text) { return r.heights(text); }

std::vector<Option> balancing_options() {
  return {
      {"balance", "HOW", "off, paper (Altevogt and Linke's method) or adaptive (adaptive)",
       read_balance, [](Job job) -> Value { return name_of(job.balance.mode); }},
      {"resize-every", "N|auto", "decide on new stripes every N sweeps (auto; 100 for paper)",
       read_resize_every,
       [](Job job) -> Value { return value_or(job.balance.resize_every, "auto"); }},
      {"epsilon", "E",
       "resize only if a stripe would change by more than E times the lattice's height (0.02 for "
       "paper)",
       [](Reading& r, Text text) { r.balance.epsilon = parse_epsilon(text); },
       [](Job job) -> Value { return value_or(job.balance.epsilon, nullptr); }},
      Option{"stripes", "L1,L2,...", "the heights of the first stripes (equal)",
             [](Reading& r, Text text) { r.balance.stripes = heights(r, text); },
             [](Job job) -> Value { return job.balance.stripes; }}
          .for_one_run(forces_stripes),
      Option{"resize-at", "SWEEP:L1,L2,...",
             "force these heights after that sweep; may be repeated",
             [](Reading& r, Text text) { read_change(r, text, r.balance.resize_at, heights); },
             [](Job job) -> Value { return value_of(job.balance.resize_at); }, repeats}
          .for_one_run(forces_stripes),
  };
}

std::vector<std::int64_t> loads(Reading& r, Text text) {
  constexpr std::int64_t max_load = 100;
  r.team.pin = true;
  return r.list(text, [](Text one) { return parse_count(one, 0, max_load); });
}

std::vector<double> factors(Reading& r, Text text) { return r.list(text, parse_slowdown); }

std::vector<double> rates(Reading& r, Text text) {
  require(r.load.slowdown.empty(), "--slowdown emulates slow nodes too; keep one of them");
  return r.list(text, parse_node_rate);
}

// An option for the start, and one that changes it later.
template <auto schedule, auto parse>
std::array<Option, 2> load_options(OptionSyntax first, OptionSyntax later) {
  const auto read_first = [](Reading& r, Text text) { (r.load.*schedule)[0] = parse(r, text); };
  const auto read_later = [](Reading& r, Text text) {
    read_change(r, text, r.load.*schedule, parse);
  };
  return {Option{first.name, first.value, first.help, read_first,
                 [](Job job) { return value_of(job.load.*schedule); }},
          Option{later.name, later.value, later.help, read_later, nullptr, repeats}.for_one_run(
              acts_at_a_sweep)};
}

std::vector<Option> heterogeneity_options() {
  const auto [load, load_at] = load_options<&LoadSchedule::processes, loads>(
      {"load", "K1,K2,...", "start K real busy processes on each worker's CPU; implies --pin"},
      {"load-at", "SWEEP:K1,K2,...", "change --load after that sweep; may be repeated"});
  const auto [slowdown, slowdown_at] = load_options<&LoadSchedule::slowdown, factors>(
      {"slowdown", "F1,F2,...", "emulate slow nodes, whose computing takes F times as long"},
      {"slowdown-at", "SWEEP:F1,F2,...", "change --slowdown after that sweep; may be repeated"});
  const auto [rate, rate_at] = load_options<&LoadSchedule::node_rate, rates>(
      {"node-rate", "R1,R2,...", "emulate nodes that do R million spin updates a second (MUps)"},
      {"node-rate-at", "SWEEP:R1,R2,...", "change --node-rate after that sweep; may be repeated"});
  return {load, load_at, slowdown, slowdown_at, rate, rate_at};
}

// The machine and long runs -----------------------------------------------------------------------

void read_hosts(Reading& r, Text text) {
  parse_hosts(r.machine.hosts = text);
  require(!r.given.contains("hostfile"), "--hostfile names the nodes too; keep one of them");
}

void read_master(Reading& r, Text text) {
  r.machine.master = parse_node_name(text);
  require(r.given.contains("hostfile") || r.given.contains("hosts") ||
              (is_batch_job() && !r.given.contains("local-cluster")),
          "is for the nodes of --hosts, --hostfile or a batch job; name some, or leave it out");
}

void read_boot_timeout(Reading& r, Text text) {
  r.machine.boot_timeout = parse_seconds(text, 0.1);
  require(r.machine.boot_timeout <= 240,
          "a daemon waits five minutes for the others; give at most 240");
}

void read_min_nodes(Reading& r, Text text) {
  r.machine.min_nodes = lowered(text) == "all"
                            ? MachineSettings::all_nodes
                            : static_cast<int>(parse_count(text, 1, max_workers));
}

void read_console(Reading& r, Text text) {
  r.machine.console = parse_switch(text);
  require(!r.machine.console || r.given.contains("hostfile") || r.given.contains("hosts") ||
              r.given.contains("local-cluster"),
          "needs a machine to boot; add --hosts, --hostfile or --local-cluster");
}

void read_local_cluster(Reading& r, Text text) {
  constexpr int most_local_nodes = 250;
  r.machine.local_cluster = static_cast<int>(parse_count(text, 1, most_local_nodes));
  require(!r.given.contains("hostfile"), "--hostfile boots a machine too; keep one of them");
  require(!r.given.contains("hosts"), "--hosts boots a machine too; keep one of them");
}

std::vector<Option> machine_options() {
  return {
      {"hosts", "LIST",
       "also use these nodes, named as for ssh: desk1,me@desk2,n[01-16]; desk1:4 has four slots",
       read_hosts, [](Job job) -> Value { return job.machine.hosts; }},
      {"hostfile", "FILE", "also use the nodes that this PVM hostfile lists",
       [](Reading& r, Text text) { r.machine.hostfile = parse_file_name(text); },
       [](Job job) -> Value { return job.machine.hostfile; }},
      {"network", "ssh|direct",
       "how the nodes talk: through their logins, or by open ports on a network that you trust "
       "(ssh; in a batch job, direct)",
       [](Reading& r, Text text) {
         r.machine.network = parse_one_of<Network>(text, network_names);
       },
       [](Job job) -> Value {
         const std::optional<Network>& network = job.machine.network;
         return network ? Value(network_names[static_cast<int>(*network)]) : Value();
       }},
      {"min-nodes", "N|all", "begin only if that many nodes start, with this computer (2)",
       read_min_nodes,
       [](Job job) -> Value {
         const std::optional<int>& least = job.machine.min_nodes;
         return !least                                ? Value()
                : least == MachineSettings::all_nodes ? Value("all")
                                                      : Value(*least);
       }},
      {"upload", "auto|always|never",
       "when to copy PVM's daemon and the worker to a node; auto does so if it lacks them (auto)",
       [](Reading& r, Text text) { r.machine.upload = parse_one_of<Upload>(text, upload_names); },
       [](Job job) -> Value { return upload_names[static_cast<int>(job.machine.upload)]; }},
      {"master", "NAME",
       "for --network direct, the name under which those nodes reach this computer", read_master,
       [](Job job) -> Value { return job.machine.master; }},
      {"boot-timeout", "SECONDS", "how long to wait for a node to start (12)", read_boot_timeout,
       [](Job job) -> Value { return job.machine.boot_timeout; }},
      {"local-cluster", "N", "start N nodes that are all on this computer", read_local_cluster,
       [](Job job) -> Value { return job.machine.local_cluster; }},
      {"console", "", "open PVM's console on those nodes, and halt them when it ends", read_console,
       nullptr, not_in_config},
      {"worker", "PROGRAM", "the workers' program (the ising-worker beside this one)",
       [](Reading& r, Text text) { r.team.program = parse_file_name(text); },
       [](Job job) -> Value { return job.team.program; }},
  };
}

void read_checkpoint_every(Reading& r, Text text) {
  r.saving.every = parse_seconds(text, 0);
  require(r.given.contains("checkpoint") || r.given.contains("resume") || r.is_stored,
          "there is no file to write to; add --checkpoint");
}

void read_resume(Reading& r, Text text) {
  r.resume = parse_file_name(text);
  if (r.saving.checkpoint.empty()) r.saving.checkpoint = r.resume;
}

// read_input() has looked for the file already.
void read_continue(Reading& r, Text text) {
  if (!parse_switch(text)) return;
  require(!r.given.contains("resume"), "--resume goes on too; keep one of them");
  require(r.given.contains("checkpoint"), "there is no file to go on from; add --checkpoint");
  require(!r.saving.overwrite, "--overwrite would start afresh; keep one of them");
}

std::vector<Option> long_run_options() {
  return {
      {"checkpoint", "FILE", "save the run in FILE, from time to time and at the end",
       [](Reading& r, Text text) { r.saving.checkpoint = parse_file_name(text); },
       [](Job job) -> Value { return job.saving.checkpoint; }, once},
      {"checkpoint-every", "SECONDS", "the time between two such saves (600)",
       read_checkpoint_every, [](Job job) -> Value { return job.saving.every; }, once | stored},
      {"overwrite", "", "let --checkpoint and --snapshot-every replace another job's files",
       [](Reading& r, Text text) { r.saving.overwrite = parse_switch(text); }, nullptr, once},
      {"resume", "FILE",
       "go on from a checkpoint; more --sweeps, sizes, temperatures or --replicas, or a smaller "
       "--target-error, extend the job",
       read_resume, nullptr, once},
      {"continue", "", "go on from the --checkpoint if it is there, and otherwise start",
       read_continue, nullptr, once},
      {"max-time", "SECONDS", "stop after so many seconds of sweeps",
       [](Reading& r, Text text) { r.max_time = parse_seconds(text, 0); },
       [](Job job) -> Value { return value_or(job.max_time, nullptr); }, once},
      {"recover", "on|off", "when a worker is lost, go on from the last save (on)",
       [](Reading& r, Text text) { r.saving.recover = parse_switch(text); },
       [](Job job) -> Value { return job.saving.recover; }},
      {"worker-timeout", "SECONDS",
       "take a worker for lost when it has been silent for so long (30)",
       [](Reading& r, Text text) { r.team.timeout = parse_seconds(text, 0.1); },
       [](Job job) -> Value { return job.team.timeout; }},
  };
}

// Files -------------------------------------------------------------------------------------------

void check_table(Reading& r, Text /*text*/) {
  require(r.is_scan(), "is a scan's table; add --scan, or use --json for a single run");
}

void read_timeline_sweeps(Reading& r, Text text) {
  require(r.given.contains("timeline"), "there is no diagram; add --timeline");
  const auto parts = split(text, ':');
  require(parts.size() == 2, "write it as FROM:TO, like 100:104");
  const SweepRange range{r.moment(parts[0]), parse_count(parts[1], 0, max_sweeps)};
  require(range.last >= range.first, "it ends before it begins; swap the two");
  r.outputs.timeline_sweeps = range;
}

void read_snapshot(Reading& r, Text text) {
  check_ending(text, {r.theory().is_built_in() ? ".pbm" : ".raw", ".png"});
  require(r.theory().is_built_in() || r.theory().shade || text.ends_with(".raw"),
          "the model does not say how to draw a site; give it a shade(), or end the name in .raw");
}

void read_snapshot_every(Reading& r, Text text) {
  r.outputs.snapshot_every = parse_count(text, 1, max_sweeps);
  require(r.given.contains("snapshot"), "there is no name for the pictures; add --snapshot");
  r.moment(text);
}

void read_series(Reading& r, Text /*text*/) {
  require(r.physics.measure_every > 0,
          "with --measure-every 0 there is nothing to write; give 1 or more, or leave this out");
}

void read_plot(Reading& r, Text text) {
  check_ending(text, {".svg", ".png", ".pdf"});
  require(r.physics.measure_every > 0,
          "with --measure-every 0 there is nothing to draw; give 1 or more, or use --snapshot");
}

// A checkpoint remembers its series, and a second timeline would replace the first.
std::vector<Option> file_options() {
  return {
      {"config", "FILE", "read options from lines of name = value; the command line wins",
       [](Reading& r, Text text) { r.config = parse_file_name(text); }, nullptr,
       once | not_in_config},
      Option{"json", "FILE", "write the results as JSON; - puts them in place of the report"}
          .writes(&FileSettings::json),
      Option{"table", "FILE", "write a scan as CSV, with a row for each size and temperature",
             check_table}
          .writes(&FileSettings::table),
      Option{"series", "FILE", "write each measurement as CSV, in a file for each run", read_series,
             nullptr, once}
          .writes(&FileSettings::series),
      Option{"balance-log", "FILE", "write every balancing decision as CSV"}
          .writes(&FileSettings::balance_log)
          .for_one_run(shows_one_run),
      Option{"trace", "FILE", "write every message as CSV"}
          .writes(&FileSettings::trace)
          .for_one_run(shows_one_run),
      Option{"timeline", "FILE", "draw the workers and their messages over time, as .svg or .paje",
             [](Reading&, Text text) {
               check_ending(text, {".svg", ".paje"});
             },
             nullptr, once}
          .writes(&FileSettings::timeline)
          .for_one_run(shows_one_run),
      Option{"timeline-sweeps", "FROM:TO",
             "the sweeps that the timeline shows (as many of the first as fit)",
             read_timeline_sweeps, nullptr, once}
          .for_one_run(shows_one_run),
      Option{"snapshot", "FILE",
             "draw each run's last lattice, as .pbm or .png; with --model, as .png or .raw",
             read_snapshot}
          .writes(&FileSettings::snapshot),
      Option{"snapshot-every", "N", "also draw it after every Nth sweep, into numbered files",
             read_snapshot_every, [](Job job) -> Value { return job.outputs.snapshot_every; }}
          .for_one_run(shows_one_run),
      Option{"plot", "FILE", "draw a scan's curves or a run's series, as .svg, .png or .pdf",
             read_plot}
          .writes(&FileSettings::plot),
      Option{"explain", "", "explain each balancing decision, in the paper's notation",
             [](Reading& r, Text text) { r.outputs.explain = parse_switch(text); }}
          .for_one_run(shows_one_run),
      Option{"watch", "", "show the stripes, the speeds and their homogeneity H live",
             [](Reading& r, Text text) { r.outputs.watch = parse_switch(text); }}
          .for_one_run(shows_one_run),
  };
}

// main() obeys the last four before any settings are read.
std::vector<Option> other_options() {
  return {
      {"check", "", "test each node's daemon and worker, and any --model",
       [](Reading& r, Text text) { r.check = parse_switch(text); }},
      {"dry-run", "", "say what would be done, contacting nothing",
       [](Reading& r, Text text) { r.dry_run = parse_switch(text); }},
      {"status", "FILE", "show how far the job of that checkpoint is, and its results so far",
       [](Reading& r, Text /*text*/) { r.saving.checkpoint.clear(); }, nullptr,
       once | not_in_config},
      {"list-kernels", "", "print the kernels that this CPU can run, fastest first", nullptr,
       nullptr, not_in_config},
      {"help", "", "print this page", nullptr, nullptr, not_in_config},
      {"version", "", "print the version", nullptr, nullptr, not_in_config},
  };
}

}  // namespace

const std::vector<OptionGroup>& option_groups() {
  static const std::vector<OptionGroup> groups = {
      {"Physics", physics_options()},
      {"Workers", worker_options()},
      {"Balancing", balancing_options()},
      {"Making workers unequal, for experiments", heterogeneity_options()},
      {"Nodes (without these options: your running PVM, a batch job's nodes, or this computer)",
       machine_options()},
      {"Long runs", long_run_options()},
      {"Input and output", file_options()},
      {"Instead of a run", other_options()},
  };
  return groups;
}

std::vector<const Option*> all_options() {
  std::vector<const Option*> options;
  for (const OptionGroup& group : option_groups()) {
    for (const Option& option : group.options) options.push_back(&option);
  }
  return options;
}

const Option* find_option(const std::string& name) {
  for (const Option* option : all_options()) {
    if (name == option->name) return option;
  }
  return nullptr;
}

Syntax syntax_of_options() {
  Syntax syntax;
  for (const Option* one : all_options()) syntax.push_back({one->name, one->value, one->help});
  return syntax;
}

std::string help_text() {
  std::string text =
      "Usage: ising-host [OPTION]...\n"
      "Simulates the 2D Ising model, or one of your own, on one computer or many, and balances the "
      "load.\n"
      "Each worker, a process, updates one stripe of the lattice's rows.\n"
      "Defaults are in brackets. A list has one entry per worker; 3x100,25 is 100,100,100,25.\n";
  for (const OptionGroup& group : option_groups()) {
    Syntax syntax;
    for (const Option& one : group.options) syntax.push_back({one.name, one.value, one.help});
    text += help_on(group.title, syntax);
  }
  return text +
         "\nExit status: 0 finished, 1 failed, 2 bad input (nothing started), 3 stopped early.\n";
}

std::string Option::text(const Settings& settings) const {
  return output != nullptr ? settings.outputs.*output
         : show != nullptr ? typed(show(settings))
                           : "";
}

// The members of an object, such as a size's width and height, stand for themselves.
std::string parameters_json(const Settings& settings) {
  Value parameters;
  for (const Option* option : all_options()) {
    if (option->show == nullptr || option->has(once)) continue;
    std::string key = option->name;
    std::ranges::replace(key, '-', '_');
    const Value value = option->show(settings);
    parameters.update(value.is_object() ? value : Value{{key, value}});
  }
  parameters.erase(settings.is_scan() ? "temperature" : "scan");
  return parameters.dump(-1, ' ', false, Value::error_handler_t::replace);
}

std::map<std::string, std::string> stored_options(const Settings& settings) {
  std::map<std::string, std::string> options;
  for (const Option* option : all_options()) {
    if (option->has(stored) && !option->text(settings).empty())
      options[option->name] = option->text(settings);
  }
  return options;
}

}  // namespace ising
