// Whole runs: checkpoints, and going on from them.
#include <csignal>

#include "tests/support/cluster.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

Words physics() {
  return words("--size 70x40 --start hot --seed 3 --thermalize 10 --measure-every 3");
}

// Finishes the run in "c", whose series is in `series`, and compares all with an unbroken run.
void check_resumed(const Sandbox& box, const std::string& series, const std::string& options) {
  const JsonReader resumed = box.summary(words("--resume c --snapshot resumed.pbm " + options));
  const JsonReader unbroken = box.summary(
      physics() + words("--workers 1 --snapshot unbroken.pbm --series unbroken.csv --sweeps " +
                        resumed.text("sweeps_done")));
  CHECK(resumed.text("final") == unbroken.text("final"));
  CHECK(resumed.text("observables") == unbroken.text("observables"));
  CHECK((box.read("resumed.pbm") == box.read("unbroken.pbm")));
  CHECK((box.read(series) == box.read("unbroken.csv")));
}

}  // namespace

TEST_CASE("a run extended twice, on other workers, equals an unbroken one") {
  const Sandbox box(Sandbox::ordinary_user);
  box.summary(physics() + words("--sweeps 100 --workers 3 --checkpoint c --series s.csv"));
  const JsonReader extended = box.summary(words("--resume c --sweeps 7001 --workers 1 --seed 3"));
  CHECK(extended.number("performance/mups") * extended.number("performance/seconds") ==
        doctest::Approx(6901 * 2800e-6));
  check_resumed(box, "s.csv", "--sweeps 20000 --workers 5 --series s.csv");
  check_resumed(box, "s.csv", "");  // there is nothing left to do
}

TEST_CASE("--max-time stops, checkpoints, and prints the command that goes on") {
  const Sandbox box;
  const Outcome outcome = box.run(physics() + Words{"--sweeps", "30000", "--max-time", "0",
                                                    "--series", "s.csv", "--checkpoint", "it's c"});
  CHECK(outcome.status == 3);
  CHECK_MENTIONS(outcome.output, "of 30000");
  const std::string command = outcome.errors.substr(outcome.errors.find("run: ") + 5);
  CHECK(Subprocess(box.command({"sh", "-c", command})).wait(time_limit).status == 0);
  std::filesystem::rename(box.path("it's c"), box.path("c"));
  check_resumed(box, "s.csv", "");
}

TEST_CASE("after SIGKILL of the host, the series has no row twice and none missing") {
  const Sandbox box;
  for (const char* period : {"0", "1000"}) {  // in the middle of checkpoints, and long after one
    const auto host = box.start_sweeping(
        words("--size 70x40 --sweeps 1e15 --overwrite --checkpoint c --checkpoint-every") +
        Words{period});
    REQUIRE(eventually([&] { return box.read("live.csv").size() > 20000; }));
    host->signal(SIGKILL);
    host->wait(time_limit);
    const std::string sweeps = std::to_string(box.csv("live.csv").size() + 50);
    const JsonReader resumed = box.summary(words("--resume c --sweeps " + sweeps));
    CHECK(resumed.text("observables") ==
          box.summary(words("--size 70x40 --series u.csv --sweeps " + sweeps)).text("observables"));
    CHECK((box.read("live.csv") == box.read("u.csv")));
  }
}

TEST_CASE("a second signal stops at once") {
  const Sandbox box;
  Subprocess host(box.host(words("--node-rate 0.001 --checkpoint c")));  // 1000 s for a sweep
  REQUIRE(eventually([&] { return !box.read("c").empty(); }));
  host.signal(SIGINT);
  host.signal(SIGTERM);
  CHECK(host.wait(time_limit).status == 3);
}

TEST_CASE("timeout's two signals count as one") {
  const Sandbox box;
  const Outcome outcome =
      Subprocess(
          box.command(words("timeout --preserve-status 2 ./ising-host --size 64 --sweeps 1e15")))
          .wait(time_limit);
  CHECK(outcome.status == 3);
  CHECK_MENTIONS(outcome.output, "MUps");
}

TEST_CASE("a checkpoint of each version goes on to the known trajectory") {
  for (const std::string version : {"1", "2", "3"}) {
    const Sandbox box;
    box.write("c", file_text("tests/data/version-" + version + ".checkpoint"));
    REQUIRE(std::to_string(box.read("c").at(8)) == version);
    const JsonReader resumed = box.summary(words("--resume c --sweeps 100"));
    CHECK(resumed.text("final") == R"({"energy":-404,"magnetization":222})");
    CHECK(resumed.text("observables") ==
          box.summary(words("--size 16 --start hot --sweeps 100 --thermalize") +
                      Words{version < "3" ? "5" : "auto"})
              .text("observables"));
  }
}

TEST_CASE("a checkpoint of version 5 goes on with its series") {
  const Sandbox box;
  const std::string job = "--size 16 --start hot --thermalize 5 ";
  box.summary(words(job + "--sweeps 45 --series s.csv"));
  box.write("c", file_text("tests/data/version-5.checkpoint"));
  CHECK(box.summary(words("--resume c --sweeps 100")).text("observables") ==
        box.summary(words(job + "--sweeps 100 --series calm.csv")).text("observables"));
  CHECK((box.read("s.csv") == box.read("calm.csv")));
}

TEST_CASE("a checkpoint of version 5 with its bins in columns goes on") {
  const Sandbox box;
  box.write("c", file_text("tests/data/version-5-columns.checkpoint"));
  CHECK(
      box.summary(words("--resume c --sweeps 100")).text("observables") ==
      box.summary(words("--size 16 --start hot --thermalize 5 --sweeps 100")).text("observables"));
}

TEST_CASE("a checkpoint of version 5 keeps the rows of its finished replicas, and their series") {
  const Sandbox box;
  const JsonReader whole = box.summary(words("--size 8 --replicas 4 --sweeps 600 --series s.csv"));
  const std::string means = box.read("s.csv");
  box.write("s.csv", "");
  box.write("c", file_text("tests/data/replicas-version-5.checkpoint"));
  const JsonReader resumed = box.summary(words("--resume c"));
  CHECK(resumed.number("performance/points") == 2);
  CHECK(resumed.text("observables") == whole.text("observables"));
  CHECK((box.read("s.csv") == means));
}

TEST_CASE("a checkpoint of version 4 goes on with its clusters, its targets and its plot") {
  const Sandbox box;
  box.write("c", file_text("tests/data/version-4.checkpoint"));
  const JsonReader resumed = box.summary(words("--resume c --sweeps 1e9 --plot resumed.svg"));
  const JsonReader whole =
      box.summary(words("--size 16 --start hot --thermalize 5 --update swendsen-wang "
                        "--local-sweeps 3 --target-error energy=1%,binder=0.01 --plot whole.svg"));
  for (const char* key : {"parameters", "final", "observables"})
    CHECK(resumed.text(key) == whole.text(key));
  CHECK((box.read("resumed.svg") == box.read("whole.svg")));
}

TEST_CASE("a stored job from a picture goes on with the random numbers that it began with") {
  for (const auto& one :
       std::map<std::string, std::string>{{"picture", R"({"energy":-404,"magnetization":222})"},
                                          {"keyed", R"({"energy":-300,"magnetization":-50})"}}) {
    const Sandbox box;
    box.write("p.pbm", file_text("tests/data/start.pbm"));
    for (const std::string way : {"--resume c", "--start p.pbm --checkpoint c --continue"}) {
      box.write("c", file_text("tests/data/version-4-" + one.first + ".checkpoint"));
      box.summary(words(way + " --sweeps 50"));
      CHECK(box.summary(words(way + " --sweeps 100")).text("final") == one.second);
    }
  }
}

TEST_CASE("under --continue a job keeps its thermalization, and grows from the default length") {
  const Sandbox box;
  box.write("c", file_text("tests/data/version-1.checkpoint"));
  CHECK(box.summary(words("--size 16 --start hot --sweeps 100 --checkpoint c --continue"))
            .number("parameters/thermalize") == 5);
  box.summary(words("--size 8 --checkpoint d --continue"));
  CHECK(
      box.summary(words("--size 8 --checkpoint d --continue --sweeps 20000")).text("observables") ==
      box.summary(words("--size 8 --sweeps 20000 --thermalize auto")).text("observables"));
}

TEST_CASE("what contradicts a checkpoint, or would destroy one, is refused and harms nothing") {
  const Sandbox box;
  box.summary(physics() + words("--sweeps 100 --checkpoint c --series s.csv"));
  const std::string checkpoint = box.read("c");
  box.write("short", checkpoint.substr(0, 300));
  box.write("other.csv", "sweep,energy,magnetization\n99,0,0\n");
  for (const auto& one :
       std::map<std::string, std::string>{{"--resume c --size 70", "the checkpoint has 70x40"},
                                          {"--resume c --temperature 2", "leave this option out"},
                                          {"--resume c --update heatbath", "has metropolis"},
                                          {"--resume c --sweeps 99", "100 done already"},
                                          {"--resume c --series other.csv", "does not hold"},
                                          {"--resume c --json c", "also the file"},
                                          {"--resume c --checkpoint short", "--overwrite"},
                                          {"--resume short", "truncated"},
                                          {"--resume s.csv", "not a checkpoint"},
                                          {"--resume .", "not a checkpoint"},
                                          {"--resume missing", "No such file"},
                                          {"--checkpoint c", "--resume"}}) {
    const Outcome outcome = box.run(words(one.first));
    CHECK_MESSAGE(outcome.status == 2, one.first);
    CHECK_MENTIONS(outcome.errors, one.second);
  }
  CHECK((box.read("c") == checkpoint));
  CHECK(box.csv("other.csv").size() == 1);
}

TEST_CASE("with no room for a checkpoint, the run still reports and the last good one stays") {
  const Sandbox box;
  box.summary(words("--size 4000 --sweeps 2 --checkpoint c"));
  const std::string good = box.read("c");
  const Outcome outcome =
      Subprocess(
          box.command(words(
              "prlimit --fsize=500000 ./ising-host --resume c --sweeps 12 --checkpoint-every 0")))
          .wait(time_limit);
  CHECK(outcome.status == 1);
  CHECK_MENTIONS(outcome.errors, "cannot write the checkpoint c");
  CHECK_MENTIONS(outcome.output, "12 sweeps");
  CHECK((box.read("c") == good));
}

TEST_CASE("--thermalize auto gives the same on any workers and across resumes") {
  const Sandbox box;
  const std::string run = "--size 64 --temperature 2.6 --thermalize auto ";
  const JsonReader unbroken = box.summary(words(run + "--sweeps 9000 --workers 1"));
  box.summary(words(run + "--sweeps 30 --workers 3 --checkpoint c"));
  const JsonReader resumed = box.summary(words("--resume c --sweeps 9000 --workers 2"));
  CHECK(unbroken.number("thermalization") > 0);
  for (const char* key : {"observables", "thermalization", "warnings", "parameters/thermalize"})
    CHECK(resumed.text(key) == unbroken.text(key));
  CHECK_MENTIONS(box.run(words("--resume c --thermalize 0")).errors, "the checkpoint has auto");
}

TEST_CASE("the command that goes on continues the same experiment") {
  const Sandbox box;
  box.write("run.conf", "resize-every = 7\npin = no\n");
  const Outcome stopped =
      box.run(words("--size 32 --balance paper --workers 1 --sweeps 700 --checkpoint c "
                    "--balance-log b.csv --max-time 0 --config run.conf"));
  REQUIRE(stopped.status == 3);
  CHECK(box.shell(command_to_go_on(stopped)).status == 0);
  const std::vector<CsvRow> log = box.csv("b.csv");
  REQUIRE(log.size() == 100);
  CHECK_MENTIONS(log.back().at("reason"), "epsilon L");
}

TEST_CASE("the same line with --continue starts a job, goes on with it, and gives it again") {
  for (const std::string job :
       {"--size 32 --thermalize auto", "--start p.pbm", "--size 8,16 --scan 2,3"}) {
    INFO(job);
    const Sandbox box;
    box.write("p.pbm", file_text("tests/data/start.pbm"));
    const Words physics = words(job + " --sweeps 40");
    const JsonReader calm = box.summary(physics);
    const Words line = physics + words("--checkpoint c --continue --max-time 0 --json j");
    int turns = 1;
    for (; box.run(line).status == 3; ++turns) {
      REQUIRE(turns < 40);
      std::filesystem::remove(box.path("p.pbm"));
    }
    CHECK(turns > 1);
    const char* results = job.ends_with("2,3") ? "points" : "observables";
    CHECK(JsonReader(box.read("j")).text(results) == calm.text(results));
    std::filesystem::remove(box.path("j"));
    CHECK(box.run(line).status == 0);
    CHECK(JsonReader(box.read("j")).text(results) == calm.text(results));
  }
}

TEST_CASE("--continue refuses another job's file, also where the line leaves an option out") {
  const Sandbox box;
  box.summary(words("--size 8 --seed 2 --sweeps 20000 --checkpoint c"));
  const std::string saved = box.read("c");
  for (const char* other : {"--size 8 --sweeps 20000", "--seed 2 --sweeps 20000",
                            "--size 8 --seed 2 --sweeps 20000 --thermalize 0",
                            "--size 8 --seed 2 --sweeps 20000 --update heatbath",
                            "--size 8 --seed 2 --sweeps 20000 --scan 2"}) {
    const Outcome outcome = box.run(words(other) + words("--checkpoint c --continue"));
    CHECK_MESSAGE(outcome.status == 2, other);
    CHECK_MENTIONS(outcome.errors, "another job's");
  }
  CHECK_MENTIONS(box.run(words("--size 8 --seed 2 --checkpoint c --continue")).errors,
                 "20000 done already");
  box.write("notes", "precious");
  CHECK(box.run(words("--checkpoint notes --continue")).status == 2);
  CHECK((box.read("c") == saved));
}

TEST_CASE("--continue refuses a picture that has changed, and keeps a finished run's timeline") {
  const Sandbox box;
  const Words line = words("--start p.pbm --sweeps 10 --checkpoint c --continue --timeline t.svg");
  box.shell("pbmmake -gray 16 16 >p.pbm");
  box.summary(line);
  const std::string timeline = box.read("t.svg");
  box.summary(line);
  CHECK((box.read("t.svg") == timeline));
  for (const std::string other : {"-black 16 16", "-gray 32 32"}) {
    box.shell("pbmmake " + other + " >p.pbm");
    CHECK_MENTIONS(box.run(line).errors, "another job's");
  }
}

TEST_CASE("an extended run's checkpoint has the new length from the start") {
  const Sandbox box;
  box.summary(words("--size 32 --sweeps 0 --checkpoint c"));
  const auto host = box.start_sweeping(words("--resume c --sweeps 1e15"));
  host->signal(SIGKILL);
  host->wait(time_limit);
  CHECK_MENTIONS(box.run(words("--resume c --dry-run")).output, " 1000000000000000\n");
}
