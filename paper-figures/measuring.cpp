#include "paper-figures/measuring.hpp"

#include <fmt/format.h>
#include <sys/utsname.h>
#include <algorithm>
#include <csignal>

#include "host/balance/performance_model.hpp"
#include "host/support/exit_status.hpp"
#include "host/support/output_file.hpp"
#include "host/support/signals.hpp"
#include "host/support/subprocess.hpp"
#include "host/support/text_file.hpp"
#include "host/support/values.hpp"
#include "paper-figures/csv.hpp"
#include "paper-figures/json_reader.hpp"
#include "paper-figures/shared_cpu.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

constexpr double longest_run = 86400;
constexpr const char* shared_worker = "shared-worker";

// Either the old file or the new one is there, whenever the program is killed.
void replace_file(const fs::path& file, const std::string& text) {
  const std::string next = file.string() + ".new";
  write_file(next, text);
  fs::rename(next, file);
}

// A CPU that idles most of the time computes more slowly when it wakes, so beside a loaded worker a
// free one looks too slow. On one computer, H therefore comes from the workers' shares of their
// CPUs. A shared CPU never idles, and there the paper's own clock sees the shares.
double homogeneity_of(const JsonReader& run, const Sample& purpose) {
  if (purpose.load_mode == "shared") return run.number("balance/wall_clock_homogeneity");
  Powers shares;
  for (std::size_t i = 0; i < run.size("workers"); ++i) {
    const std::string worker = fmt::format("workers/{}/", i);
    if (purpose.load_mode == "emulated" ||
        run.text(worker + "computer") != run.text("workers/0/computer"))
      return run.number("balance/homogeneity");
    const double cpu = run.number(worker + "cpu_seconds");
    if (cpu > 0) shares.push_back(cpu / (cpu + run.number(worker + "queued_seconds")));
  }
  return shares.empty() ? 1 : homogeneity(shares);
}

class RunStore {
 public:
  explicit RunStore(const FigureOptions& chosen)
      : chosen_(chosen),
        log_(chosen.output / "balance-log.csv"),
        samples_(stored_samples(chosen.output)) {}

  // How many of the nodes can have a CPU to themselves.
  int own_cpus() const {
    const JsonReader run = run_host(words(
        fmt::format("--size {0} --sweeps 0 --workers {1}", 2 * chosen_.nodes + 4, chosen_.nodes)));
    std::map<std::string, int> taken;
    int cpus = 0;
    for (int i = 0; i < chosen_.nodes; ++i) {
      const std::string worker = fmt::format("workers/{}/", i);
      if (++taken[run.text(worker + "computer")] <= run.number(worker + "cpus")) ++cpus;
    }
    return cpus;
  }

  const Sample* find(const PlannedRun& job) const {
    const auto found =
        std::ranges::find_if(samples_, [&](const Sample& s) { return s.same_run(job.sample); });
    return found == samples_.end() ? nullptr : &*found;
  }

  // Whether nodes on one CPU keep their shares, in any of the ways. The worker is left in that way.
  bool can_share(const Computers& computers) {
    constexpr double tolerance = 0.15;
    return std::ranges::any_of(ways_of_sharing, [&](const Sharing& way) {
      write_shared_worker(chosen_.output / shared_worker, way);
      try {
        const Sample run = sample_for(calibration_job(computers, way.name));
        return std::abs(run.homogeneity / run.nominal - 1) < tolerance;
      } catch (const std::runtime_error&) {  // its command is missing, or is refused
        return false;
      }
    });
  }

  Sample sample_for(const PlannedRun& job) {
    if (const Sample* known = find(job)) return *known;
    Sample sample = begun(job);
    if (sample.experiment == "scan") {
      add_points(run_host(job.options), sample);
    } else if (job.twin.empty()) {
      read_results(run_host(options_of(job) + Words{"--balance-log", log_}), sample);
      if (!job.log.empty()) fs::rename(log_, chosen_.output / job.log);
      samples_.push_back(sample);
    } else {
      add_twins(job, sample);
    }
    fs::remove(log_);
    std::string text = samples_heading();
    for (const Sample& one : samples_) text += sample_line(one);
    replace_file(chosen_.output / "runs.csv", text);
    return sample;
  }

 private:
  Sample begun(const PlannedRun& job) const {
    Sample sample = job.sample;
    sample.command = shell_line(Words{"ising-host"} + options_of(job, ".") + chosen_.machine);
    sample.hardware = hardware_;
    return sample;
  }

  static Words options_of(const PlannedRun& job, const fs::path& folder) {
    if (job.sample.load_mode != "shared") return job.options;
    return job.options + Words{"--worker", folder / shared_worker};
  }
  Words options_of(const PlannedRun& job) const {
    return options_of(job, fs::absolute(chosen_.output));
  }

  Words host_command(const Words& options) const {
    return Words{sibling_program("ising-host"), "--json", "-", "--min-nodes", "all"} + options +
           chosen_.machine;
  }

  JsonReader run_host(const Words& options) const {
    Subprocess host({host_command(options)});
    return summary_of(host, options);
  }

  JsonReader summary_of(Subprocess& host, const Words& options) const {
    const Outcome outcome = host.wait(longest_run);
    if (stop_signalled()) throw Interrupted();  // Ctrl-C cut the run short too
    if (outcome.status == exit_bad_input) throw BadInput(std::string(trimmed(outcome.errors)));
    if (outcome.status != exit_finished && outcome.status != exit_stopped) {
      throw std::runtime_error(shell_line(host_command(options)) + " failed:\n" + outcome.errors);
    }
    for (const std::string& line : split(outcome.errors, '\n')) {
      if (line.find("emulated rates") != std::string::npos) fmt::print(stderr, "{}\n", line);
    }
    return JsonReader(outcome.output);
  }

  void read_results(const JsonReader& run, Sample& sample) const {
    sample.mups = run.number("performance/mups");
    sample.steady_mups = run.number("performance/steady_mups");
    sample.sweeps = run.number("sweeps_done");
    sample.homogeneity = homogeneity_of(run, sample);
    for (std::size_t i = 0; i < run.size("workers"); ++i) {
      const auto of_worker = [&](const char* key) {
        return run.number(fmt::format("workers/{}/{}", i, key));
      };
      sample.work_ms +=
          1e3 * of_worker("cpu_seconds") / std::max(1.0, run.number("workers/0/exchanges"));
      sample.computing_ms =
          std::max(sample.computing_ms, 1e3 * of_worker("compute_seconds") / sample.sweeps);
      sample.resize_ms =
          std::max(sample.resize_ms, 1e3 * of_worker("resize_seconds") /
                                         std::max(1.0, run.number("balance/resizes")));
      if (of_worker("rows") == 0) ++sample.parked;
    }
    sample.overhead_ms =
        1e3 * run.number("performance/seconds") / sample.sweeps - sample.computing_ms;
    for (const CsvRow& row : parse_csv(file_text(log_))) {
      if (row.at("decision") == "keep") break;
      if (row.at("worker") == "1") ++sample.first_resizes;
    }
  }

  // The balanced run has more of the CPU once the other has ended, so its rate is read from its
  // log. It gets a checkpoint, or it might leave a rescue in the user's folder.
  void add_twins(PlannedRun job, Sample& unbalanced, int tries = 5) {
    const fs::path checkpoint = chosen_.output / "twin.checkpoint";
    const Words options = options_of(job.twin.front()) +
                          Words{"--balance-log", log_, "--checkpoint", checkpoint, "--overwrite"};
    Subprocess twin({host_command(options)});
    const JsonReader first = run_host(options_of(job));
    twin.signal(SIGTERM);
    const JsonReader second = summary_of(twin, options);
    fs::remove(checkpoint);

    Sample balanced = begun(job.twin.front());
    read_results(first, unbalanced);
    read_results(second, balanced);
    unbalanced.first_resizes = 0;
    std::map<double, double> seconds;  // by sweep
    for (const CsvRow& row : parse_csv(file_text(log_))) {
      const double sweep = parse_real(row.at("sweep"));
      const double time = parse_real(row.at("seconds"));
      if (sweep >= second.number("thermalization") && time <= first.number("performance/seconds"))
        seconds[sweep] = time;
    }
    if (seconds.size() < 2 && tries > 1) {  // the twin had no two periods, and so has no rate
      std::string& sweeps = *(std::ranges::find(job.options, "--sweeps") + 1);
      sweeps = std::to_string(2 * std::stoll(sweeps));
      unbalanced = begun(job);
      return add_twins(job, unbalanced, tries - 1);
    }
    if (seconds.size() < 2)
      throw std::runtime_error(
          "a run on the shared CPU was disturbed; try again on a quiet computer");
    const auto [from, to] = std::pair(*seconds.begin(), *seconds.rbegin());
    const double row_updates = unbalanced.size / 1e6;
    balanced.steady_mups =
        row_updates * unbalanced.size * (to.first - from.first) / (to.second - from.second);
    unbalanced.node_mups = balanced.node_mups = row_updates * first.number("workers/0/rows") *
                                                unbalanced.sweeps /
                                                first.number("workers/0/compute_seconds");
    samples_.insert(samples_.end(), {unbalanced, balanced});
  }

  void add_points(const JsonReader& scan, Sample sample) {
    for (std::size_t i = 0; i < scan.size("points"); ++i) {
      const auto of_point = [&](const char* key) {
        return scan.number(fmt::format("points/{}/{}", i, key));
      };
      sample.size = of_point("width");
      sample.nominal = of_point("temperature");
      sample.sweeps = of_point("sweeps_done");
      sample.homogeneity = 1;
      sample.energy = of_point("observables/energy/mean");
      sample.specific_heat = of_point("observables/specific_heat/mean");
      sample.abs_magnetization = of_point("observables/abs_magnetization/mean");
      sample.binder = of_point("observables/binder/mean");
      samples_.push_back(sample);
    }
    const std::string crossing = fmt::format("crossings/{}/", scan.size("crossings") - 1);
    if (scan.text(crossing + "obstacle") != "null") return;
    sample.experiment = "crossing";
    sample.nominal = scan.number(crossing + "temperature/mean");
    sample.binder = scan.number(crossing + "binder/mean");
    sample.energy = sample.specific_heat = sample.abs_magnetization = 0;
    samples_.push_back(sample);
  }

  const FigureOptions& chosen_;
  fs::path log_;
  Samples samples_;
  std::string hardware_ = hardware();
};

// Runs made with different options must not meet in one figure. Those of an older protocol stay in
// the file, and meet none of the new ones.
void claim_directory(const FigureOptions& chosen, const std::string& signature) {
  const fs::path note = chosen.output / "options.txt";
  const std::string before = file_text(note);
  const Samples stored = stored_samples(chosen.output);
  if (before != signature + "\n" &&
      std::ranges::count(stored, current_protocol, &Sample::protocol) > 0) {
    throw BadInput(fmt::format(
        "{} has runs made with {}; repeat that, choose another --output, or add --fresh",
        printable(chosen.output.string()), printable(trimmed(before))));
  }
  replace_file(note, signature + "\n");
}

}  // namespace

Samples stored_samples(const fs::path& directory) {
  try {
    return parse_samples(file_text(directory / "runs.csv"));
  } catch (const std::exception&) {
    throw BadInput(printable((directory / "runs.csv").string()) +
                   " is damaged; mend it, or add --fresh");
  }
}

void measure(const FigureOptions& chosen) {
  std::error_code error;
  fs::create_directories(chosen.output, error);
  if (error) {
    throw BadInput(fmt::format("--output {}: {}; choose another place",
                               printable(chosen.output.string()), error.message()));
  }
  if (chosen.fresh) {
    fs::remove(chosen.output / "runs.csv");
  }
  RunStore store(chosen);
  const int cpus = store.own_cpus();
  claim_directory(chosen, fmt::format("{} on {} CPUs", chosen.signature(), cpus));

  const auto pilot = [&](const char* kernel) {
    return store.sample_for(pilot_job(chosen, kernel)).mups;
  };
  Computers computers{cpus, pilot("auto"), pilot("portable"), pilot("reference")};
  if (cpus < chosen.nodes && chosen.machine.empty()) {
    computers.can_share = store.can_share(computers);
    if (!computers.can_share) {
      say("this computer does not share a CPU equally among sessions or systemd's scopes, so real "
          "load is measured only on as many nodes as it has CPUs");
    }
  }
  std::vector<PlannedRun> jobs = plan_jobs(chosen, computers);
  const std::size_t all = jobs.size();
  std::erase_if(jobs, [&](const PlannedRun& job) { return store.find(job) != nullptr; });

  constexpr double start_up = 0.15;  // seconds, roughly
  double left = 0;
  for (const PlannedRun& job : jobs) left += job.seconds + start_up;
  for (std::size_t i = 0; i < jobs.size(); ++i) {
    fmt::print(stderr, "[{}/{}, {} left] {}\n", all - jobs.size() + i + 1, all, duration_text(left),
               printable(shell_line(jobs[i].options)));
    store.sample_for(jobs[i]);
    left -= jobs[i].seconds + start_up;
  }
}

std::string hardware() {
  utsname system{};
  uname(&system);
  std::string cpu = system.machine;
  for (const std::string& line : split(file_text("/proc/cpuinfo"), '\n')) {
    if (line.starts_with("model name")) cpu = split(line, ':').back();
  }
  const auto first_line = [](const Words& command) {
    return split(Subprocess({command}).wait(60).output, '\n').front();
  };
  return fmt::format("{}; {} CPUs; {}; Linux {}", cpu, first_line({"nproc"}),
                     first_line({sibling_program("ising-host"), "--list-kernels"}),
                     split(system.release, '-').front());
}

}  // namespace ising
