// A tiny version of make figures, from end to end.
#include <csignal>

#include "common/computer.hpp"
#include "tests/support/cluster.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

// Up to the third of its planned runs.
Outcome beginning_of(const Sandbox& box, const std::string& options) {
  Subprocess driver(box.command(Words{sibling_program("ising-figures")} +
                                words("--fresh --sizes 300 --seconds 0.02 " + options)));
  REQUIRE_MESSAGE(says(driver, "[3/"), driver.errors());
  driver.signal(SIGINT);
  return driver.wait(time_limit);
}

}  // namespace

TEST_CASE("the figure driver measures on the nodes that it is given") {
  Sandbox box;
  provide_loopback_files(box);
  for (const std::string machine : {"--hostfile loopback.hosts", "--hosts localhost"}) {
    CHECK(beginning_of(box, machine).status == 3);
    CHECK_MENTIONS(box.csv("figures/runs.csv").back().at("command"), machine);
  }
}

TEST_CASE("where sessions do not share a CPU, the figure driver tries scopes, and then says so") {
  Sandbox box;
  std::filesystem::create_directory(box.path("bin"));
  box.write_script("bin/setsid", "exec \"$@\"");
  box.write_script("bin/systemd-run", "echo \"$@\" >\"$HOME/asked\"; exit 1");
  box.set("PATH", box.path("bin").string() + ":" + box.shell("printf %s \"$PATH\"").output);
  CHECK_MENTIONS(beginning_of(box, "--nodes " + std::to_string(usable_cpus() + 1)).errors,
                 "does not share a CPU equally");
  CHECK_MENTIONS(box.read("asked"), "--user --scope");
  CHECK(box.csv("figures/runs.csv").at(3).at("setting") == "sessions");
}

TEST_CASE("the figure driver measures, goes on after an interruption, and redraws") {
  const Sandbox box;
  const std::string folder = "it's `a` folder";
  const Words driver{sibling_program("ising-figures"), "--output", folder};
  const Words tiny = driver + words(
                                  "--nodes 3 --sizes 64,128 --homogeneities 0.5 --repeats 1 "
                                  "--seconds 0.02");

  // A stored file of protocol 1 is drawn, and then kept beside the new runs.
  std::filesystem::create_directory(box.path(folder));
  box.write(folder + "/runs.csv", file_text("tests/data/version-1.runs.csv"));
  CHECK_MENTIONS(Subprocess(box.command(driver + Words{"--redraw"})).wait(time_limit).output,
                 "6.9");
  CHECK(box.csv(folder + "/figure4.csv").size() == 25);

  Subprocess first(box.command(tiny));
  REQUIRE(says(first, "[6/"));
  first.signal(SIGINT);
  CHECK(first.wait(time_limit).status == 3);
  const std::string kept = box.read(folder + "/runs.csv");
  CHECK(box.csv(folder + "/runs.csv").size() >= 302 + 5);
  CHECK(Subprocess(box.command(tiny + words("--repeats 2"))).wait(time_limit).status == 2);

  const Outcome rest = Subprocess(box.command(tiny)).wait(5 * time_limit);
  REQUIRE_MESSAGE(rest.status == 0, rest.errors);
  CHECK(rest.errors.find("[2/") == std::string::npos);
  CHECK(box.read(folder + "/runs.csv").starts_with(kept));
  CHECK_MENTIONS(rest.output, "eq. (16)");
  for (int figure = 1; figure <= 12; ++figure) {
    const std::string name = folder + "/figure" + std::to_string(figure);
    CHECK(box.read(name + ".png").starts_with("\x89PNG"));
    CHECK_MENTIONS(box.read(name + ".svg"), "</svg>");
    CHECK_FALSE(box.csv(name + ".csv").empty());
  }
  CHECK_MENTIONS(box.read(folder + "/figure8.svg"), "0.61069");
  const CsvRow point = box.csv(folder + "/figure2.csv").at(0);
  CHECK_MENTIONS(box.read(folder + "/figure2.svg"), point.at("load_mode"));
  const bool shares = usable_cpus() < 3 && rest.errors.find("does not share") == std::string::npos;
  CHECK((box.read(folder + "/figure2.csv").find("paper-shared") != std::string::npos) == shares);
  CHECK((box.read(folder + "/figure5.svg").find("share of one CPU") != std::string::npos) ==
        shares);

  std::filesystem::remove(box.path(folder + "/figure5.png"));
  CHECK(Subprocess(box.command(driver + Words{"--redraw"})).wait(time_limit).output == rest.output);
  CHECK(box.read(folder + "/figure5.png").starts_with("\x89PNG"));
}
