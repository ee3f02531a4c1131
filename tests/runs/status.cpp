// --status, of jobs that run, have ended or were killed.
#include <csignal>

#include "tests/support/cluster.hpp"
#include "tests/support/testing.hpp"

using namespace ising;
namespace fs = std::filesystem;

namespace {

JsonReader status_of(const Sandbox& box) { return box.summary(words("--status c")); }

bool has_measured(const Sandbox& box, const std::string& key) {
  return eventually(
      [&] { return fs::exists(box.path(".c.status")) && status_of(box).number(key) > 0; });
}

}  // namespace

TEST_CASE("the status of a running scan is ahead of its checkpoint, and needs no compiler") {
  Sandbox box;
  Subprocess host(
      box.host(words("--model potts --scan 1.2,1.4,1.6 --size 8 --sweeps 1e10 "
                     "--local-cluster 2 --checkpoint c")));
  box.set("CC", "false");
  REQUIRE(has_measured(box, "points/1/measurements"));
  const JsonReader status = status_of(box);
  CHECK(status.text("status/state") == "running");
  CHECK(status.text("status/nodes") == R"(["127.0.0.2","127.0.0.3"])");
  CHECK(status.number("status/seconds_left") > 100);
  CHECK(status.number("status/age_seconds") < time_limit);
  CHECK(status.text("points/1/finished") == "false");
  CHECK(status.number("points/1/observables/energy/mean") < 0);
  CHECK(status.number("points/2/sweeps_done") == 0);
  const Outcome text = box.run(words("--status c"));
  for (const char* part : {"is running", "0 of 3 points", " left\n", "Nodes in use: 127.0.0.2, "})
    CHECK_MENTIONS(text.output, part);

  fs::permissions(box.path("c"), fs::perms::owner_read | fs::perms::owner_write);
  CHECK(eventually([&] {
    return fs::status(box.path(".c.status")).permissions() ==
           fs::status(box.path("c")).permissions();
  }));
  host.signal(SIGTERM);
  CHECK(host.wait(time_limit).status == 3);
  CHECK(!fs::exists(box.path(".c.status")));
}

TEST_CASE(
    "the status of a job that is not running is that of its checkpoint, and changes nothing") {
  const Sandbox box;
  const std::string run = "--size 8 --replicas 2 --checkpoint c --series s.csv --sweeps ";
  const JsonReader finished = box.summary(words(run + "5000"));
  const std::string files = box.shell("ls -lA --full-time").output;
  CHECK(status_of(box).text("status/state") == "finished");
  CHECK(status_of(box).text("observables") == finished.text("observables"));
  CHECK(box.shell("ls -lA --full-time").output == files);

  Subprocess host(box.host(words("--resume c --sweeps 1e10 --node-rate 1,1")));
  REQUIRE(eventually([&] { return status_of(box).number("sweeps_done") > 5000; }));
  host.signal(SIGKILL);
  host.wait(time_limit);
  const JsonReader killed = status_of(box);
  CHECK(killed.text("status/state") == "stopped");
  CHECK(killed.text("status/seconds_left") == "null");
  CHECK(killed.number("sweeps_done") == 5000);
  CHECK(killed.number("status/share_done") == doctest::Approx(5000 / 1e10).scale(0));
}

TEST_CASE("every stored checkpoint has a status, and a wrong request for one is refused") {
  const Sandbox box;
  for (const auto& file : fs::directory_iterator("tests/data")) {
    if (file.path().extension() != ".checkpoint") continue;
    box.write("c", file_text(file.path()));
    CHECK_MENTIONS(box.run(words("--status c")).output, "The job is ");
  }
  const std::string stored = box.read("c");
  for (const auto& one :
       std::map<std::string, std::string>{{"--status d", "--status d: No such file"},
                                          {"--status c --sweeps 5", "only shows the job"},
                                          {"--status c --json ./c", "a file that no job uses"}}) {
    const Outcome outcome = box.run(words(one.first));
    CHECK(outcome.status == 2);
    CHECK_MENTIONS(outcome.errors, one.second);
  }
  CHECK((box.read("c") == stored));
}

TEST_CASE("a long job tells a log how far it is") {
  const Sandbox box;
  Subprocess host(box.host(words("--size 64 --sweeps 1e9 --node-rate 1")));
  CHECK(says(host, " left\n", 0, time_limit));
  CHECK_MENTIONS(host.errors(), " of 1000000000 (0%), 1 MUps, ");
  host.signal(SIGTERM);
  CHECK(host.wait(time_limit).status == 3);
}
