// Whole runs on several real daemons, and at the real console.
#include "tests/support/cluster.hpp"

#include <csignal>

#include "tests/support/testing.hpp"

using namespace ising;

namespace {

Words known() {
  return words(
      "--size 600x50 --temperature 2.4 --sweeps 25 --seed 18446744073709551615 --start hot");
}
constexpr const char* known_end = R"({"energy":-35996,"magnetization":-514})";

}  // namespace

TEST_CASE("a local cluster has a worker per node, or neighbouring stripes together") {
  for (const auto user : {Sandbox::this_user, Sandbox::ordinary_user}) {
    const Sandbox box(user);
    CHECK(nodes_of(box.summary(known() + words("--local-cluster 3"))) == "234");
    const JsonReader summary =
        box.summary(known() + words("--local-cluster 3 --resize-at 9:46,1,1,1,1"));
    CHECK(nodes_of(summary) == "22334");
    CHECK(summary.text("final") == known_end);
    CHECK(box.processes().empty());
  }
}

TEST_CASE("a hostfile's machine stands beside the user's own") {
  Sandbox box(Sandbox::ordinary_user);
  start_users_cluster(box);
  const JsonReader summary =
      box.summary(known() + words("--hostfile loopback.hosts --master 127.0.0.2"));
  CHECK(nodes_of(summary) == "2345");
  CHECK(summary.text("final") == known_end);
  CHECK(box.processes("pvmd").size() == 4);
  CHECK_MENTIONS(box.console("conf"), "4 hosts");
}

TEST_CASE("ep= finds the worker, and ip=, lo= and wd= are passed on") {
  Sandbox box;
  provide_loopback_files(box);
  box.set("PVM_RSH", "./logging-rsh");
  box.write_script("logging-rsh",
                   R"(echo "$1 $2 $3" >"$HOME/rsh.log"; exec "$HOME/loopback-rsh" "$@")");
  std::filesystem::create_directory(box.path("bin"));
  std::filesystem::rename(box.path("ising-worker"), box.path("bin/ising-worker"));
  box.write("hosts",
            "* ep=/no/such:~/bin wd=/ dx=pvmd\r\n127.0.0.2 sp=3000 # big\r\nsmall ip=127.0.0.3 "
            "lo=me\r\nsmall ip=127.0.0.3 lo=me");
  const JsonReader summary = box.summary(words("--hostfile hosts --size 40 --sweeps 0"));
  CHECK(summary.text("workers/1/host") == "small");
  CHECK(box.read("rsh.log") == "127.0.0.3 -l me\n");

  const auto host = box.start_sweeping(words("--hostfile hosts --size 40 --sweeps 1e15"));
  for (const pid_t worker : box.processes("ising-worker")) {
    CHECK(std::filesystem::read_symlink("/proc/" + std::to_string(worker) + "/cwd") == "/");
  }
}

TEST_CASE("so=ms asks the user to start that node's daemon") {
  Sandbox box;
  box.write("hosts", "127.0.0.2\n127.0.0.3 so=ms dx=pvmd id=byhand\n");
  Subprocess host(box.host(known() + words("--hostfile hosts --json -")));
  REQUIRE(says(host, "Type response"));
  const std::string line = host.errors().substr(host.errors().find("pvmd -S"));
  Command by_hand = box.command(words(line.substr(0, line.find('\n'))));
  by_hand.environment["PVM_ALLOW_ROOT"] = "1";
  Subprocess daemon(by_hand);
  daemon.type("PVM_VMID=byhand\n");
  REQUIRE(eventually([&] { return output_so_far(daemon).find("dsig") != std::string::npos; }));
  host.type(output_so_far(daemon));
  CHECK(nodes_of(JsonReader(host.wait(time_limit).output)) == "23");
}

TEST_CASE("a hostfile of only * lines is this computer") {
  const Sandbox box;
  box.write("hosts", file_text("hostfiles/one-computer.hosts"));
  CHECK(box.summary(known() + words("--hostfile hosts")).text("final") == known_end);
}

TEST_CASE("a node that fails to start is an error that names it and quotes ssh") {
  Sandbox box;
  box.write_script("rsh", "echo 'Permission denied (publickey).' >&2; exit 255");
  box.set("PVM_RSH", box.path("rsh"));
  box.write("hosts", "127.0.0.2\n127.0.0.3\n");
  box.write("old.csv", "precious");
  const Outcome outcome = box.run(known() + words("--hostfile hosts --series old.csv"));
  CHECK(outcome.status == 1);
  CHECK_MENTIONS(outcome.errors, "node 127.0.0.3: its daemon did not start");
  CHECK_MENTIONS(outcome.errors, "Permission denied (publickey).");
  CHECK(box.read("old.csv") == "precious");
}

TEST_CASE(
    "a worker of another protocol, one that cannot run and one that says nothing are each named") {
  const Sandbox box;
  box.write_script("mute", "exec sleep 60");
  box.write("old.csv", "precious");
  for (const auto& one : std::map<std::string, std::string>{
           {box.program("future-worker"), "future-worker, which speaks protocol 999"},
           {"/bin/false", "giving up"},
           {"./mute", "silent"},
           {"nowhere", "node 127.0.0.1 has no program nowhere"}}) {
    const bool mute = one.first == "./mute";
    const Outcome outcome =
        box.run(known() + words("--workers 1 --trace old.csv") + Words{"--worker", one.first} +
                words(mute ? "--worker-timeout 0.3 --recover off" : ""));
    CHECK(outcome.status == 1);
    CHECK_MENTIONS(outcome.errors, one.second);
    CHECK(box.read("old.csv") == "precious");
  }
}

TEST_CASE("--check reports on every node, and fails if one does") {
  Sandbox box(Sandbox::ordinary_user);
  const Outcome good = box.run(words("--local-cluster 3 --check"));
  CHECK(good.status == 0);
  for (const char* part : {"127.0.0.4\n", "daemon", "ising-worker", "version", "kernel", "MUps",
                           "round trip", "3 of 3"}) {
    CHECK_MENTIONS(good.output, part);
  }
  provide_loopback_files(box);
  box.write("hosts", "127.0.0.2 ep=$HOME\n127.0.0.3 dx=pvmd ep=/no/such\n");
  const Outcome bad = box.run(words("--hostfile hosts --worker ising-worker --check"));
  CHECK(bad.status == 1);
  CHECK_MENTIONS(bad.output, "1 of 2");
  CHECK_MENTIONS(bad.errors, "node 127.0.0.3 has no program");
}

TEST_CASE("a login name with an @ reaches the remote shell whole, also from the console") {
  Sandbox box;
  provide_loopback_files(box);
  box.write_script("rsh", R"(echo "$1 $2 $3" >>"$HOME/rsh.log"; exec "$HOME/loopback-rsh" "$@")");
  box.set("PVM_RSH", box.path("rsh"));
  box.write("hosts",
            "127.0.0.2:1\nme@ad.example.org@127.0.0.3:2\n&me@ad.example.org@127.0.0.4:1\n");
  const auto host =
      box.start_sweeping(words("--size 64 --sweeps 1e15 --hostfile hosts --workers all"));
  console_of(box, *host, "add 127.0.0.4");
  CHECK_MESSAGE(says(*host, "joins as worker 4"), host->errors());
  CHECK(box.read("rsh.log") == "127.0.0.3 -l me@ad.example.org\n127.0.0.4 -l me@ad.example.org\n");
}

TEST_CASE("--dry-run reads the files and starts nothing; the command line beats the config file") {
  Sandbox box;
  box.set("PATH", "/no/such/place");
  box.write("mixed.hosts", file_text("hostfiles/mixed.hosts"));
  box.write("run.conf", "Size = 64\nseed = 5\nhostfile = mixed.hosts\nseries = s.csv\n");
  const Outcome outcome = box.run(words("--config run.conf --seed 9 --dry-run"));
  CHECK(outcome.status == 0);
  for (const char* part : {" 64x64\n", " 9\n", "lo=physics", "(not started)"})
    CHECK_MENTIONS(outcome.output, part);
  CHECK_FALSE(std::filesystem::exists(box.path("s.csv")));
  CHECK_MENTIONS(box.run(words("--config run.conf --json run.conf --dry-run")).errors,
                 "also the file of --config");
}

TEST_CASE(
    "at the console: spawn shows the report, ps the tasks, and kill, reset and halt leave "
    "nothing") {
  Sandbox box(Sandbox::ordinary_user);
  box.set("PVM_PATH", box.path(""));
  start_users_cluster(box);
  Subprocess console(box.command({"pvm"}));
  // The console loses a line that reaches it together with another, so each waits for its prompt.
  std::size_t next_prompt = 0;
  const auto enter = [&](const std::string& line) {
    const auto prompt = [&] { return output_so_far(console).find("pvm> ", next_prompt); };
    REQUIRE_MESSAGE(eventually([&] { return prompt() != std::string::npos; }),
                    output_so_far(console));
    next_prompt = prompt() + 1;
    console.type(line + "\n");
  };
  const auto shows = [&](const std::string& text) {
    return eventually([&] {
      enter("");  // it prints what has come whenever it prompts
      return output_so_far(console).find(text) != std::string::npos;
    });
  };
  const auto spawn_endless = [&] {
    std::filesystem::remove(box.path("live.csv"));
    enter("spawn -> ising-host --size 64 --sweeps 1e15 --load 0,0,0,1 --series live.csv");
    REQUIRE(eventually([&] { return box.read("live.csv").find("\n1,") != std::string::npos; }));
    REQUIRE(eventually([&] { return box.processes("ising-load").size() == 1; }));
  };
  const auto only_pvm_is_left = [&] {
    return eventually([&] { return box.processes().size() == 5; });
  };

  enter("spawn -> -. ising-host --size 16 --start hot --sweeps 100");
  CHECK(shows("running on node 127.0.0.2"));
  CHECK_MESSAGE(shows("final E = -404, M = 222"), output_so_far(console));
  CHECK(only_pvm_is_left());

  spawn_endless();
  const std::string tasks = box.console("ps -a");
  const std::size_t host_line = tasks.rfind('\n', tasks.find("ising-host"));
  REQUIRE_MESSAGE(tasks.find("ising-host") != std::string::npos, tasks);
  CHECK(std::ranges::count(words(tasks), "127.0.0.5") >= 1);
  enter("kill " + words(tasks.substr(host_line)).at(1));
  CHECK(shows("of 1000000000000000"));
  CHECK(shows("with its files in " + box.path("").parent_path().string()));
  CHECK(only_pvm_is_left());

  spawn_endless();
  enter("reset");
  CHECK(only_pvm_is_left());

  spawn_endless();
  enter("halt");
  CHECK(eventually([&] { return box.processes().empty(); }));
}

TEST_CASE("--explain narrates in the paper's notation, and --watch shows the stripes") {
  const Outcome outcome = Sandbox().run(words(
      "--size 40 --sweeps 4 --balance paper --resize-every 2 --epsilon 0.9 --stripes 10,10,10,10 "
      "--resize-at 4:25,1,1,13 --explain --watch"));
  for (const char* part :
       {"t_MC = 0, after sweep 2", "Δt_i", "P_i", "<= ε L = 36: keep",
        "a[i] at t_MC - 1:      1     11     21     31     41",
        "a[i] at t_MC:          1     26     27     28     41",
        "pass 1: a[2] moves by d = +15: worker 2 sends its first 15 slices to worker 1",
        "to worker 1; it holds 10, so it waits",
        "pass 2: a[4] moves by d = -3: worker 3 sends its last 3 slices to worker 4",
        "|..........##########...................."}) {
    CHECK_MENTIONS(outcome.errors, part);
  }
}
