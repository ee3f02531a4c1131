// Whole runs: nodes that start badly. Scripts stand in for ssh here; tests/ssh.sh has the real one.
#include <csignal>

#include "tests/support/cluster.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

Words brief() { return words("--size 16 --start hot --sweeps 100 --hostfile hosts"); }

// An `ssh` on PATH that notes its options, runs `script`, and then starts the daemon on loopback.
void provide_ssh(Sandbox& box, const std::string& script) {
  provide_loopback_files(box);
  box.write("hosts", "127.0.0.2\n127.0.0.3\n127.0.0.4\n");
  box.write_script("ssh", R"(echo "$*" >>"$HOME/logins"; while [ $# -gt 2 ]; do shift; done
)" + script + R"(
exec "$HOME/loopback-rsh" "$@")");
  box.set("PATH",
          box.path("").string() + ":" + box.pvm_commands().string() + ":" + std::getenv("PATH"));
  box.set("PVM_RSH", "");
}

}  // namespace

TEST_CASE("ssh is the default, and PVM_RSH may give it options") {
  Sandbox box;
  provide_ssh(box, "");
  CHECK(box.summary(brief()).size("workers") == 3);
  CHECK_MENTIONS(box.read("logins"), "BatchMode=yes 127.0.0.4");
  box.set("PVM_RSH", "ssh -p 2222");
  CHECK(box.summary(brief()).size("workers") == 3);
  CHECK_MENTIONS(box.read("logins"), "\n-p 2222 ");
}

TEST_CASE("a refused login is tried once, and its cure is named") {
  Sandbox box;
  provide_ssh(box, "echo 'Permission denied (publickey,password).' >&2; exit 255");
  const Outcome outcome = box.run(brief());
  CHECK(outcome.status == 1);
  CHECK_MENTIONS(outcome.errors, "ssh-copy-id 127.0.0.3");
  CHECK_MENTIONS(outcome.errors, "ssh-copy-id 127.0.0.4");
  CHECK(std::ranges::count(box.read("logins"), '\n') == 2);
}

TEST_CASE(
    "a login script may print without a newline, and a login without input loses no PVM_VMID") {
  Sandbox box;
  provide_ssh(box, "printf Welcome");
  CHECK(box.summary(brief()).size("workers") == 3);
  provide_ssh(
      box, R"(printf 'Welcome'; unset PVM_VMID; exec </dev/null; export PVM_TMP="$HOME/../pvm")");
  const auto host = box.start_sweeping(words("--size 16 --sweeps 1e15 --hostfile hosts"));
  CHECK_MENTIONS(box.shell("ls \"$PVM_TMP\"/*3 | grep pvmd").output, ".ising");
}

TEST_CASE("all nodes log in at once, and each only once") {
  Sandbox box;
  provide_ssh(box, R"(until [ $(wc -l <"$HOME/logins") -ge 11 ]; do sleep 0.05; done)");
  CHECK(box.summary(words("--size 16 --sweeps 1 --hosts 127.0.0.[2-13]")).size("workers") == 12);
  CHECK(std::ranges::count(box.read("logins"), '\n') == 11);
}

TEST_CASE("a silent node is shown and then named, and the first signal ends the wait") {
  Sandbox box;
  provide_ssh(box, "[ $1 != 127.0.0.4 ] || sleep 100");
  const Outcome outcome = box.run(brief() + words("--boot-timeout 2"));
  CHECK(outcome.status == 1);
  CHECK_MENTIONS(outcome.errors, "waiting for node 127.0.0.4");
  CHECK_MENTIONS(outcome.errors, "node 127.0.0.4: its daemon did not start: no answer in 2 s");
  CHECK(outcome.errors.find("node 127.0.0.3:") == std::string::npos);

  Subprocess host(box.host(brief() + words("--boot-timeout 55")));
  REQUIRE(says(host, "waiting for node"));
  host.signal(SIGINT);
  CHECK(host.wait(time_limit).status == 3);
}

TEST_CASE("what a login leaves running in a session of its own is not the run's to end") {
  Sandbox box;
  provide_ssh(box, "[ $1 != 127.0.0.4 ] || setsid -f sleep 100 </dev/null >/dev/null");
  box.summary(brief());
  CHECK(eventually([&] { return box.processes().size() == 1; }));
  const std::vector<pid_t> left = box.processes();
  CHECK(left == box.processes("sleep"));
  REQUIRE(left.size() == 1);
  kill(left[0], SIGKILL);
}

TEST_CASE("a crashed daemon's file on a node is no obstacle, and so=pw needs a terminal") {
  Sandbox box;
  provide_ssh(box, R"(export PVM_TMP="$HOME/../pvm"; mkdir -p "$PVM_TMP/pvm-$(id -u)-$1"
                      echo /gone >"$PVM_TMP/pvm-$(id -u)-$1/pvmd.$(id -u).mine")");
  box.write("hosts", "127.0.0.2\n127.0.0.3 id=mine\n");
  CHECK(box.summary(brief()).size("workers") == 2);

  box.write("hosts", "127.0.0.2\n127.0.0.3 so=pw\n");
  const Outcome outcome = box.run(brief());
  CHECK(outcome.status == 2);
  CHECK_MENTIONS(outcome.errors, "so=pw needs a terminal");
}

TEST_CASE("no room for pvmd's files is not blamed on PVM") {
  const Sandbox box;
  const Outcome outcome = box.shell("prlimit --fsize=10000 ./ising-host --size 8 --sweeps 1");
  CHECK(outcome.status == 1);
  CHECK_MENTIONS(outcome.errors, "make room, or set TMPDIR");
}
