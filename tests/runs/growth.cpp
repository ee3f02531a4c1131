// Whole jobs that run to a target error, and scans that grow.
#include <csignal>

#include "tests/support/cluster.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

double updates_in(const JsonReader& job) {
  return 1e6 * job.number("performance/mups") * job.number("performance/seconds");
}

// Grows the scan in "c" by `more`, and checks it against `whole` run afresh. Returns the share of
// that one's work which the growing took.
double check_growth(const Sandbox& box, const std::string& more, const std::string& whole) {
  INFO(more);
  const JsonReader grown = box.summary(words("--resume c --table grown.csv " + more));
  const JsonReader afresh = box.summary(words(whole + " --workers 1 --table afresh.csv"));
  CHECK((box.read("grown.csv") == box.read("afresh.csv")));
  for (const char* key : {"points", "crossings", "exponents"})
    CHECK((grown.text(key) == afresh.text(key)));
  return updates_in(grown) / updates_in(afresh);
}

double updates_of_table(const Sandbox& box) {
  double updates = 0;
  for (const CsvRow& row : box.csv("afresh.csv"))
    updates += std::stod(row.at("sweeps")) * std::pow(std::stod(row.at("width")), 2);
  return updates;
}

}  // namespace

TEST_CASE("a run ends at the same sweep on any workers, and however it is interrupted") {
  const Sandbox box;
  const std::string run = "--size 24 --update swendsen-wang --target-error binder=0.005,energy=1% ";
  const JsonReader calm = box.summary(words(run + "--workers 1"));
  CHECK(calm.text("target_met") == "true");
  CHECK(calm.text("parameters/thermalize") == "auto");
  CHECK(calm.size("warnings") == 0);
  CHECK(calm.number("observables/binder/error") <= 0.005);
  CHECK(calm.number("observables/binder/error") > 0.003);
  const auto check_same = [&](const std::string& options) {
    const JsonReader other = box.summary(words(options));
    for (const char* key : {"sweeps_done", "final", "observables"})
      CHECK_MESSAGE(other.text(key) == calm.text(key), options);
  };
  check_same(run + "--stripes 1,20,3 --balance paper --resize-every 77");
  for (int turn = 0; turn < 5; ++turn)
    CHECK(box.run(words(run + "--checkpoint c --continue --max-time 0")).status == 3);
  check_same("--resume c");
  check_same("--resume c");
  box.summary(
      words("--size 24 --update swendsen-wang --target-error binder=0.05 --checkpoint loose"));
  check_same("--resume loose --target-error energy=1%,binder=0.005");
  CHECK_MENTIONS(box.run(words("--resume loose --target-error binder=0.001")).errors,
                 "energy=1%,binder=0.005; give these or smaller ones");
}

TEST_CASE("a point that meets its cap says so in its row") {
  const Sandbox box;
  const Outcome outcome =
      box.run(words("--scan 2,3,5 --size 16 --target-error abs_magnetization=0.0012 --sweeps "
                    "10000 --table t.csv"));
  CHECK(outcome.status == 0);
  const auto rows = box.csv("t.csv");
  CHECK(rows.at(0).at("warnings") == "too short; met the cap");
  CHECK(rows.at(1).at("warnings") == "met the cap");
  CHECK(rows.at(1).at("sweeps") == "10000");
  CHECK(rows.at(2).at("warnings") == "");
  CHECK(std::stoi(rows.at(2).at("sweeps")) < 10000);
  CHECK_MENTIONS(
      outcome.errors,
      "has met its cap of 10000 sweeps before its target error; it needs about --sweeps");
}

TEST_CASE("the sweeps that a capped job advises are about those that its neediest point takes") {
  const Sandbox box;
  for (const std::string job :
       {"--scan 1.5,3 --size 8 --sweeps 20000", "--size 16 --sweeps 1000"}) {
    const std::string errors =
        box.run(words(job + " --target-error binder=0.002 --checkpoint c --overwrite")).errors;
    const double advised = std::stod(errors.substr(errors.find("about --sweeps ") + 15));
    const JsonReader summary = box.summary(words("--resume c --sweeps 1e9"));
    const double taken = summary.number(job[3] == 'c' ? "points/1/sweeps_done" : "sweeps_done");
    CHECK(advised > taken / 2);
    CHECK(advised < taken * 4);
  }
}

TEST_CASE("a scan grows in sweeps, temperatures and sizes, and repeats no work") {
  const Sandbox box;
  const std::string rest = " --start hot --thermalize 50 --measure-every 3";
  box.summary(words("--scan 2.2,2.4 --size 16 --sweeps 1000 --checkpoint c" + rest));
  CHECK(check_growth(box, "--sweeps 4000", "--scan 2.2,2.4 --size 16 --sweeps 4000" + rest) ==
        doctest::Approx(0.75));
  const std::string longer = " --sweeps 4000" + rest;
  CHECK(check_growth(box, "--scan 2.4,2.3,2.2", "--scan 2.4,2.3,2.2 --size 16" + longer) ==
        doctest::Approx(1.0 / 3));
  CHECK(box.run(words("--resume c --size 8,16 --max-time 0")).status == 3);
  CHECK(check_growth(box, "", "--scan 2.4,2.3,2.2 --size 8,16" + longer) <= 0.2001);
  CHECK(check_growth(box, "--size 16,8", "--scan 2.4,2.3,2.2 --size 16,8" + longer) == 0);
}

TEST_CASE("a scan grows to a smaller target and past its cap, and repeats no work") {
  const Sandbox box;
  const std::string scan = "--scan 2.2,critical,2.35 --update swendsen-wang --local-sweeps 2 ";
  box.summary(words(
      scan +
      "--size 8,16 --target-error binder=0.01 --sweeps 3000 --checkpoint c --table afresh.csv"));
  for (const std::string more : {"--size 8,16 --target-error binder=0.005 --sweeps 3000",
                                 "--size 8,16 --target-error binder=0.005 --sweeps 1e6",
                                 "--size 8,12,16 --target-error binder=0.003 --sweeps 1e6"}) {
    const double before = updates_of_table(box);
    const double share = check_growth(box, more, scan + more);
    CHECK(share == doctest::Approx(1 - before / updates_of_table(box)));
  }
  const Outcome outcome = box.run(words("--resume c --json j"));
  CHECK_MENTIONS(outcome.output, "gamma/nu = 1.");
  CHECK_MENTIONS(outcome.output, "12 and 16:");
  const JsonReader summary(box.read("j"));
  CHECK(summary.number("crossings/0/sizes/1") == 12);
  CHECK(std::abs(summary.number("exponents/beta_over_nu/mean") - 0.125) < 0.02);
}

TEST_CASE("a released scan grows too: points without a lattice are run again, with a word") {
  const Sandbox box;
  const std::string rest = " --size 16 --start hot --thermalize 5";
  for (const std::string more : {"--scan 2,2.5,3 --sweeps 300", "--scan 2:3.5:0.5 --sweeps 100"}) {
    box.write("c", file_text("tests/data/scan-version-1.checkpoint"));
    CHECK_MENTIONS(box.run(words("--resume c --dry-run " + more)).errors,
                   "run again from their start");
    check_growth(box, more, more + rest);
  }
}

TEST_CASE("a scan to a target survives a lost worker") {
  const Sandbox box;
  const std::string scan =
      "--scan 2.3:2.8:0.1 --size 32 --update swendsen-wang --target-error energy=0.004 --table "
      "t.csv ";
  Subprocess host(box.host(words(scan + "--node-rate 2x4")));
  REQUIRE(eventually([&] { return !box.csv("t.csv").empty(); }));
  box.signal_workers(SIGKILL);
  CHECK_MENTIONS(host.wait(time_limit).errors, "rolling back");
  const std::string rows = box.read("t.csv");
  box.summary(words(scan + "--workers 1"));
  CHECK((rows == box.read("t.csv")));
}

TEST_CASE("a target that proves too ambitious is left by a lower cap") {
  const Sandbox box;
  const std::string scan = "--scan 2.5,3 --size 16 --target-error energy=";
  box.summary(words(scan + "0.01 --checkpoint c"));
  CHECK(box.run(words("--resume c --target-error energy=1e-9 --max-time 0")).status == 3);
  check_growth(box, "--sweeps 30000", scan + "1e-9 --sweeps 30000");
}

TEST_CASE(
    "a smaller target is in the checkpoint from the start, and a lasting doubt is told early") {
  const Sandbox box;
  box.summary(words("--size 16 --target-error energy=1% --checkpoint c"));
  Subprocess strict(box.host(words("--resume c --target-error energy=1e-9%")));
  CHECK(eventually([&] {
    return box.run(words("--resume c --dry-run")).output.find("energy=1e-09%") != std::string::npos;
  }));
  strict.signal(SIGTERM);
  CHECK(strict.wait(time_limit).status == 3);

  Subprocess frozen(box.host(words("--size 16 --temperature 1e300 --target-error energy=1")));
  CHECK(says(frozen, "may go on to its cap of 1000000000 sweeps, since so far the"));
  frozen.signal(SIGTERM);
  CHECK(frozen.wait(time_limit).status == 3);
}
