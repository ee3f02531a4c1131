// Whole runs: how they start and end. Sandbox itself checks that nothing is left behind.
#include <unistd.h>

#include <csignal>

#include "tests/support/sandbox.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

Words endless() { return words("--size 64 --sweeps 1e15 --workers 3"); }
Words brief() {
  return words("--size 16 --start hot --sweeps 100 --workers 2");
}  // ends at E = -404

}  // namespace

TEST_CASE("an ordinary user needs no set-up, and all is gone when the host returns") {
  const Sandbox box(Sandbox::ordinary_user);
  CHECK(box.summary(brief()).number("final/energy") == -404);
  CHECK(box.processes().empty());
  CHECK(box.temporary_files().empty());
}

TEST_CASE("two runs at once do not disturb each other") {
  const Sandbox box;
  const auto first = box.start_sweeping(endless());
  CHECK(box.summary(brief()).number("final/energy") == -404);
  CHECK(first->running());
  CHECK(box.processes("ising-worker").size() == 3);
}

TEST_CASE("a running PVM is joined, and left running") {
  Sandbox box(Sandbox::ordinary_user);
  box.start_pvm();
  const auto first = box.start_sweeping(endless());
  CHECK(box.processes("pvmd").size() == 1);
  CHECK(box.summary(brief()).number("final/energy") == -404);
  first->signal(SIGINT);
  CHECK(first->wait(time_limit).status == 3);
  CHECK(eventually([&] { return box.processes("ising-worker").empty(); }));
  CHECK_MENTIONS(box.console("conf"), "1 host");
}

TEST_CASE("a dead daemon's file is neither believed nor removed") {
  Sandbox box;
  box.start_pvm();
  kill(box.processes("pvmd").at(0), SIGKILL);
  REQUIRE(eventually([&] { return box.processes().empty(); }));
  CHECK(box.summary(brief()).number("final/energy") == -404);
  CHECK(box.pvm_is_up());
}

TEST_CASE("a TMPDIR too long for a socket, or missing, does no harm") {
  Sandbox box;
  const std::string deep = box.path(std::string(120, 'd'));
  std::filesystem::create_directory(deep);
  for (const std::string& directory : {deep, std::string("/no/such/place")}) {
    box.set("TMPDIR", directory);
    CHECK(box.summary(brief()).number("final/energy") == -404);
  }
}

TEST_CASE("after SIGKILL of the host no worker, load or private daemon stays") {
  for (const bool join : {false, true}) {
    Sandbox box;
    if (join) box.start_pvm();
    const auto host = box.start_sweeping(endless() + words("--load 0,2,0"));
    CHECK(box.processes("ising-load").size() == 2);
    host->signal(SIGKILL);
    CHECK(eventually([&] { return box.processes().size() == (join ? 1 : 0); }));
  }
}

TEST_CASE("a host that is killed as it boots leaves no directory") {
  const Sandbox box;
  for (const std::string calls : {"clone", "recvfrom", "connect"}) {
    const Outcome outcome = box.shell(strace + "-o calls -e inject=" + calls +
                                      ":signal=KILL ./ising-host --size 8 --sweeps 1; echo $?");
    CHECK_MESSAGE(outcome.output == "137\n", calls);
    CHECK_MESSAGE(eventually([&] { return box.temporary_files().empty(); }), calls);
  }
}

TEST_CASE("even a stopped worker does not outlive a private machine's host") {
  const Sandbox box;
  const auto host = box.start_sweeping(endless());
  kill(box.processes("ising-worker").at(1), SIGSTOP);
  host->signal(SIGKILL);
  CHECK(eventually([&] { return box.processes().empty(); }));
}

TEST_CASE("a signal stops the run with the results so far") {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    const Sandbox box;
    const auto host = box.start_sweeping(endless() + words("--json -"));
    host->signal(signal);
    const Outcome outcome = host->wait(time_limit);
    REQUIRE(outcome.status == 3);
    const JsonReader stopped(outcome.output);
    CHECK(std::to_string(box.csv("live.csv").size()) == stopped.text("sweeps_done"));
    const JsonReader unbroken =
        box.summary(words("--size 64 --sweeps " + stopped.text("sweeps_done")));
    CHECK(stopped.text("final") == unbroken.text("final"));
  }
}

TEST_CASE("without recovery, a worker that dies ends the run with a clear message") {
  const Sandbox box;
  const auto host = box.start_sweeping(
      endless() + words("--load 0,1,0 --balance off --recover off --trace t.csv"));
  kill(box.processes("ising-worker").at(1), SIGKILL);
  const Outcome outcome = host->wait(time_limit);
  CHECK(outcome.status == 1);
  CHECK_MENTIONS(outcome.errors, "on 127.0.0.1 died");
  CHECK_MENTIONS(box.read("t.csv"), "host,3,sweep");
}

TEST_CASE("so does the host's daemon, and its log is kept") {
  const Sandbox box;
  const auto host = box.start_sweeping(endless() + words("--recover off"));
  kill(box.processes("pvmd").at(0), SIGKILL);
  const Outcome outcome = host->wait(time_limit);
  CHECK(outcome.status == 1);
  CHECK_MENTIONS(outcome.errors, "daemon is gone");
  const std::string log = "ising-pvmd-" + std::to_string(host->id()) + ".log";
  CHECK_MENTIONS(outcome.errors, log);
  CHECK_MENTIONS(box.read(log), "ready");
}

TEST_CASE("a missing pvmd and a missing worker are each named") {
  Sandbox box;
  box.write("copied", "");
  CHECK_MENTIONS(box.run(brief() + words("--worker ./copied")).errors,
                 "lacks its run bit; run chmod +x");

  std::filesystem::remove(box.path("ising-worker"));
  const Outcome no_worker = box.run(brief());
  CHECK(no_worker.status == 1);
  CHECK_MENTIONS(no_worker.errors, "no ising-worker");

  std::filesystem::remove_all(box.pvm_commands());
  box.set("PATH", "/no/such/place");
  const Outcome no_daemon = box.run(brief());
  CHECK(no_daemon.status == 1);
  CHECK_MENTIONS(no_daemon.errors, "pvmd did not start");
}

TEST_CASE("a worker started by hand says who should start it") {
  const Sandbox box;
  const Outcome outcome = Subprocess(box.command({box.path("ising-worker")})).wait(time_limit);
  CHECK(outcome.status == 2);
  CHECK_MENTIONS(outcome.errors, "ising-host");
}
