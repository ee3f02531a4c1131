// ising-worker: the paper's node process. ising-host starts it with pvm_spawn.
#include <sys/prctl.h>

#include <cstdio>
#include <cstdlib>
#include <string_view>

#include "common/computer.hpp"
#include "common/version.hpp"
#include "worker/worker.hpp"

namespace ising {
namespace {

void check_memory(const Setup& setup) {
  const std::int64_t needed = setup.rows.count() * setup.model.lattice.row_bytes();
  if (const std::int64_t available = available_memory(); needed > available) {
    throw std::runtime_error("its stripe needs " + std::to_string(needed / 1'000'000) +
                             " MB and the node has " + std::to_string(available / 1'000'000) +
                             " MB free; add nodes or choose a smaller --size");
  }
}

[[noreturn]] void work_for(Tid host) {
  prctl(PR_SET_TIMERSLACK, 1);  // nanoseconds; or an emulated node would oversleep by 50,000
  Mailbox mailbox(host);
  mailbox.tell_host(Hello{protocol_version, computer_name()});

  Setup setup = std::get<Setup>(mailbox.next_order());
  if (setup.trace) mailbox.start_tracing();
  const int cpus = usable_cpus();
  if (setup.cpu >= 0) pin_to_cpu(setup.cpu);
  if (setup.kernel == "auto") setup.kernel = runnable_kernels().front();
  check_memory(setup);

  Worker worker(mailbox, setup);
  mailbox.tell_host(Ready{setup.kernel, version, cpus});
  worker.serve();
}

int run_as_task() {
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
    post(*host, Failure{error.what()});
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
  if (argc > 1 || std::getenv("PVMEPID") == nullptr) {  // pvmd sets it for the tasks it starts
    std::fputs("ising-worker is started by ising-host; see `ising-host --help`\n", stderr);
    return 2;
  }
  return ising::run_as_task();
} catch (const std::exception& error) {
  std::fprintf(stderr, "ising-worker: %s\n", error.what());
  return 1;
}
