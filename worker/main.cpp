// ising-worker: the paper's node process. ising-host starts it with pvm_spawn.
#include <sys/prctl.h>

#include <cstdio>
#include <cstdlib>
#include <string_view>

#include "common/computer.hpp"
#include "common/notices.hpp"
#include "common/version.hpp"
#include "worker/relaying.hpp"
#include "worker/worker.hpp"

namespace ising {
namespace {

void die_tidily(int signal) {
  pvm::remove_socket_files();
  std::signal(signal, SIG_DFL);
  raise(signal);
}

// The last words go by a direct route and the notice of death through the daemons. So that the
// words come first, the worker stays until it is answered.
void give_up(Tid host, const std::exception& error) {
  constexpr double seconds = 5;
  post(host, Failure{error.what(), dynamic_cast<const ModelFault*>(&error) != nullptr});
  for (auto letter = collect(seconds); letter && !std::holds_alternative<Stop>(letter->message);)
    letter = collect(seconds);
}

[[noreturn]] void work_for(Tid host) {
  prctl(PR_SET_TIMERSLACK, 1);  // nanoseconds; or an emulated node would oversleep by 50,000
  Mailbox mailbox(host);
  mailbox.tell_host(Hello{protocol_version, computer_name()});
  mailbox.tell_host(Room{available_memory(), available_addresses(), usable_cpus(), architecture()});
  pvm::tend_routes();
  pvm::remove_unused_socket_files();

  Setup setup = std::get<Setup>(mailbox.next_order());
  if (setup.trace) mailbox.start_tracing();
  if (setup.nice > 0) be_nice(setup.nice);
  if (setup.pin) pin_to_cpu(setup.place);
  const std::string kernel = setup.kernel == "auto" ? runnable_kernels().front() : setup.kernel;
  std::optional<LoadedModel> code;
  if (!setup.code.empty()) code.emplace(setup.code);
  Load load;
  Emulation emulation;
  Courtesy courtesy(setup.nice, setup.place, allowed_cpus());
  for (;;) {
    setup.kernel = kernel;
    Worker worker(mailbox, setup, code ? &*code : nullptr, load, emulation, courtesy);
    mailbox.tell_host(Ready{kernel, version, peak_memory()});
    setup = worker.serve();
  }
}

int run_as_task() {
  ignore_notices();
  std::signal(SIGTERM, die_tidily);
  // A session removes the daemon's whole folder, so there a worker need not outlive it to tidy up.
  if (std::getenv("ISING_BIN") != nullptr) prctl(PR_SET_PDEATHSIG, SIGKILL);
  const pvm::Enrolment enrolment(pvm::Route::direct);
  const std::optional<Tid> host = pvm::parent();
  if (!host) throw std::runtime_error("only ising-host can start a worker; spawn that instead");
  try {
    work_for(*host);
  } catch (const Dismissed&) {
    return 0;
  } catch (const pvm::Error&) {
    throw;  // the host will see this worker die, and go on without it
  } catch (const std::exception& error) {
    give_up(*host, error);
    return 1;
  }
}

}  // namespace
}  // namespace ising

int main(int argc, char** argv) try {
  if (argc == 2 && std::string_view(argv[1]) == "--version") {
    std::printf("ising-worker %s, protocol %d\n", ising::version, ising::protocol_version);
    return 0;
  }
  if (argc == 3 && std::string_view(argv[1]) == "--relay") {
    ising::relay_datagrams(std::stod(argv[2]));
    return 0;
  }
  if (argc > 1 || std::getenv("PVMEPID") == nullptr) {  // pvmd sets it for the tasks it starts
    std::fputs("ising-worker is started by ising-host; see `ising-host --help`\n", stderr);
    return 2;
  }
  return ising::run_as_task();
} catch (const std::exception& error) {
  std::fprintf(stderr, "ising-worker: %s\n", error.what());
  return 1;
}
