// Whole runs of the short program.
#include <cmath>
#include <csignal>
#include <numbers>

#include "host/support/values.hpp"
#include "tests/support/cluster.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

Command laplace(const Sandbox& box, const std::string& options) {
  if (!std::filesystem::exists(box.path("laplace-host"))) {
    box.program("laplace-host");
    box.program("laplace-worker");
  }
  return box.command(words("./laplace-host " + options));
}

Outcome run(const Sandbox& box, const std::string& options) {
  return Subprocess(laplace(box, options)).wait(time_limit);
}

}  // namespace

TEST_CASE("laplace-host finds the exact discrete solution") {
  const Sandbox box;
  for (const int n : {1, 2, 7, 50}) {
    REQUIRE(run(box, "--sweeps 400 --output u.csv --size " + std::to_string(n)).status == 0);
    const Words rows = split(trimmed(box.read("u.csv")), '\n');
    REQUIRE(std::ssize(rows) == n);
    const double h = 1.0 / (n + 1);
    const double k = std::acosh(2 - std::cos(std::numbers::pi * h));
    for (int j = 1; j <= n; ++j) {
      const Words row = split(rows[j - 1], ',');
      REQUIRE(std::ssize(row) == n);
      for (int i = 1; i <= n; ++i) {
        const double exact =
            std::sin(std::numbers::pi * i * h) * std::sinh(k * j) / std::sinh(k * (n + 1));
        CHECK(std::abs(std::stod(row[i - 1]) - exact) < 1e-11);
      }
    }
  }
}

TEST_CASE("laplace-host writes the same bytes on any stripes, with forwarding both ways") {
  const Sandbox box;
  const std::string problem = "--size 41 --sweeps 24 --resize-every 3 ";
  run(box, problem + "--workers 1 --output one.csv");
  for (const std::string nodes : {"--node-rate 100,3x0.1", "--node-rate 3x0.1,100",
                                  "--node-rate 2x0.1,100,2x0.1", "--workers 41", "--workers 7"}) {
    const Outcome outcome = run(box, problem + nodes + " --output many.csv");
    REQUIRE_MESSAGE(outcome.status == 0, outcome.errors);
    if (nodes.starts_with("--node-rate")) CHECK_MENTIONS(outcome.output, "stripes");
    CHECK((box.read("many.csv") == box.read("one.csv")));
  }
}

TEST_CASE("laplace-host refuses bad input, and harms no file") {
  const Sandbox box;
  box.write("u.csv", "old");
  for (const char* bad :
       {"--size 0", "--size 1.5", "--sweeps -1", "--size 3 --workers 4", "--node-rate 1,0",
        "--node-rate 1,1 --workers 3", "--resize-every 0", "--sise 9", "9"}) {
    const Outcome outcome = run(box, std::string("--output u.csv ") + bad);
    CHECK_MESSAGE(outcome.status == 2, bad);
    CHECK_MENTIONS(outcome.errors, "laplace-host: ");
  }
  CHECK(run(box, "--output no/u.csv").status == 2);
  CHECK_MENTIONS(run(box, "--output u.csv --worker ./none").errors, "cannot start");
  CHECK(box.read("u.csv") == "old");
}

TEST_CASE("on the user's PVM, laplace-host runs from the console, and a death leaves no task") {
  Sandbox box(Sandbox::ordinary_user);
  start_users_cluster(box);
  for (const bool of_the_host : {false, true}) {
    Subprocess host(laplace(box, "--sweeps 1e9 --resize-every 1 --node-rate 1,9,1"));
    REQUIRE(eventually([&] { return !output_so_far(host).empty(); }));
    kill(of_the_host ? host.id() : box.processes("laplace-worker").at(1), SIGKILL);
    const Outcome outcome = host.wait(time_limit);
    CHECK(outcome.status == (of_the_host ? 128 + SIGKILL : 1));
    if (!of_the_host) CHECK_MENTIONS(outcome.errors, " died");
    CHECK(eventually([&] { return box.processes("laplace").empty(); }));
  }
  Subprocess console(box.command({"pvm"}));
  console.type("spawn -> -. ./laplace-host --size 20\n");
  CHECK(eventually([&] {
    console.type("\n");
    return output_so_far(console).find("120 sweeps at") != std::string::npos;
  }));
  console.type("quit\n");
  console.wait(time_limit);
}
