// Whole runs: nothing but the physics options changes a bit of the result.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "common/computer.hpp"
#include "tests/support/sandbox.hpp"
#include "tests/support/tables.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

// All that a run says about the physics.
std::string physics_of(const Sandbox& box, const std::string& options) {
  const JsonReader summary = box.summary(words(options + " --series s.csv --snapshot s.pbm"));
  return summary.text("final") + summary.text("observables") + box.read("s.csv") +
         box.read("s.pbm");
}

void check_same(const Sandbox& box, const std::string& physics,
                const std::vector<std::string>& ways) {
  const std::string expected = physics_of(box, physics + " --workers 1 --halo 1 --balance off");
  for (const std::string& way : ways) {
    const bool same = physics_of(box, physics + " " + way) == expected;
    CHECK_MESSAGE(same, physics, " ", way);
  }
}

}  // namespace

TEST_CASE("every known trajectory, on every kernel, with 1, 2, 3 and 7 workers") {
  const Sandbox box;
  for (const CsvRow& row : table("trajectories.csv")) {
    for (const std::string& kernel : runnable_kernels()) {
      for (const int workers : {1, 2, 3, 7}) {
        const std::string options = fmt::format(
            "--size {}x{} --temperature {} --sweeps {} --seed {} --start {} --update {} "
            "--kernel {} --workers {} --snapshot end.pbm",
            row.at("width"), row.at("height"), row.at("temperature"), row.at("sweeps"),
            row.at("seed"), row.at("start"), row.at("update"), kernel, workers);
        INFO(options);
        const JsonReader summary = box.summary(words(options));
        CHECK(summary.text("final/energy") == row.at("final_energy"));
        CHECK(summary.text("final/magnetization") == row.at("final_magnetization"));
        CHECK(summary.text("workers/0/kernel") == kernel);
        CHECK_MENTIONS(Subprocess(box.command({"sha256sum", "end.pbm"})).wait(time_limit).output,
                       row.at("pbm_sha256"));
      }
    }
  }
}

TEST_CASE("every halo depth gives the same lattice and series") {
  std::vector<std::string> ways;
  for (const char* depth : {"1", "2", "3", "5", "8", "13", "100", "auto"}) {
    for (const char* stripes : {"--workers 1", "--stripes 31,29",
                                "--stripes 21,3,36 --resize-at 7:17,26,17 --resize-at 50:1,58,1 "
                                "--resize-at 61:20,20,20"}) {
      ways.push_back(fmt::format("--halo {} {}", depth, stripes));
    }
  }
  check_same(Sandbox(), "--size 70x60 --start hot --sweeps 101 --measure-every 3 --thermalize 10",
             ways);
}

TEST_CASE("boundaries jump over several one-row stripes, in both directions") {
  check_same(Sandbox(), "--size 36x40 --start hot --update heatbath --sweeps 30",
             {"--stripes 34,1,1,1,1,1,1 --resize-at 0:1,1,1,1,1,1,34 --resize-at 3:34,1,1,1,1,1,1 "
              "--resize-at 4:1,1,1,34,1,1,1 --resize-at 9:18,1,1,1,1,1,17 "
              "--resize-at 30:1,1,1,1,1,34,1"});
}

TEST_CASE("random resize histories give the same lattice and series") {
  Dice dice(19);
  std::vector<std::string> ways(12);
  for (std::string& way : ways) {
    const std::int64_t workers = dice.between(2, 8);
    way =
        fmt::format("--balance {} --halo {}",
                    dice.between(0, 1) == 0 ? "off" : "paper --resize-every 3", dice.between(1, 9));
    for (std::int64_t sweep = dice.between(0, 3); sweep <= 40; sweep += dice.between(1, 6)) {
      way += fmt::format(" --resize-at {}:{}", sweep, fmt::join(dice.heights(workers, 50, 1), ","));
    }
  }
  check_same(Sandbox(), "--size 130x50 --start hot --sweeps 40", ways);
}

TEST_CASE("halos and slices that need many pieces arrive whole") {
  check_same(Sandbox(), "--size 400000x60 --start hot --sweeps 9",
             {"--stripes 20,20,20 --halo 12 --resize-at 4:45,8,7"});
}

TEST_CASE("both balancers, under real and emulated load, leave the result alone") {
  check_same(Sandbox(), "--size 400 --sweeps 20000 --measure-every 7",
             {"--slowdown 1,8,2 --slowdown-at 9000:6,1,1", "--load 0,6 --load-at 12000:2,0",
              "--slowdown 1,100 --stripes 398,2",
              "--balance paper --resize-every 50 --epsilon 0.001 --slowdown 3,1,1,2"});
}

TEST_CASE("every known trajectory with clusters, on 1, 2, 3 and 7 workers") {
  const Sandbox box;
  for (const CsvRow& row : table("cluster-trajectories.csv")) {
    for (const int workers : {1, 2, 3, 7}) {
      const std::string options = fmt::format(
          "--size {}x{} --temperature {} --sweeps {} --seed {} --start {} --update swendsen-wang "
          "--local-sweeps {} --workers {} --balance off --snapshot end.pbm",
          row.at("width"), row.at("height"), row.at("temperature"), row.at("sweeps"),
          row.at("seed"), row.at("start"), row.at("local_sweeps"), workers);
      INFO(options);
      CHECK(box.summary(words(options)).text("final/energy") == row.at("final_energy"));
      CHECK_MENTIONS(box.shell("sha256sum end.pbm").output, row.at("pbm_sha256"));
    }
  }
}

TEST_CASE("with clusters, no resize, halo, balancer or parked worker changes a bit") {
  Dice dice(65);
  for (const char* local_sweeps : {"0", "1", "5"}) {
    std::vector<std::string> ways{"--node-rate 20,0.1,20,10,0.1", "--local-cluster 3 --explain",
                                  "--balance paper --resize-every 2 --slowdown 1,9,2"};
    for (int i = 0; i < 5; ++i) {
      const std::int64_t workers = dice.between(2, 12);
      ways.push_back(fmt::format("--balance off --halo {}", dice.between(1, 12)));
      for (std::int64_t sweep = dice.between(0, 3); sweep <= 40; sweep += dice.between(1, 6)) {
        ways.back() +=
            fmt::format(" --resize-at {}:{}", sweep, fmt::join(dice.heights(workers, 50, 1), ","));
      }
    }
    check_same(
        Sandbox(),
        fmt::format(
            "--size 130x50 --sweeps 40 --measure-every 2 --update swendsen-wang --local-sweeps {}",
            local_sweeps),
        ways);
  }
}

TEST_CASE("a cluster step sends one outline up each branch of the tree, and one answer down") {
  const Sandbox box;
  box.summary(
      words("--update swendsen-wang --size 400 --sweeps 3 --workers 6 --balance off --trace t.csv "
            "--timeline t.svg"));
  std::map<std::string, int> counts;
  for (const CsvRow& row : box.csv("t.csv")) {
    if (row.at("message") != "labels" && row.at("message") != "new_spins") continue;
    ++counts[row.at("message") + " " + row.at("from") + ">" + row.at("to")];
    CHECK(std::stoi(row.at("bytes")) < 3 * 400);
  }
  CHECK(counts.size() == 10);
  for (const std::string branch : {"2>1", "4>3", "6>5", "3>1", "5>1"}) {
    CHECK(counts["labels " + branch] == 3);
    CHECK(counts["new_spins " + std::string(branch.rbegin(), branch.rend())] == 3);
  }
  CHECK_MENTIONS(box.read("t.svg"), "new_spins");
}

TEST_CASE("a lattice of more than 2^32 spins") {
  const Sandbox box;
  const std::string frozen = "--size 65536x65540 --temperature 0.01 --sweeps 1 --workers 2";
  const JsonReader summary = box.summary(words(frozen));
  CHECK(summary.text("final/magnetization") == "4295229440");
  CHECK(summary.text("final/energy") == "-8590458880");
  CHECK(summary.number("observables/energy/mean") == -2);
}

TEST_CASE("observables agree with the exact table within their errors") {
  const Sandbox box;
  double squares = 0;
  int count = 0;
  for (const CsvRow& row : table("exact.csv")) {
    const bool large = row.at("width") == "1000";
    if (large && row.at("temperature").starts_with("2.26")) continue;  // would need days
    for (const char* update : {"metropolis", "heatbath"}) {
      const std::string options =
          fmt::format("--size {}x{} --temperature {} --update {} --seed {} --thermalize 2000 {}",
                      row.at("width"), row.at("height"), row.at("temperature"), update, count,
                      large ? "--sweeps 10000" : "--sweeps 100000 --workers 1");
      INFO(options);
      const JsonReader summary = box.summary(words(options));
      for (const std::string name : {"energy", "specific_heat"}) {
        const double exact = std::stod(row.at(name + "_per_spin"));
        const double error = summary.number("observables/" + name + "/error");
        const double pull = (summary.number("observables/" + name + "/mean") - exact) / error;
        CHECK(std::abs(summary.number("exact/" + name) - exact) < 1e-8);
        CHECK(std::abs(pull) < 4);
        CHECK(error < (summary.size("warnings") == 0 ? 0.05 : 0.15) * std::abs(exact));
        squares += pull * pull;
        ++count;
      }
    }
  }
  CHECK(squares / count == doctest::Approx(1).epsilon(0.25));
}
