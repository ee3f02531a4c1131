// Whole runs: chains that are stuck get a warning, and sound ones get none.
#include <csignal>

#include "tests/support/cluster.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("a chain that is stuck, or far from the exact values, gets a warning with the cure") {
  const Sandbox box;
  for (const auto& one : std::map<std::string, std::string>{
           {"--temperature 0.2 --start hot --seed 2", "--start cold"},
           {"--temperature 0.55 --start hot --seed 2", "--start cold"},
           {"--temperature 1e12", "--update heatbath"},
           {"--temperature 1e12 --start hot", "does not explore"}}) {
    INFO(one.first);
    CHECK_MENTIONS(
        box.summary(words("--size 64 --sweeps 20000 --thermalize 10000 --workers 1 " + one.first))
            .text("warnings"),
        one.second);
  }
}

TEST_CASE("sound runs get no warning, from the deep cold to the heat") {
  const Sandbox box;
  int seed = 0;
  for (const std::string temperature :
       {"0.01", "0.2", "0.4", "0.45", "0.5", "0.6", "0.8", "1.5", "critical", "3", "10"}) {
    for (const std::string update : {"metropolis", "heatbath"}) {
      const std::string options =
          "--size 16 --sweeps 60000 --thermalize 2000 --workers 1 --temperature " + temperature +
          " --update " + update + " --seed " + std::to_string(++seed);
      CHECK_MESSAGE(box.summary(words(options)).text("warnings") == "[]", options);
    }
  }
}

TEST_CASE("a wall round the torus in the start picture is named as the cause") {
  const Sandbox box;
  box.shell("pbmmake -black 64 32 | pnmpad -white -top 32 >wall.pbm");
  const std::string errors =
      box.run(words("--start wall.pbm --temperature 1 --sweeps 2000")).errors;
  CHECK_MENTIONS(errors, "the start picture has left domain walls");
}

TEST_CASE(
    "a bare run says why it is too short, and its command gives an answer without a warning") {
  const Sandbox box;
  const std::string errors = box.run({}).errors;
  CHECK(std::ranges::count(errors, '\n') == 1);
  CHECK_MENTIONS(errors, "as expected");
  const Outcome better = box.shell("./" + errors.substr(errors.find("run: ising-host") + 5));
  CHECK(better.status == 0);
  CHECK(better.errors == "");
}

TEST_CASE("an error that is known to be false is in no output") {
  const Sandbox box;
  const Outcome run = box.run(words("--size 256 --sweeps 2000 --json j"));
  CHECK_MENTIONS(run.output, "  ?");
  CHECK(run.output.find(" errors") == std::string::npos);
  CHECK(JsonReader(box.read("j")).text("observables/susceptibility/error") == "null");
  CHECK(JsonReader(box.read("j")).text("observables/energy/tau") == "null");
  CHECK_MENTIONS(box.run(words("--size 64 --scan critical,4 --sweeps 2000 --table t")).output,
                 "(?) ");
  const std::vector<CsvRow> rows = box.csv("t");
  for (const std::string column : {"susceptibility_error", "energy_tau"}) {
    CHECK(rows.at(0).at(column) == "");
    CHECK(rows.at(1).at(column) != "");
  }
  CHECK(box.summary(words("--size 64 --temperature 0.2 --start hot --seed 2"))
            .text("observables/energy/error") == "null");
}

TEST_CASE("by default the start is left out of the averages") {
  const JsonReader run = Sandbox().summary(words("--size 64 --temperature 2.6 --sweeps 1e4"));
  CHECK(std::abs(run.number("observables/binder/mean") - 0.02) < 0.1);
}

TEST_CASE("a target that no length within the cap can meet is told of early") {
  const Sandbox box;
  Subprocess host(
      box.host(words("--size 1024x6 --temperature 1.1 --update heatbath --workers 1 "
                     "--target-error abs_magnetization=2e-3")));
  CHECK(says(host, "may go on to its cap"));
  host.signal(SIGTERM);
  CHECK(host.wait(time_limit).status == 3);
}

TEST_CASE("a quench and a timing run get one warning, which says how to have none") {
  const Sandbox box;
  for (const std::string run :
       {"--size 256 --start hot --temperature 1 --sweeps 100 --snapshot q.png",
        "--size 2000 --sweeps 50"}) {
    const std::string errors = box.run(words(run)).errors;
    CHECK(std::ranges::count(errors, '\n') == 1);
    CHECK_MENTIONS(errors, "--measure-every 0");
    CHECK(box.run(words(run + " --measure-every 0")).errors == "");
  }
}

TEST_CASE("a tau below the measuring interval is shown as a bound") {
  const Sandbox box;
  const Outcome outcome = box.run(words(
      "--size 16 --temperature 5 --sweeps 2e5 --thermalize 100 --measure-every 100 --json j"));
  CHECK_MENTIONS(outcome.output, "<100");
  CHECK(outcome.errors == "");
  CHECK(JsonReader(box.read("j")).text("observables/energy/tau") == "null");
  CHECK(JsonReader(box.read("j")).number("observables/energy/tau_below") == 100);
}
