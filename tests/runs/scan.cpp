// Whole scans.
#include <csignal>

#include "tests/support/cluster.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

// Emulated nodes make them last: the first runs side by side, and the second on stripes.
struct Kind {
  std::string physics;
  std::string nodes;
};
std::vector<Kind> kinds() {
  return {{"--scan 2:2.7:0.1 --size 32 --sweeps 3000 --start hot ", "--node-rate 2x15 "},
          {"--scan 2,2.3,2.6 --size 1500 --sweeps 100 --start hot ", "--node-rate 2x400 "}};
}

std::string calm_table(const Sandbox& box, const Kind& kind) {
  box.summary(words(kind.physics + "--workers 1 --table calm.csv"));
  return box.read("calm.csv");
}

std::unique_ptr<Subprocess> start_until_a_row(const Sandbox& box, const Kind& kind,
                                              const std::string& options) {
  box.write("t.csv", "");
  auto host = std::make_unique<Subprocess>(
      box.host(words(kind.physics + kind.nodes + "--table t.csv --json j " + options)));
  REQUIRE_MESSAGE(eventually([&] { return !box.csv("t.csv").empty(); }), host->errors());
  return host;
}

}  // namespace

TEST_CASE("each row of a scan is the single run that it names, side by side or on stripes") {
  const Sandbox box;
  const std::string common =
      "--sweeps 190 --thermalize 7 --measure-every 2 --start hot --update heatbath ";
  const JsonReader scan = box.summary(words(
      common + "--scan 2.1:2.3:0.1 --size 4,1800,130x70,2000x1200 --workers 3 --table t.csv"));
  const auto rows = box.csv("t.csv");
  REQUIRE(rows.size() == 12);
  CHECK(rows[2].at("temperature") == "2.3");
  CHECK(rows[2].at("energy_error") != "");
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const CsvRow& row = rows[i];
    const JsonReader single =
        box.summary(words(common + "--size " + row.at("width") + "x" + row.at("height") +
                          " --temperature " + row.at("temperature") + " --seed " + row.at("seed")));
    for (const char* key : {"final", "observables", "exact", "warnings", "measurements"})
      CHECK(scan.text("points/" + std::to_string(i) + "/" + key) == single.text(key));
    for (const std::string name :
         {"energy", "abs_magnetization", "specific_heat", "susceptibility", "binder"}) {
      CHECK(std::stod(row.at(name)) == single.number("observables/" + name + "/mean"));
      const std::string error = row.at(name + "_error");
      CHECK((error.empty() ? single.text("observables/" + name + "/error") == "null"
                           : std::stod(error) == single.number("observables/" + name + "/error")));
    }
  }
}

TEST_CASE("a scan prints its rows with the exact values and their warnings, and each cure once") {
  const Outcome outcome =
      Sandbox().run(words("--scan 2.27,2.28,3 --size 32 --sweeps 2000 --thermalize 200"));
  CHECK(outcome.status == 0);
  for (const char* part : {"-0.8173", "too short", "3 of 3 points"})
    CHECK_MENTIONS(outcome.output, part);
  CHECK_MENTIONS(outcome.errors, "in 2 of 3 rows, the run is too short");
}

TEST_CASE("a faster node takes more points, and at the end the slower one's too") {
  const Sandbox box;
  const Kind kind = kinds().front();
  const JsonReader scan = box.summary(words(kind.physics + "--node-rate 0.01,1e5 --table t.csv"));
  CHECK(scan.number("workers/1/points") == 8);
  CHECK((box.read("t.csv") == calm_table(box, kind)));
}

TEST_CASE("fast workers take over from slow ones, even if they had no point to be timed on") {
  const JsonReader scan =
      Sandbox().summary(words("--scan 2,3 --size 64 --sweeps 20000 --node-rate 1,1,1000,1000"));
  CHECK(scan.number("workers/2/points") + scan.number("workers/3/points") == 2);
}

TEST_CASE("points side by side obey --halo") {
  // Alone on a lattice of this size, a worker has ghost rows. An emulated one pays for them.
  const JsonReader scan =
      Sandbox().summary(words("--scan 2 --size 40000x256 --sweeps 400 --halo 256 --node-rate 3e3"));
  CHECK(scan.number("performance/mups") < 2600);
}

TEST_CASE("a scan survives a lost worker, and the loss of its master daemon") {
  for (const Kind& kind : kinds()) {
    const Sandbox box;
    const auto host = start_until_a_row(box, kind, "--local-cluster 2");
    REQUIRE(eventually([&] {
      box.signal_workers(SIGKILL);
      return says(*host, "rolling back", 0, 0.1);
    }));
    kill(daemon_of(box, "127.0.0.2"), SIGKILL);
    const Outcome outcome = host->wait(time_limit);
    REQUIRE_MESSAGE(outcome.status == 0, outcome.errors);
    CHECK_MENTIONS(outcome.errors, "booting the machine again");
    CHECK((box.read("t.csv") == calm_table(box, kind)));
  }
}

TEST_CASE("however a scan ends, it resumes to the same table and repeats no finished point") {
  for (const Kind& kind : kinds()) {
    const Sandbox box;
    const std::string calm = calm_table(box, kind);
    for (const std::string how : {"SIGTERM", "SIGKILL", "SIGKILL between saves", "failure"}) {
      INFO(kind.physics, how);
      std::filesystem::remove(box.path("c"));
      const auto host = start_until_a_row(box, kind,
                                          how == "failure"   ? "--recover off"
                                          : how == "SIGKILL" ? "--checkpoint c --checkpoint-every 0"
                                                             : "--checkpoint c");
      if (how == "failure") {
        REQUIRE(eventually([&] {
          box.signal_workers(SIGKILL);
          return !host->running();
        }));
      } else {
        host->signal(how == "SIGTERM" ? SIGTERM : SIGKILL);
      }
      const Outcome ended = host->wait(time_limit);
      CHECK(ended.status == (how == "failure" ? 1 : how == "SIGTERM" ? 3 : 128 + SIGKILL));
      const std::size_t finished = box.csv("t.csv").size();
      const Outcome rest =
          box.shell(ended.status > 128 ? "./ising-host --resume c --table t.csv --json j"
                                       : command_to_go_on(ended));
      REQUIRE_MESSAGE(rest.status == 0, rest.errors);
      CHECK((box.read("t.csv") == calm));
      CHECK(JsonReader(box.read("j")).number("performance/points") <=
            static_cast<double>(box.csv("t.csv").size() - finished));
    }
  }
}

TEST_CASE("a scan from a picture gets on in the shortest of turns, without the picture") {
  const Sandbox box;
  box.write("p.png", file_text("tests/data/start.png"));
  const std::string scan = "--scan 2,3,4 --start p.png --sweeps 4 --workers 2 ";
  box.summary(words(scan + "--table calm.csv"));
  const CsvRow row = box.csv("calm.csv").at(2);
  CHECK(box.summary(words("--start p.png --sweeps 4 --temperature 4 --seed " + row.at("seed")))
            .number("observables/energy/mean") == std::stod(row.at("energy")));
  CHECK(box.run(words(scan + "--checkpoint c --max-time 0")).status == 3);
  std::filesystem::remove(box.path("p.png"));
  for (int turn = 0; box.run(words("--resume c --max-time 0 --table t.csv")).status == 3;)
    REQUIRE(++turn < 20);
  CHECK((box.read("t.csv") == box.read("calm.csv")));
}

TEST_CASE("a scan's checkpoint of each version goes on; a damaged one is refused") {
  for (const std::string version : {"1", "2", "3", "5"}) {
    const Sandbox box;
    box.summary(
        words("--scan 2,2.5,3 --size 16 --start hot --sweeps 100 --thermalize 5 --table calm.csv"));
    const std::string good = file_text("tests/data/scan-version-" + version + ".checkpoint");
    REQUIRE(std::to_string(good.at(8)) == version);
    box.write("c", good + "PVMISROW half a row");
    const Outcome outcome = box.run(words("--resume c --table t.csv --json j"));
    CHECK_MENTIONS(outcome.errors, "last 19 bytes were cut short");
    CHECK(JsonReader(box.read("j")).number("performance/points") == (version == "1" ? 2 : 1));
    std::vector<CsvRow> rows = box.csv("t.csv");
    if (version == "1") {  // its finished row keeps the errors of its release
      CHECK_MENTIONS(outcome.errors, "were judged by release 1.1");
      for (auto& [column, value] : rows.at(0)) {
        if (column.ends_with("_error") || column.ends_with("_tau") || column == "warnings")
          value = box.csv("calm.csv")[0].at(column);
      }
    }
    CHECK((rows == box.csv("calm.csv")));
    box.summary(words("--resume c --table again.csv"));
    CHECK((box.read("again.csv") == box.read("t.csv")));

    for (std::size_t at = 1; at < good.size(); at += 197) {
      for (const std::string& bad :
           {good.substr(0, at),
            std::string(good).replace(at, 1, 1, static_cast<char>(~good[at]))}) {
        box.write("c", bad);
        CHECK(box.run(words("--resume c")).status == 2);
      }
    }
  }
}

TEST_CASE("what makes no sense with a scan, or without one, is refused with the reason") {
  const Sandbox box;
  box.write("c", file_text("tests/data/scan-version-1.checkpoint"));
  box.write("single", file_text("tests/data/version-2.checkpoint"));
  for (const auto& one : std::map<std::string, std::string>{
           {"--scan 2,3 --temperature 2", "keep one"},
           {"--scan 2,3 --trace s.csv", "shows one run"},
           {"--replicas 2 --watch", "shows one run"},
           {"--replicas 0", "1"},
           {"--scan 1:7:0.01 --replicas 20", "12020 points"},
           {"--scan 2,3 --series /dev/stdout", "name a plain file"},
           {"--scan 2,3 --size 8 --series s.csv --table s-8x8-T3.csv",
            "would replace that of --table"},
           {"--replicas 3 --snapshot s.png --plot s-r3.png", "would replace that of --plot"},
           {"--scan 2,3 --stripes 500,500", "need not be on stripes"},
           {"--scan 2,3 --load-at 5:1,1", "their own sweeps"},
           {"--scan 2,3 --measure-every 0", "would be empty"},
           {"--scan 3:2:0.1", "write FROM:TO:STEP"},
           {"--scan 1:7:0.001 --size 8,16", "12002 points"},
           {"--size 8,16", "add --scan"},
           {"--table t.csv", "add --scan"},
           {"--scan 2 --table t --json t", "also the file"},
           {"--resume c --sweeps 50", "100 done already"},
           {"--resume c --size 32", "16x16; list these too"},
           {"--resume c --target-error binder=1", "only by more --sweeps"},
           {"--resume c --scan 2,3", "has 2,2.5,3; list these too"},
           {"--resume c --trace s.csv", "shows one run"},
           {"--resume single --scan 2,3", "a single run"}}) {
    const Outcome outcome = box.run(words(one.first));
    CHECK_MESSAGE(outcome.status == 2, one.first);
    CHECK_MENTIONS(outcome.errors, one.second);
  }
}

TEST_CASE("a scan's checkpoint remembers its table, in a moved folder too, but a copy does not") {
  const Sandbox box;
  const std::string scan = "--scan 2:3:0.1 --size 16 --sweeps 300 ";
  box.summary(words(scan + "--table calm.csv"));
  std::filesystem::create_directories(box.path("a/out"));
  REQUIRE(box.run(words(scan + "--table a/out/t.csv --checkpoint a/c --max-time 0")).status == 3);
  const std::string stopped = box.read("a/out/t.csv");
  box.shell("cp a/c copy");
  CHECK_MENTIONS(box.run(words("--resume copy")).errors, "so no table is written");
  CHECK(box.read("a/out/t.csv") == stopped);
  box.shell("mv a b");
  box.summary(words("--resume b/c"));
  CHECK((box.read("b/out/t.csv") == box.read("calm.csv")));
}

TEST_CASE("no save of a scan or a run replaces a file that has been moved to its name") {
  for (const std::string job : {"--scan 2,3 --size 32", "--size 32"}) {
    const Sandbox box;
    Subprocess host(box.host(words(job + " --sweeps 1e15 --checkpoint c --checkpoint-every 0.2")));
    REQUIRE(eventually([&] { return !box.read("c").empty(); }));
    REQUIRE(eventually([&] {  // a rename in the middle of a save is lost
      box.shell("echo precious >other; mv other c");
      return says(host, "another run has written the checkpoint c", 0, 1);
    }));
    host.signal(SIGTERM);
    const Outcome outcome = host.wait(time_limit);
    CHECK(outcome.status == 1);
    CHECK(box.read("c") == "precious\n");
    CHECK(box.shell(command_to_go_on(outcome) + " --max-time 0").status == 3);
  }
}

TEST_CASE("a table with rows that a new scan does not give is kept under another name") {
  const Sandbox box;
  const auto scan = [&](const std::string& options) {
    return box.run(words("--size 8 --sweeps 20 --table t.csv --scan " + options)).errors;
  };
  scan("2,3");
  for (const char* covering : {"2,3", "2,2.5,3"})
    CHECK(scan(covering).find("kept as") == std::string::npos);
  CHECK_FALSE(std::filesystem::exists(box.path("t.old-1.csv")));

  for (int number = 1; const char* other : {"2.7", "2.7 --update heatbath"}) {
    box.shell("truncate -s -1 t.csv");  // as an editor may
    const std::string before = box.read("t.csv");
    const std::string copy = "t.old-" + std::to_string(number++) + ".csv";
    CHECK_MENTIONS(scan(other), "is kept as " + copy);
    CHECK(box.read(copy) == before);
    CHECK(box.csv("t.csv").size() == 1);
  }
}

TEST_CASE("the table has the released columns, and with --thermalize auto one more") {
  const Sandbox box;
  const std::string released =
      "width,height,temperature,seed,sweeps,energy,energy_error,abs_magnetization,"
      "abs_magnetization_error,specific_heat,specific_heat_error,susceptibility,"
      "susceptibility_error,binder,binder_error,energy_tau,abs_magnetization_tau,exact_energy,"
      "exact_specific_heat,warnings";
  box.summary(words("--scan 2 --size 8 --table a.csv --thermalize 0"));
  box.summary(words("--scan 2 --size 8 --table b.csv"));
  CHECK(box.read("a.csv").starts_with(released + "\n"));
  CHECK(box.read("b.csv").starts_with(released + ",thermalization\n"));
}

TEST_CASE("a scan whose only reader has gone stops and saves, and one with a table goes on") {
  const Sandbox box;
  const std::string errors =
      box.shell(
             "{ ./ising-host --scan 2,3 --size 32 --sweeps 1e15 --checkpoint c; echo status $? "
             ">&2; } | head -2")
          .errors;
  for (const char* part : {"the program that read the rows has ended", "--resume c", "status 3"})
    CHECK_MENTIONS(errors, part);
  CHECK(errors.find("make room") == std::string::npos);
  box.shell("./ising-host --scan 2:3:0.01 --size 32 --table t.csv | head -4");
  CHECK(box.csv("t.csv").size() == 101);
}

TEST_CASE(
    "a checkpoint that is moved leaves another scan's table alone, and one in place renews its "
    "own") {
  const Sandbox box;
  box.shell("mkdir a b");
  const std::string scan = "--scan 2:3:0.1 --size 16 --sweeps 4 --workers 1 ";
  box.summary(words(scan + "--table calm.csv"));
  REQUIRE(box.run(words(scan + "--table a/t.csv --checkpoint a/c --max-time 0.0")).status == 3);
  box.shell("rm a/t.csv");
  box.summary(words("--resume a/c"));
  CHECK((box.read("a/t.csv") == box.read("calm.csv")));
  box.shell("mv a/c b/c");
  box.summary(words("--scan 4 --size 8 --sweeps 4 --table b/t.csv"));
  const std::string others = box.read("b/t.csv");
  CHECK_MENTIONS(box.run(words("--resume b/c")).errors, "so no table is written");
  CHECK(box.read("b/t.csv") == others);
}

TEST_CASE("a scan of one point runs as the single run does, also with more workers than rows") {
  const Sandbox box;
  const std::string scan = "--scan 2.5 --size 4 --sweeps 50 --balance off --workers ";
  const JsonReader striped = box.summary(words(scan + "2"));
  CHECK(striped.number("workers/1/rows") == 2);
  CHECK(box.summary(words(scan + "5")).text("points") == striped.text("points"));
}

TEST_CASE("a scan whose lattices fit no file is still kept as its rows") {
  const Sandbox box;
  const Outcome full = box.shell(
      "prlimit --fsize=60000 ./ising-host --scan 2:3:0.02 --size 128 --sweeps 20 --checkpoint c "
      "--json /dev/null | tail -n 1");
  CHECK_MENTIONS(full.output, "51 of 51 points");
  CHECK_MENTIONS(box.shell(command_to_go_on(full) + " --dry-run").output, "51 of them finished");
}
