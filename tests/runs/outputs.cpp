// Whole runs: what they print and write.
#include <sched.h>

#include <utility>

#include "common/computer.hpp"
#include "host/input/options.hpp"
#include "tests/support/sandbox.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("the report goes to standard output, and a piped run says nothing else") {
  const Outcome outcome =
      Sandbox().run(words("--size 32 --temperature 3 --sweeps 20000 --thermalize 500 --workers 2"));
  CHECK(outcome.status == 0);
  CHECK(outcome.errors == "");
  for (const char* part :
       {"energy", "-0.8173", "Binder", "tau is in sweeps", "MUps", "H = ", "resize", "computing"}) {
    CHECK_MENTIONS(outcome.output, part);
  }
}

TEST_CASE("on a terminal there is a progress line with the time left") {
  const Sandbox box;
  Subprocess terminal(
      box.command({"script", "-qfc", "exec ./ising-host --size 64 --sweeps 1e9", "/dev/null"}));
  CHECK(eventually([&] { return output_so_far(terminal).find(" left") != std::string::npos; }));
  terminal.type("\003");
  CHECK(eventually([&] { return box.processes("ising-host").empty(); }));
}

TEST_CASE("the report's H and speedup agree with each other, and no speedup is below 1") {
  const Sandbox box;
  const std::string report =
      box.run(words("--size 400 --sweeps 300 --node-rate 2x25 --node-rate-at 150:25,2 --json j"))
          .output;
  const auto after = [&](const std::string& lead) {
    REQUIRE_MESSAGE(report.find(lead) != std::string::npos, report);
    return std::stod(report.substr(report.find(lead) + lead.size()));
  };
  CHECK(after("\nH = ") * after("1/H = ") == doctest::Approx(1).epsilon(0.01));
  const JsonReader run(box.read("j"));
  const double equal_seconds = 150 * 80'000 / 25e6 + 150 * 80'000 / 2e6;
  CHECK(after("about ") * run.number("performance/seconds") / equal_seconds ==
        doctest::Approx(1).epsilon(0.15));
  CHECK(box.run(words("--size 32 --sweeps 1e5 --workers 2")).output.find("about 0.") ==
        std::string::npos);
}

TEST_CASE("a short run warns") {
  const Outcome outcome = Sandbox().run(words("--size 200 --sweeps 200 --thermalize 0"));
  CHECK_MENTIONS(outcome.errors, "too short");
  CHECK_MENTIONS(outcome.errors, "not thermalized");
}

TEST_CASE("the series has every Nth sweep, and the averages leave out thermalization") {
  const Sandbox box;
  const JsonReader summary = box.summary(
      words("--size 8 --sweeps 12 --measure-every 4 --thermalize 4 --start hot --series s.csv"));
  CHECK(box.read("s.csv").starts_with("sweep,energy,magnetization\n4,"));
  const auto rows = box.csv("s.csv");
  REQUIRE(rows.size() == 3);
  CHECK(rows[2].at("sweep") == "12");
  CHECK(64 * std::stod(rows[2].at("magnetization")) == summary.number("final/magnetization"));
  CHECK(summary.number("observables/energy/mean") ==
        (std::stod(rows[1].at("energy")) + std::stod(rows[2].at("energy"))) / 2);
}

TEST_CASE("without measurements the observables are null, and the rest is there") {
  const JsonReader summary = Sandbox().summary(
      words("--size 100 --sweeps 50 --measure-every 0 --stripes 30,70 --balance off"));
  CHECK(summary.text("observables/energy") == R"({"error":null,"mean":null,"tau":null})");
  CHECK(summary.number("performance/mups") ==
        doctest::Approx(0.5 / summary.number("performance/seconds")));
  CHECK(summary.number("workers/1/rows") == 70);
  CHECK(summary.text("workers/1/host") == "127.0.0.1");
  CHECK(summary.number("recoveries") == 0);
}

TEST_CASE("the trace shows both passes, and slices that go from neighbour to neighbour") {
  const Sandbox box;
  const JsonReader summary =
      box.summary(words("--size 40 --sweeps 4 --halo 1 --balance off --stripes 10,10,10,10 "
                        "--resize-at 2:25,1,1,13 --trace t.csv"));
  CHECK(box.read("t.csv").starts_with("seconds,sweep,from,to,message,rows,bytes\n"));
  std::string instructions;
  std::map<std::string, int> slices;
  int halos = 0;
  double time = 0;
  for (const CsvRow& row : box.csv("t.csv")) {
    const std::string& message = row.at("message");
    if (message.starts_with("send_"))
      instructions += message + " " + row.at("to") + " " + row.at("rows") + "; ";
    if (message == "slices")
      slices[row.at("from") + ">" + row.at("to")] += std::stoi(row.at("rows"));
    if (message == "halo" && row.at("sweep") == "1") ++halos;
    CHECK(std::stod(row.at("seconds")) >= std::exchange(time, std::stod(row.at("seconds"))));
  }
  CHECK(instructions == "send_first 2 15; send_first 3 6; send_last 3 3; ");
  CHECK(slices == std::map<std::string, int>{{"2>1", 15}, {"3>2", 6}, {"3>4", 3}});
  CHECK(halos == 4 * 2 * 2);
  CHECK(summary.number("balance/resizes") == 1);
  CHECK(summary.number("balance/rows_moved") == 24);
}

TEST_CASE("a deep halo is exchanged that much less often") {
  const JsonReader summary =
      Sandbox().summary(words("--size 40 --sweeps 40 --halo 8 --workers 2 --balance off"));
  CHECK(summary.number("workers/0/exchanges") == 10);
}

TEST_CASE("paper decides every n_resize sweeps, by its equations, and the log says so") {
  const Sandbox box;
  const JsonReader summary =
      box.summary(words("--size 200 --kernel reference --sweeps 30 --balance paper --resize-every "
                        "10 --slowdown 1,20 --balance-log b.csv"));
  const auto rows = box.csv("b.csv");
  REQUIRE(rows.size() == 6);
  const auto value = [&](int row, const char* column) { return std::stod(rows[row].at(column)); };
  CHECK(value(5, "sweep") == 30);
  CHECK(value(1, "power") == doctest::Approx(value(1, "rows") / value(1, "delta_t")));
  const double share = value(1, "power") / (value(0, "power") + value(1, "power"));
  CHECK(std::abs(value(1, "new_rows") - 200 * share) <= 0.5);
  CHECK(rows[1].at("decision") == "resize");
  CHECK(value(3, "rows") == value(1, "new_rows"));
  CHECK(summary.text("performance/emulated") == "true");
}

TEST_CASE("adaptive takes rows from a slow worker, and emulation is called that") {
  const Sandbox box;
  const Outcome outcome =
      box.run(words("--size 200 --kernel reference --sweeps 200 --slowdown 1,30 --json j"));
  CHECK(JsonReader(box.read("j")).number("workers/1/rows") < 50);
  CHECK_MENTIONS(outcome.output, "emulated");
}

TEST_CASE("load shares its worker's CPU, and pinned workers take the CPUs in order") {
  const Sandbox box;
  const auto host = box.start_sweeping(words("--size 64 --sweeps 1e15 --load 0,1 --balance off"));
  const auto cpu_of = [](pid_t process) {
    cpu_set_t set;
    REQUIRE(sched_getaffinity(process, sizeof set, &set) == 0);
    REQUIRE(CPU_COUNT(&set) == 1);
    int cpu = 0;
    while (!CPU_ISSET(cpu, &set)) ++cpu;
    return cpu;
  };
  const std::vector<int> cpus = cores_first(allowed_cpus());
  const std::vector<pid_t> workers = box.processes("ising-worker");
  CHECK(std::minmax({cpu_of(workers.at(0)), cpu_of(workers.at(1))}) ==
        std::pair(cpus[0], cpus[1 % cpus.size()]));
  CHECK(cpu_of(box.processes("ising-load").at(0)) == cpus[1 % cpus.size()]);
}

TEST_CASE("bad input exits 2 with every fault, starts nothing and harms no file") {
  Sandbox box(Sandbox::ordinary_user);
  box.set("PATH", "/no/such/place");  // a daemon would fail with status 1
  box.write("old.csv", "precious");
  std::filesystem::permissions(box.path("old.csv"), static_cast<std::filesystem::perms>(0666));
  const Outcome outcome =
      box.run(words("--size 7 --series old.csv --trace ./old.csv --json no/j --balance-log . "
                    "--snapshot /proc/a.png"));
  CHECK(outcome.status == 2);
  CHECK(outcome.output == "");
  for (const char* part : {"6 or 8", "also the file of --series", "no directory no",
                           "is a directory", "/proc/a.png: cannot"}) {
    CHECK_MENTIONS(outcome.errors, part);
  }
  CHECK(box.read("old.csv") == "precious");

  const Outcome huge = box.run(words("--size 4194304 --json new.json"));
  CHECK(huge.status == 2);
  CHECK_MENTIONS(huge.errors, "memory");
  CHECK_FALSE(std::filesystem::exists(box.path("new.json")));
}

TEST_CASE("a full disk fails the run, and the other outputs are still written") {
  for (const char* option : {"--json", "--series", "--trace", "--balance-log"}) {
    const Sandbox box;
    const Outcome outcome =
        box.run(words("--size 8 --sweeps 3 --snapshot s.pbm") + Words{option, "/dev/full"});
    CHECK(outcome.status == 1);
    CHECK_MENTIONS(outcome.errors, "cannot write /dev/full");
    CHECK_MENTIONS(outcome.output, "MUps");
    CHECK(box.read("s.pbm").size() == 15);
  }
}

TEST_CASE("help names every option, and the kernels are listed one to a line") {
  const Sandbox box;
  const std::string help = box.run({"--help"}).output;
  for (const OptionGroup& group : option_groups()) {
    for (const Option& option : group.options)
      CHECK_MENTIONS(help, std::string("--") + option.name);
  }
  CHECK(box.run({"-h"}).output == help);
  CHECK_MENTIONS(box.run({"--version"}).output, "ising-host 1.");
  CHECK(words(box.run({"--list-kernels"}).output) == runnable_kernels());
}

TEST_CASE("a node of fixed rate takes at least the time of its updates, ghost rows included") {
  const Sandbox box;
  const std::string run = "--size 100 --start hot --sweeps 40 --thermalize 30 ";
  const JsonReader summary =
      box.summary(words(run + "--node-rate 2x4 --node-rate-at 30:4,0.5 --halo 10 --balance off"));
  // 50 rows and 9 ghost rows, of 100 sites.
  CHECK(summary.number("workers/0/compute_seconds") >= 40 * 5900 / 4e6);
  CHECK(summary.number("workers/1/compute_seconds") >= 30 * 5900 / 4e6 + 10 * 5900 / 0.5e6);
  CHECK(summary.text("performance/emulated") == "true");
  CHECK(summary.text("final") == box.summary(words(run)).text("final"));
}

TEST_CASE("steady_mups is of this invocation's sweeps after thermalization, or null") {
  const Sandbox box;
  const JsonReader summary = box.summary(
      words("--size 100 --sweeps 50 --thermalize 13 --checkpoint c --balance-log b.csv"));
  double from = 0;
  for (const CsvRow& row : box.csv("b.csv"))
    from = row.at("sweep") == "13" ? std::stod(row.at("seconds")) : from;
  REQUIRE(from > 0);
  CHECK(std::abs(summary.number("performance/seconds") - from -
                 0.37 / summary.number("performance/steady_mups")) < 1e-6);
  const JsonReader resumed = box.summary(words("--resume c --sweeps 60"));
  CHECK(resumed.text("performance/steady_mups") == resumed.text("performance/mups"));
  CHECK(box.summary(words("--size 8 --sweeps 5 --thermalize 5")).text("performance/steady_mups") ==
        "null");
}

TEST_CASE("a rate beyond the computer gets a warning, also in a scan of either kind") {
  const Sandbox box;
  for (const std::string what : {"--size 500 --sweeps 20", "--size 500 --sweeps 20 --scan 2,3",
                                 "--size 1500 --sweeps 4 --scan 2,3"}) {
    const Outcome outcome = box.run(words(what + " --kernel reference --node-rate 2x1e6 --json -"));
    CHECK_MENTIONS(outcome.errors, "cannot keep up the emulated rates");
    CHECK_MENTIONS(JsonReader(outcome.output).text("warnings"), "cannot keep up");
  }
  CHECK(box.summary(words("--size 32 --sweeps 50 --scan 2,3")).text("warnings") == "[]");
}

TEST_CASE("an epsilon by which no stripe can shrink is named, with one that would do") {
  const Sandbox box;
  CHECK_MENTIONS(box.run(words("--size 128 --sweeps 1 --balance paper --workers 64")).errors,
                 "try --epsilon 0.0013");
  CHECK(
      box.run(words("--size 128 --sweeps 1 --balance paper --workers 4")).errors.find("epsilon") ==
      std::string::npos);
  const Outcome idle = box.run(words(
      "--size 100 --sweeps 40 --balance paper --resize-every 10 --epsilon 0.45 --node-rate 2,0.5"));
  CHECK_MENTIONS(idle.output, "allowed no resize; try --epsilon 0.04");
}
