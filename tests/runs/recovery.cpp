// Whole runs that lose and gain workers and nodes.
#include <unistd.h>

#include <csignal>

#include "tests/support/cluster.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

class Survivor {
 public:
  Survivor(const Sandbox& box, const std::string& options)
      : box_(box),
        host_(box.start_sweeping(
            words(physics + options + " --kernel portable --sweeps 1e15 --json -"))) {}

  Subprocess& host() { return *host_; }

  // Until sweeps are done that had not been done before.
  void gets_on() {
    const std::size_t size = box_.read("live.csv").size();
    REQUIRE_MESSAGE(eventually([&] { return box_.read("live.csv").size() > size + 100000; }),
                    host_->errors());
  }

  JsonReader ends_undisturbed() {
    gets_on();
    host_->signal(SIGTERM);
    const Outcome outcome = host_->wait(time_limit);
    REQUIRE_MESSAGE(outcome.status == 3, outcome.errors);
    JsonReader summary(outcome.output);
    const JsonReader calm =
        box_.summary(words(physics + "--local-cluster 1 --workers 1 --series calm.csv --sweeps " +
                           summary.text("sweeps_done")));
    CHECK(summary.text("final") == calm.text("final"));
    CHECK(summary.text("observables") == calm.text("observables"));
    CHECK((box_.read("live.csv") == box_.read("calm.csv")));
    return summary;
  }

 private:
  const std::string physics = "--size 128 --start hot ";
  const Sandbox& box_;
  std::unique_ptr<Subprocess> host_;
};

// So slow that the balancer parks nobody, since a parked worker may be silent for any time.
std::string impatient(int workers) {
  return " --worker-timeout 1 --node-rate " + std::to_string(workers) + "x20";
}

}  // namespace

TEST_CASE("a killed worker is replaced, without a checkpoint, and later from a recovery save") {
  const Sandbox box;
  Survivor run(box, "--workers 3 --balance off");
  kill(box.processes("ising-worker").at(1), SIGKILL);
  CHECK(says(run.host(), "died; rolling back to sweep"));
  run.gets_on();
  usleep(300'000);  // the first point after a loss is due in 0.1 s
  run.gets_on();
  const std::size_t seen = run.host().errors().size();
  kill(box.processes("ising-worker").at(0), SIGKILL);
  CHECK(says(run.host(), "rolling back", seen));
  CHECK(run.host().errors().find("sweep 0\n", seen) == std::string::npos);
  const JsonReader summary = run.ends_undisturbed();
  CHECK(summary.number("recoveries") == 2);
  CHECK(summary.size("workers") == 3);
}

TEST_CASE("a stopped worker is found out by its silence") {
  const Sandbox box;
  Survivor run(box, impatient(3));
  kill(box.processes("ising-worker").at(2), SIGSTOP);
  CHECK(says(run.host(), "has been silent"));
  CHECK(run.ends_undisturbed().number("recoveries") >= 1);
}

TEST_CASE("a slow worker is not a dead one") {
  const JsonReader summary =
      Sandbox().summary(words("--size 400 --kernel reference --sweeps 1 --slowdown 1,1000 "
                              "--worker-timeout 1 --balance off"));
  CHECK(summary.number("performance/seconds") > 1);
  CHECK(summary.number("recoveries") == 0);
}

TEST_CASE("a host that was suspended blames nobody") {
  const Sandbox box;
  Survivor run(box, "--workers 3 --worker-timeout 1.5");
  run.host().signal(SIGSTOP);
  usleep(2'500'000);
  run.host().signal(SIGCONT);
  CHECK(run.ends_undisturbed().number("recoveries") == 0);
}

TEST_CASE("on the user's machine, a killed daemon's rows go to the other nodes") {
  Sandbox box(Sandbox::ordinary_user);
  start_users_cluster(box);
  Survivor run(box, impatient(4));
  const pid_t daemon = daemon_of(box, "127.0.0.3");
  REQUIRE(daemon > 0);
  kill(daemon, SIGKILL);
  CHECK(says(run.host(), "node 127.0.0.3 does not answer"));
  CHECK(run.ends_undisturbed().text("workers").find("127.0.0.3") == std::string::npos);
  for (const pid_t other : box.processes("pvmd")) kill(other, SIGKILL);
}

TEST_CASE("on its own machine the host boots again when the master or the hoster has died") {
  for (const bool of_master : {true, false}) {
    const Sandbox box(Sandbox::ordinary_user);
    Survivor run(box, "--local-cluster 3");
    kill(of_master ? daemon_of(box, "127.0.0.2") : box.processes("ising-hoster").at(0), SIGKILL);
    CHECK(says(run.host(), "booting the machine again"));
    run.gets_on();
    CHECK_MENTIONS(run.host().errors(), "this computer's PVM daemon is gone");
    CHECK_MENTIONS(console_of(box, run.host(), "conf"), "3 hosts");
    CHECK(run.ends_undisturbed().size("workers") == 3);
  }
}

TEST_CASE("and when a daemon has fallen silent") {
  const Sandbox box(Sandbox::ordinary_user);
  Survivor run(box, "--local-cluster 3" + impatient(3));
  kill(daemon_of(box, "127.0.0.4"), SIGSTOP);
  box.signal_workers(SIGKILL);
  CHECK(says(run.host(), "a node's daemon does not answer; booting the machine again"));
  CHECK(nodes_of(run.ends_undisturbed()) == "234");
}

TEST_CASE("a killed daemon, relay or login is noticed at once, and the node comes back") {
  Sandbox box(Sandbox::ordinary_user);
  if (!provide_islands(box)) return;
  Survivor run(box, "--hosts 127.0.0.[2-3] --network ssh --worker-timeout 1000");
  for (const std::string victim : {"pvmd", "ising-relay", "login"}) {
    INFO(victim);
    const std::size_t seen = run.host().errors().size();
    const pid_t daemon = daemon_of(box, "127.0.0.3");
    REQUIRE(daemon > 0);
    const pid_t login =
        std::stoi(words(file_text("/proc/" + std::to_string(daemon) + "/stat")).at(3));
    if (victim == "login") kill(login, SIGHUP);
    if (victim != "login") kill(victim == "pvmd" ? daemon : box.processes(victim).at(0), SIGKILL);
    CHECK(says(run.host(), "node 127.0.0.3 has left the virtual machine", seen));
    CHECK(says(run.host(), "node 127.0.0.3 joins", seen));
    run.gets_on();
  }
  CHECK(run.host().errors().find("booting") == std::string::npos);
  CHECK(nodes_of(run.ends_undisturbed()).ends_with('3'));
}

TEST_CASE("a workstation that reboots is tried until it is back, and gets work again") {
  for (const std::string workers : {"", "--workers 4"}) {
    Sandbox box;
    provide_loopback_files(box);
    box.write_script(
        "rsh",
        R"([ ! -e "$HOME/down" ] || { echo >>"$HOME/down"; echo 'Connection refused' >&2; exit 255; }
                               exec "$HOME/loopback-rsh" "$@")");
    box.set("PVM_RSH", box.path("rsh"));
    Survivor run(box, "--hostfile loopback.hosts " + workers);
    box.write("down", "");
    kill(daemon_of(box, "127.0.0.4"), SIGTERM);
    CHECK(says(run.host(), "node 127.0.0.4 is lost"));
    CHECK(eventually([&] { return !box.read("down").empty(); }));
    run.gets_on();
    std::filesystem::remove(box.path("down"));
    CHECK(says(run.host(), "node 127.0.0.4 joins"));
    run.gets_on();
    CHECK_MENTIONS(run.ends_undisturbed().text("workers"), "127.0.0.4");
  }
}

TEST_CASE("a node that refuses the login is not tried again, and nor is one that was deleted") {
  Sandbox box;
  provide_loopback_files(box);
  box.write_script(
      "rsh",
      R"([ ! -e "$HOME/tries" ] || { echo "$1" >>"$HOME/tries"; echo 'Permission denied (publickey).' >&2; exit 255; }
                             exec "$HOME/loopback-rsh" "$@")");
  box.set("PVM_RSH", box.path("rsh"));
  Survivor run(box, "--hostfile loopback.hosts");
  box.write("tries", "");
  console_of(box, run.host(), "delete 127.0.0.3");
  kill(daemon_of(box, "127.0.0.4"), SIGTERM);
  CHECK(says(run.host(), "is tried again only by `add`"));
  usleep(2'000'000);
  CHECK(run.ends_undisturbed().size("workers") == 2);
  CHECK(box.read("tries") == "127.0.0.4\n");
}

TEST_CASE("a worker that is stopped while it is given its rows cannot block the host") {
  const Sandbox box;
  const std::string size = "--size 4194304x128 ";  // its slices overfill a route
  box.summary(words(size + "--sweeps 0 --workers 1 --checkpoint c"));
  const JsonReader saved = box.summary(words(size + "--sweeps 1 --workers 1"));
  Subprocess host(
      box.host(words("--resume c --sweeps 1 --local-cluster 2 --balance off --worker-timeout 1 "
                     "--trace t.csv --json -")));
  REQUIRE(eventually([&] { return box.processes("ising-worker").size() == 2; }));
  const pid_t worker = box.processes("ising-worker").at(1);
  const auto has_its_rows = [&] {
    const Words pages = words(file_text("/proc/" + std::to_string(worker) + "/statm"));
    return pages.size() < 2 || std::stol(pages[1]) * getpagesize() > 34 << 20;
  };
  REQUIRE(eventually(has_its_rows));
  kill(worker, SIGSTOP);
  const Outcome outcome = host.wait(time_limit);
  CHECK_MENTIONS(outcome.errors, "been silent");
  CHECK(JsonReader(outcome.output).text("final") == saved.text("final"));
}

TEST_CASE("a node that was left out for its silence is taken in again when it wakes") {
  Sandbox box;
  start_users_cluster(box);
  Survivor run(box, "--worker-timeout 1");
  const pid_t daemon = daemon_of(box, "127.0.0.3");
  REQUIRE(daemon > 0);
  kill(daemon, SIGSTOP);
  box.signal_workers(SIGKILL);
  CHECK(says(run.host(), "node 127.0.0.3 does not answer"));
  kill(daemon, SIGCONT);
  CHECK(says(run.host(), "node 127.0.0.3 joins"));
  CHECK_MENTIONS(run.ends_undisturbed().text("workers"), "127.0.0.3");
}

TEST_CASE(
    "a node added at the console joins by slice transfer, and a deleted one is done without") {
  for (const std::string balance : {"adaptive", "paper", "off"}) {
    const Sandbox box;
    Survivor run(box, "--local-cluster 3 --explain --balance " + balance);
    console_of(box, run.host(), "add 127.0.0.9");
    CHECK(says(run.host(), "node 127.0.0.9 joins as worker 4"));
    if (balance != "adaptive")
      CHECK(says(run.host(), "slices to worker 4"));  // which times it first
    run.gets_on();
    CHECK(run.host().errors().find("rolling back") == std::string::npos);
    console_of(box, run.host(), "delete 127.0.0.3");
    CHECK(says(run.host(), "node 127.0.0.3 has left the virtual machine"));
    const JsonReader summary = run.ends_undisturbed();
    CHECK(summary.size("workers") == 3);
    CHECK(summary.text("workers/2/host") == "127.0.0.9");
  }
}

TEST_CASE("with --workers, an added node is left alone") {
  const Sandbox box;
  Survivor run(box, "--local-cluster 2 --workers 2");
  CHECK_MENTIONS(console_of(box, run.host(), "add 127.0.0.9"), "1 successful");
  usleep(500'000);
  CHECK(run.ends_undisturbed().size("workers") == 2);
}

TEST_CASE("losses without progress end the run, with the checkpoint intact") {
  const Sandbox box;
  box.summary(words("--size 16 --sweeps 10 --checkpoint c"));
  const std::string good = box.read("c");
  const Outcome outcome = box.run(words("--resume c --sweeps 20 --worker /bin/false"));
  CHECK(outcome.status == 1);
  CHECK_MENTIONS(outcome.errors, "without progress");
  CHECK((box.read("c") == good));
}
