// Whole runs that are ended from outside, and what they keep.
#include <fmt/format.h>

#include <unistd.h>

#include <csignal>

#include "tests/support/cluster.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

Words physics() { return words("--size 70x40 --start hot --kernel reference"); }

// The first save after a loss comes in 0.1 s, and not in 2.
std::unique_ptr<Subprocess> start_with_a_recovery_save(const Sandbox& box,
                                                       const std::string& options) {
  auto host = box.start_sweeping(physics() + words("--sweeps 1e15 --workers 3 " + options));
  for (std::size_t seen = 0;;) {
    const std::vector<pid_t> killed = box.processes("ising-worker");
    box.signal_workers(SIGKILL);
    REQUIRE(says(*host, "rolling back to sweep", seen));
    for (const pid_t worker : killed)  // it cannot have tidied a route that it was just opening
      box.shell(fmt::format("rm -f \"$PVM_TMP\"/pvmtmp{:06}.*", worker));
    const bool has_save = host->errors().find("sweep 0\n", seen) == std::string::npos;
    seen = host->errors().size();
    const std::size_t size = box.read("live.csv").size();
    REQUIRE(eventually([&] { return box.read("live.csv").size() > size; }));
    if (has_save) return host;
    usleep(200'000);
  }
}

// Returns the sweep from which it went on.
double check_goes_on(const Sandbox& box, const Outcome& outcome) {
  const std::string sweeps = std::to_string(box.csv("live.csv").size() + 10);
  const Outcome rest = box.shell(command_to_go_on(outcome) + " --sweeps " + sweeps);
  REQUIRE_MESSAGE(rest.status == 0, rest.errors);
  const JsonReader resumed(box.read("j"));
  CHECK(resumed.text("observables") ==
        box.summary(words("--size 70x40 --start hot --series calm.csv --sweeps " + sweeps))
            .text("observables"));
  CHECK((box.read("live.csv") == box.read("calm.csv")));
  return std::stod(sweeps) - std::round(resumed.number("performance/mups") *
                                        resumed.number("performance/seconds") / 2800e-6);
}

std::string socket_files(const Sandbox& box) {
  return box.shell("ls \"$PVM_TMP\" | grep pvmtmp").output;
}

void signal_all(const Sandbox& box, const Subprocess& host, int signal) {
  host.signal(signal);
  for (const pid_t process : box.processes()) {
    if (process != host.id()) kill(process, signal);
  }
}

}  // namespace

TEST_CASE("a notice to all of a job's processes stops it with every sweep kept") {
  for (const int signal : {SIGUSR1, SIGUSR2, SIGXCPU, SIGALRM}) {
    const Sandbox box;
    const auto host = box.start_sweeping(
        physics() + words("--sweeps 1e15 --local-cluster 2 --load 0,1 --checkpoint c --json j"));
    signal_all(box, *host, signal);
    const Outcome outcome = host->wait(time_limit);
    REQUIRE_MESSAGE(outcome.status == 3, outcome.errors);
    const auto done = static_cast<double>(box.csv("live.csv").size());
    CHECK(check_goes_on(box, outcome) == done);
  }
}

TEST_CASE(
    "when a signal or the console ends the workers too, the newest recovery save is the result") {
  for (const std::string how : {"SIGTERM", "halt", "reset"}) {
    INFO(how);
    Sandbox box;
    if (how != "SIGTERM") box.start_pvm();
    const auto host = start_with_a_recovery_save(box, "--checkpoint c --json j --snapshot s.pbm");
    if (how == "SIGTERM") {
      box.signal_workers(SIGSTOP);
      signal_all(box, *host, SIGTERM);
    } else {
      box.console(how);
    }
    const Outcome outcome = host->wait(time_limit);
    REQUIRE_MESSAGE(outcome.status == 3, outcome.errors);
    const JsonReader stopped(box.read("j"));
    CHECK(stopped.number("sweeps_done") > 0);
    if (how == "halt") CHECK(eventually([&] { return socket_files(box).empty(); }));
    const JsonReader calm = box.summary(words(
        "--size 70x40 --start hot --snapshot calm.pbm --sweeps " + stopped.text("sweeps_done")));
    CHECK(stopped.text("final") == calm.text("final"));
    CHECK((box.read("s.pbm") == box.read("calm.pbm")));
    CHECK(check_goes_on(box, outcome) == stopped.number("sweeps_done"));
  }
}

TEST_CASE("workers that have finished an order have no socket file for SIGKILL to leave behind") {
  Sandbox box;
  box.start_pvm();
  const std::string daemons_own = socket_files(box);
  const auto host =
      box.start_sweeping(physics() + words("--sweeps 1e15 --workers 3 --balance off"));
  CHECK(eventually([&] { return socket_files(box) == daemons_own; }));
  host->signal(SIGTERM);
  CHECK(host->wait(time_limit).status == 3);
}

TEST_CASE("halt on the run's own machine stops the run, and is not taken for a breakdown") {
  const Sandbox box;
  const auto host = start_with_a_recovery_save(box, "--local-cluster 2 --json j");
  console_of(box, *host, "halt");
  const Outcome outcome = host->wait(time_limit);
  CHECK(outcome.status == 3);
  CHECK(check_goes_on(box, outcome) > 0);
}

TEST_CASE(
    "without --checkpoint, a failed run keeps its newest recovery save and says how to go on") {
  Sandbox box;
  box.start_pvm();
  const auto host = start_with_a_recovery_save(box, "--json j");
  kill(box.processes("pvmd").at(0), SIGKILL);
  const Outcome outcome = host->wait(time_limit);
  CHECK(outcome.status == 1);
  CHECK_MENTIONS(outcome.errors, "is kept in " + box.path("ising-rescue-").string());
  CHECK(check_goes_on(box, outcome) > 0);
}

TEST_CASE("without --checkpoint, a signal leaves a rescue once the job has run for a minute") {
  for (const std::string job : {"", "--scan 2,3,4 --workers 2"}) {
    for (const std::string later : {"+50", "+70"}) {
      INFO(job, later);
      Sandbox box;
      box.start_pvm();
      box.write("clock", "+0");
      Command command = box.host(physics() + words("--sweeps 1e15 --worker-timeout 1000 --json j " +
                                                   (job.empty() ? "--series live.csv" : job)));
      command.environment.insert({{"LD_PRELOAD", "/usr/$LIB/faketime/libfaketime.so.1"},
                                  {"FAKETIME_TIMESTAMP_FILE", box.path("clock")},
                                  {"FAKETIME_NO_CACHE", "1"},
                                  {"FAKETIME_DISABLE_SHM", "1"}});
      Subprocess host(command);
      REQUIRE(eventually(
          [&] { return !output_so_far(host).empty() || box.read("live.csv").size() > 100; }));
      box.shell("echo " + later + " >new && mv new clock");
      host.signal(SIGUSR1);  // its handler reads no clock; libfaketime's is not safe in one
      const Outcome outcome = host.wait(time_limit);
      CHECK(outcome.status == 3);
      CHECK_MENTIONS(outcome.errors, later == "+50" ? "with --checkpoint FILE" : "ising-rescue-");
      if (later == "+50") continue;
      if (job.empty()) CHECK(check_goes_on(box, outcome) > 0);
      if (!job.empty()) CHECK(box.shell(command_to_go_on(outcome) + " --max-time 0").status == 3);
    }
  }
}

TEST_CASE("a last checkpoint that cannot be written is kept in another place") {
  const Sandbox box;
  std::filesystem::create_directory(box.path("disk"));
  const auto host =
      box.start_sweeping(physics() + words("--sweeps 1e15 --checkpoint disk/c --json j"));
  std::filesystem::remove_all(box.path("disk"));
  host->signal(SIGTERM);
  const Outcome outcome = host->wait(time_limit);
  CHECK(outcome.status == 1);
  const auto done = static_cast<double>(box.csv("live.csv").size());
  CHECK(check_goes_on(box, outcome) == done);
}
