// Whole runs: which CPUs they use, and how politely.
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>

#include "common/computer.hpp"
#include "tests/support/cluster.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

Words brief() { return words("--size 2000x1024 --sweeps 2 --measure-every 0"); }

}  // namespace

TEST_CASE("--workers all fills the slots or the CPUs, node by node, and a run without it says so") {
  Sandbox box;
  provide_loopback_files(box);
  box.write("hosts", "127.0.0.2 slots=0\n127.0.0.3 slots=5\n127.0.0.4\n127.0.0.5\n127.0.0.4\n");
  CHECK(nodes_of(box.summary(brief() + words("--hostfile hosts --workers all"))) ==
        "3333344" + std::string(usable_cpus(), '5'));
  const Outcome one_each = box.run(brief() + words("--hostfile hosts --json -"));
  CHECK(nodes_of(JsonReader(one_each.output)) == "345");
  CHECK_MENTIONS(one_each.errors,
                 "uses 3 of the nodes' " + std::to_string(7 + usable_cpus()) + " CPUs");
  CHECK(box.summary(words("--size 4 --sweeps 1 --hostfile hosts --workers all")).size("workers") ==
        4);
}

TEST_CASE("another node never gets a worker for each of this computer's CPUs") {
  Sandbox box;
  provide_loopback_files(box);
  box.write("hosts", "localhost slots=0\n127.0.0.3\n");
  CHECK(nodes_of(box.summary(brief() + words("--hostfile hosts"))) == "3");
}

TEST_CASE("with --workers all, a node that joins brings all its slots") {
  Sandbox box;
  provide_loopback_files(box);
  box.write("hosts", "127.0.0.2 slots=1\n&127.0.0.3 slots=3\n");
  const auto host =
      box.start_sweeping(words("--size 64 --sweeps 1e15 --hostfile hosts --workers all"));
  console_of(box, *host, "add 127.0.0.3");
  CHECK_MESSAGE(says(*host, "joins as workers 2 to 4"), host->errors());
}

TEST_CASE("--nice lowers each worker, and the session that it has to itself") {
  const Sandbox box(Sandbox::ordinary_user);
  const auto host = box.start_sweeping(words("--size 64 --sweeps 1e15 --workers 3 --nice 19"));
  for (const pid_t worker : box.processes("ising-worker")) {
    CHECK(getpriority(PRIO_PROCESS, worker) == 19);
    CHECK(getsid(worker) == worker);
    const std::string group = "/proc/" + std::to_string(worker) + "/autogroup";
    CHECK(eventually(
        [&] { return file_text(group).empty() || file_text(group).ends_with("nice 19\n"); }));
  }
  CHECK(getpriority(PRIO_PROCESS, host->id()) == getpriority(PRIO_PROCESS, 0));
  kill(box.processes("ising-worker").at(0),
       SIGSTOP);  // the sandbox checks that it ends all the same
}

TEST_CASE("a run that would overfill a daemon fails alone") {
  Sandbox box;
  box.start_pvm();
  const auto first =
      box.start_sweeping(words("--size 256 --sweeps 1e15 --workers 256 --node-rate 256x0.01"));
  const Outcome second = box.run(words("--size 256 --workers 256"));
  CHECK(second.status == 1);
  CHECK_MENTIONS(second.errors, "cannot take 256 more");
  CHECK(box.processes("ising-worker").size() == 256);
}
