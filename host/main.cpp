// ising-host: the paper's host process. It reads the input, starts the workers, runs and reports.
#include <fmt/format.h>

#include "common/computer.hpp"
#include "common/kernel_names.hpp"
#include "common/version.hpp"
#include "host/advice.hpp"
#include "host/command_line.hpp"
#include "host/machine.hpp"
#include "host/placement.hpp"
#include "host/read_settings.hpp"
#include "host/report.hpp"
#include "host/run.hpp"
#include "host/signals.hpp"
#include "host/snapshot.hpp"
#include "host/summary.hpp"

namespace ising {
namespace {

void write_file(const std::string& name, const std::string& text) {
  OutputFile file(name);
  file.write(text);
  file.flush();
}

void complain(const std::string& text) { std::fprintf(stderr, "ising-host: %s\n", text.c_str()); }

// What can be refused only if the whole machine is this computer.
void check_this_computer(const Settings& settings) {
  const int cpus = static_cast<int>(allowed_cpus().size());
  const auto workers = place_workers(settings, {pvm::Node{}}, cpus).size();
  check_memory(settings.physics.lattice, static_cast<int>(workers), available_memory());
  const auto kernels = runnable_kernels();
  if (settings.kernel != "auto" && std::ranges::count(kernels, settings.kernel) == 0) {
    throw BadInput(fmt::format("--kernel {}: this CPU cannot run it; choose one of auto, {}",
                               settings.kernel, fmt::join(kernels, ", ")));
  }
}

int simulate(const Settings& settings) {
  const bool join = pvm_is_running();
  if (!join) check_this_computer(settings);
  catch_stop_signals();
  const Machine machine(join);
  const std::vector<pvm::Node> nodes = pvm::nodes();
  if (join && nodes.size() == 1) check_this_computer(settings);
  const auto placement = place_workers(settings, nodes, static_cast<int>(allowed_cpus().size()));

  Journal journal(settings);
  Team team(journal.trace());
  team.hire(placement);
  Run run(settings, team, journal);
  const Result result = run.simulate();
  journal.pause_display();

  const Outputs& outputs = settings.outputs;
  int status = result.sweeps_done == settings.physics.sweeps ? exit_finished : exit_stopped;
  const auto deliver = [&](bool wanted, auto write) {  // one lost output must not lose the others
    try {
      if (wanted) write();
    } catch (const std::exception& error) {
      complain(error.what());
      status = exit_failed;
    }
  };
  deliver(outputs.json != "-", [&] { write_file("-", closing_report(settings, result)); });
  for (const std::string& warning : warnings(settings.physics, result)) {
    complain("warning: " + warning);
  }
  deliver(!outputs.json.empty(), [&] { write_file(outputs.json, json_summary(settings, result)); });
  deliver(!outputs.snapshot.empty(), [&] {
    Snapshot snapshot(outputs.snapshot, settings.physics.lattice);
    run.fetch_lattice([&](const Bytes& slices) { snapshot.add(slices); });
  });
  team.dismiss();
  journal.finish();
  return status;
}

int obey(const std::vector<std::string>& words) {
  Faults faults;
  const Options options = read_command_line(words, faults);
  if (options.contains("help")) {
    write_file("-", help_text());
  } else if (options.contains("version")) {
    write_file("-", fmt::format("ising-host {}, protocol {}\n", version, protocol_version));
  } else if (options.contains("list-kernels")) {
    write_file("-", fmt::format("{}\n", fmt::join(runnable_kernels(), "\n")));
  } else {
    const Settings settings = read_settings(options, faults);
    check_outputs(settings.outputs, faults);
    refuse_if_any(faults);
    return simulate(settings);
  }
  return exit_finished;
}

}  // namespace
}  // namespace ising

int main(int argc, char** argv) {
  using namespace ising;
  try {
    return obey({argv + 1, argv + argc});
  } catch (const BadInput& bad) {
    for (const std::string& fault : bad.faults()) complain(fault);
    return exit_bad_input;
  } catch (const Interrupted&) {
    complain("stopped by a signal before the first sweep");
    return exit_stopped;
  } catch (const std::exception& error) {
    complain(error.what());
    return exit_failed;
  }
}
