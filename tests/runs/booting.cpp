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
  CHECK_MENTIONS(box.read("logins"), "ControlMaster=no -o BatchMode=yes 127.0.0.4");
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

TEST_CASE("a login script may print without a newline, but a login must pass on its input") {
  Sandbox box;
  provide_ssh(box, "printf Welcome");
  CHECK(box.summary(brief()).size("workers") == 3);
  provide_ssh(box, "exec </dev/null");
  CHECK_MENTIONS(box.run(brief()).errors, "passes on no input; leave -n out of PVM_RSH");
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
  const Outcome outcome = box.run(brief() + words("--boot-timeout 2 --min-nodes all"));
  CHECK(outcome.status == 1);
  CHECK_MENTIONS(outcome.errors, "waiting for node 127.0.0.4");
  CHECK_MENTIONS(outcome.errors, "node 127.0.0.4: its daemon did not start: no answer in 2 s");
  CHECK(outcome.errors.find("node 127.0.0.3:") == std::string::npos);

  Subprocess host(box.host(brief() + words("--boot-timeout 55")));
  REQUIRE(says(host, "waiting for node"));
  host.signal(SIGINT);
  CHECK(host.wait(time_limit).status == 3);
}

TEST_CASE("a run begins without nodes that are off or refuse, names each once, and takes one in") {
  for (const std::string workers : {"", "--workers 4"}) {
    Sandbox box;
    provide_ssh(box,
                R"([ $1 != 127.0.0.5 ] || { echo 'Permission denied (publickey).' >&2; exit 255; }
      [ $1 != 127.0.0.4 ] || [ -e "$HOME/on" ] || { echo 'No route to host' >&2; exit 255; })");
    const auto host =
        box.start_sweeping(words("--size 64 --sweeps 1e15 --hosts 127.0.0.[2-5] " + workers));
    const auto count = [](const std::string& text, const char* node) {
      return std::ranges::count(words(text), node);
    };
    REQUIRE(eventually([&] { return count(box.read("logins"), "127.0.0.4") >= 2; }));
    box.write("on", "");
    CHECK_MESSAGE(says(*host, "node 127.0.0.4 joins"), host->errors());
    const std::string said = host->errors().substr(0, host->errors().find("node 127.0.0.4 joins"));
    CHECK_MENTIONS(said, "node 127.0.0.4 is left out for now, and will be tried again");
    CHECK_MENTIONS(said, "node 127.0.0.5 is left out for now, and is tried again only by `add`");
    CHECK(count(said, "127.0.0.4") == 1);
    CHECK(count(box.read("logins"), "127.0.0.5") == 1);
  }
}

TEST_CASE("--min-nodes counts this computer, and --check fails for any node that is missing") {
  Sandbox box;
  provide_ssh(box, "[ $1 != 127.0.0.4 ] || exit 255");
  CHECK(box.summary(brief()).size("workers") == 2);
  CHECK(box.run(brief() + words("--min-nodes 3")).status == 1);
  CHECK(box.run(brief() + words("--min-nodes 4")).status == 2);
  CHECK(box.run(words("--size 16 --hosts 127.0.0.2,127.0.0.4")).status == 1);
  CHECK(box.run(words("--size 16 --hosts 127.0.0.2,127.0.0.4 --min-nodes 1")).status == 0);
  const Outcome check = box.run(brief() + words("--check"));
  CHECK(check.status == 1);
  CHECK_MENTIONS(check.output, "127.0.0.4\n  failed\n2 of 3 nodes");
}

TEST_CASE("when the first logins are all refused, the others are not tried") {
  Sandbox box;
  provide_ssh(box, "echo 'Permission denied (publickey).' >&2; exit 255");
  const Outcome outcome = box.run(words("--hosts 127.0.0.[2-70]"));
  CHECK_MENTIONS(outcome.errors, "node 127.0.0.70: it was not tried");
  CHECK(std::ranges::count(box.read("logins"), '\n') == 64);
}

TEST_CASE("PVMNETSOCKPORT is the port of every daemon of a direct network") {
  Sandbox box;
  provide_ssh(box, "unset PVMNETSOCKPORT");
  box.set("PVMNETSOCKPORT", "30583");  // 0x7777
  const auto host = box.start_sweeping(words("--size 16 --sweeps 1e15 --hostfile hosts"));
  for (const char* socket : {"0200007F:7777", "0300007F:7777", "0400007F:7777"})
    CHECK_MENTIONS(file_text("/proc/net/udp"), socket);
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
