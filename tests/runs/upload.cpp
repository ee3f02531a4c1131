// Whole runs on nodes that lack the programs. A script stands in for ssh here; tests/room.sh has
// the real one, and nodes that really lack PVM.
#include <csignal>

#include "tests/support/cluster.hpp"
#include "tests/support/testing.hpp"

using namespace ising;
namespace fs = std::filesystem;

namespace {

// Its nodes keep their folders in the sandbox's TMPDIR, where nothing may be left.
struct Desks : Sandbox {
  explicit Desks(const std::string& before_the_shell = "") : Sandbox(ordinary_user) {
    write_script("rsh", "unset PVM_TMP; " + before_the_shell + "\nexec sh -c \"$2\"");
    set("PVM_RSH", path("rsh"));
    write("bare.hosts", "127.0.0.2\n127.0.0.3 dx=/no/pvmd ep=/no/such\n");
  }

  std::string worker_of_second_node(const std::string& options) const {
    const Outcome outcome = run(words(options + " --check"));
    REQUIRE_MESSAGE(outcome.status == 0, outcome.errors);
    CHECK(temporary_files().empty());
    return words(outcome.output.substr(outcome.output.rfind("worker  "))).at(1);
  }
};

}  // namespace

TEST_CASE("a node is supplied if it lacks the daemon, and otherwise only if that is asked for") {
  const Desks room;
  CHECK(room.worker_of_second_node("--hostfile bare.hosts") == "ising-worker-8");
  CHECK(room.worker_of_second_node("--hosts 127.0.0.[2-3] --upload always") == "ising-worker-8");
  CHECK(room.worker_of_second_node("--hosts 127.0.0.[2-3]").starts_with("/"));
  CHECK(room.summary(words("--size 16 --start hot --sweeps 100 --hostfile bare.hosts"))
            .number("final/energy") == -404);

  const Outcome never = room.run(words("--hostfile bare.hosts --upload never"));
  CHECK(never.status == 1);
  CHECK_MENTIONS(never.errors, "check that PVM is installed there");
  CHECK_MENTIONS(never.errors, "/no/pvmd");
}

TEST_CASE("a worker of another release on a node is passed over") {
  const Desks room;
  room.write_script(
      "my worker",
      R"([ -z "$ISING_BIN" ] || [ "${0#"$PVM_TMP"}" != "$0" ] || exec echo ising-worker 1.1, protocol 3
                                    exec "$HOME/ising-worker" "$@")");
  const Outcome outcome =
      room.run(Words{"--worker", "./my worker"} + words("--hosts 127.0.0.[2-3] --check"));
  CHECK(outcome.status == 0);
  CHECK_MENTIONS(outcome.output, "ising-worker-own");
}

TEST_CASE("a node's folder is private, and goes with the daemon when the host is killed") {
  const Desks room;
  const auto host = room.start_sweeping(words("--size 16 --sweeps 1e15 --hostfile bare.hosts"));
  CHECK(room.shell("stat -c %a \"$TMPDIR\"/ising-*").output == "700\n");
  room.signal_workers(SIGSTOP);
  host->signal(SIGKILL);
  CHECK(eventually([&] { return room.processes().empty() && room.temporary_files().empty(); }));
}

TEST_CASE(
    "a node that still waits for the others to log in clears itself when the host is killed") {
  const Desks room("[ $1 != 127.0.0.4 ] || sleep 100");
  const Subprocess host(room.host(words("--hosts 127.0.0.[2-4] --boot-timeout 55")));
  REQUIRE(says(host, "waiting for node 127.0.0.4"));
  host.signal(SIGKILL);
  CHECK(eventually([&] { return room.processes().empty() && room.temporary_files().empty(); }));
}

TEST_CASE("a node that hears nothing from the host clears itself") {
  const Desks room;
  const auto host = room.start_sweeping(
      words("--size 16 --sweeps 1e15 --hostfile bare.hosts --worker-timeout 1"));
  const std::string folder = words(room.shell("echo \"$TMPDIR\"/ising-*").output).at(0);
  const pid_t session = room.processes("ising-hoster").at(0);
  kill(session, SIGSTOP);
  CHECK(eventually([&] { return !fs::exists(folder); }));
  kill(session, SIGCONT);
  CHECK(says(*host, "node 127.0.0.3 joins"));
  CHECK_MENTIONS(host->errors(), "caught signal 15");  // from its log
}

TEST_CASE("two runs with one id= keep their own folders, and lock them against systemd-tmpfiles") {
  const Desks room;
  room.write("hosts", "* id=same\n127.0.0.2\n127.0.0.3\n");
  const auto first = room.start_sweeping(words("--size 16 --sweeps 1e15 --hostfile hosts"));
  const std::string locked =
      R"(for one in "$TMPDIR"/*; do flock -n "$one" true || ls "$one"/pvmd.*; done)";
  const std::string before = room.shell(locked).output;
  CHECK(std::ranges::count(before, '\n') == 2);
  CHECK(room.summary(words("--size 16 --sweeps 1 --hostfile hosts")).size("workers") == 2);
  CHECK(room.shell(locked).output == before);
}

TEST_CASE("a node of another CPU architecture is told what to do") {
  const Desks room(
      R"(mkdir "$HOME/tools"; echo 'echo sparc64' >"$HOME/tools/uname"; chmod +x "$HOME/tools/uname"
                     PATH="$HOME/tools:$PATH")");
  const Outcome outcome = room.run(words("--hostfile bare.hosts"));
  CHECK(outcome.status == 1);
  CHECK_MENTIONS(outcome.errors, "its CPU is sparc64");
  CHECK_MENTIONS(outcome.errors, "install pvm-ising");
}

TEST_CASE("with ising-rsh, one's own console adds a bare node, which a run then uses") {
  Desks room;
  fs::create_symlink("ising-host", room.path("ising-rsh"));
  room.set("ISING_RSH", room.path("rsh"));
  room.set("PVM_RSH", room.path("ising-rsh"));
  room.write("hosts", "&127.0.0.3 dx=/no/pvmd\n");
  room.start_pvm({"-n127.0.0.2", "hosts"});
  CHECK_MENTIONS(room.console("add 127.0.0.3"), "1 successful");
  const Outcome check = room.run({"--check"});
  CHECK_MENTIONS(check.output, "ising-worker-8");
  CHECK_MENTIONS(check.output, "2 of 2");
  room.console("delete 127.0.0.3");
  CHECK(eventually([&] { return room.temporary_files().empty(); }));
}
