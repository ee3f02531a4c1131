// make bench-recovery
#include <fmt/format.h>
#include <unistd.h>

#include <csignal>

#include "common/clocks.hpp"
#include "host/support/subprocess.hpp"
#include "tests/bench/bench.hpp"
#include "tests/support/processes.hpp"

namespace ising {
namespace {

// From SIGKILL of a worker until the new team's first report, which --explain shows.
double seconds_to_resume(Subprocess& host, const std::string& mark) {
  const std::size_t seen = host.errors().size();
  const double start = wall_seconds();
  kill(marked_processes(mark, "ising-worker").at(0), SIGKILL);
  while (host.running()) {
    const std::string said = host.errors();
    if (said.find("t_MC", said.find("rolling back", seen)) != std::string::npos)
      return wall_seconds() - start;
    usleep(5000);
  }
  throw std::runtime_error("the run ended: " + host.errors());
}

void recover(std::int64_t side, unsigned seconds) {
  const std::string id = std::to_string(getpid());
  Subprocess host(
      {Words{sibling_program("ising-host")} +
           words(fmt::format("--size {} --sweeps 1e12 --workers 2 --pin --explain --json -", side)),
       {{"ISING_BENCH", id}}});
  sleep(seconds);
  Spread resuming;
  for (int round = 0; round < 3; ++round)
    resuming.add(seconds_to_resume(host, "ISING_BENCH=" + id));
  host.signal(SIGTERM);
  const JsonReader run(host.wait(600).output);
  const double saving = run.number("performance/saving_seconds");
  fmt::print(
      "{:<8}{:<28}{:<26}{:.1f}\n", side,
      fmt::format("{:.2f}% ({:.3f} s of {:.0f})", 100 * saving / run.number("performance/seconds"),
                  saving, run.number("performance/seconds")),
      resuming.text(2), run.number("performance/host_peak_bytes") / 1e6);
}

}  // namespace

void bench_recovery() {
  fmt::print("\n{:<8}{:<28}{:<26}{}\n", "size", "recovery saves; under 2%", "s to resume; under 2",
             "host's peak MB");
  recover(2000, 9);
  recover(20000, 30);
}

}  // namespace ising
