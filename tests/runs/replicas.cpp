// Whole jobs with replicas, and the files that each point of a job has.
#include <fmt/format.h>

#include <csignal>

#include "tests/support/cluster.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

void check_same_files(const Sandbox& box, const std::string& one, const std::string& other,
                      std::size_t count) {
  std::size_t found = 0;
  for (const auto& file : std::filesystem::directory_iterator(box.path(one))) {
    const std::string name = "/" + file.path().filename().string();
    CHECK_MESSAGE((box.read(one + name) == box.read(other + name)), name);
    ++found;
  }
  CHECK(found == count);
}

}  // namespace

TEST_CASE("each replica is the single run with its seed, and the series has their mean and error") {
  const Sandbox box;
  const std::string quench =
      "--size 16 --start hot --update heatbath --temperature 1.5 --sweeps 40000 --measure-every 2 ";
  const JsonReader job = box.summary(
      words(quench + "--replicas 3 --workers 20 --series q.csv --snapshot q.pbm --plot q.svg"));
  CHECK_MENTIONS(box.read("q.svg"), "from 3 replicas");
  std::vector<std::vector<CsvRow>> replicas;
  for (int i = 0; i < 3; ++i) {
    const std::string key = fmt::format("replicas/{}/", i);
    const JsonReader alone = box.summary(words(
        quench + "--workers 1 --series s.csv --snapshot s.pbm --seed " + job.text(key + "seed")));
    CHECK(job.text(key + "observables") == alone.text("observables"));
    CHECK((box.read(fmt::format("q-r{}.csv", i + 1)) == box.read("s.csv")));
    CHECK((box.read(fmt::format("q-r{}.pbm", i + 1)) == box.read("s.pbm")));
    replicas.push_back(box.csv("s.csv"));
  }
  const std::vector<CsvRow> means = box.csv("q.csv");
  REQUIRE(means.size() == 20000);
  for (const std::size_t row : {0, 5, 16383, 16384, 19999}) {
    CHECK(means[row].at("sweep") == std::to_string(2 * row + 2));
    for (const std::string key : {"energy", "magnetization", "abs_magnetization"}) {
      double sum = 0;
      double squares = 0;
      for (const std::vector<CsvRow>& one : replicas) {
        const double value = key.starts_with("abs_")
                                 ? std::abs(std::stod(one[row].at(key.substr(4))))
                                 : std::stod(one[row].at(key));
        sum += value;
        squares += value * value;
      }
      CHECK(std::stod(means[row].at(key)) == doctest::Approx(sum / 3));
      CHECK(std::stod(means[row].at(key + "_error")) ==
            doctest::Approx(std::sqrt(std::abs(squares - sum * sum / 3) / 6)));
    }
  }
}

TEST_CASE("a job grows by replicas and sweeps to what it would be afresh, with all its files") {
  const Sandbox box;
  for (const auto& [job, rows] :
       {std::pair<std::string, int>("--size 12 ", 1), {"--scan 2.2,2.5 --size 8,12 ", 4}}) {
    box.shell("rm -rf grown afresh c; mkdir grown afresh");
    box.summary(words(job + "--sweeps 2000 --checkpoint c --series grown/s.csv"));
    box.summary(words("--resume c --replicas 2 --workers 3"));
    CHECK(box.run(words("--resume c --replicas 5 --sweeps 9000 --max-time 0")).status == 3);
    const Outcome grown = box.run(words("--resume c --snapshot grown/f.pbm --json -"));
    const JsonReader afresh =
        box.summary(words(job + "--sweeps 9000 --replicas 5 --workers 1 --series afresh/s.csv "
                                "--snapshot afresh/f.pbm"));
    CHECK(grown.errors.find(".csv") == std::string::npos);
    const char* key = rows == 1 ? "observables" : "points";
    CHECK((JsonReader(grown.output).text(key) == afresh.text(key)));
    check_same_files(box, "grown", "afresh", 11 * static_cast<std::size_t>(rows));
    CHECK_MENTIONS(box.run(words("--resume c --replicas 4")).errors,
                   "the checkpoint has 5; give more");
  }
}

TEST_CASE("replicas share a target error, and more of them lower it") {
  const Sandbox box;
  const std::string run = "--size 8 --target-error energy=0.002 ";
  const JsonReader alone = box.summary(words(run));
  const JsonReader four = box.summary(words(run + "--replicas 4 --checkpoint c"));
  CHECK(four.text("target_met") == "true");
  CHECK(four.number("observables/energy/error") <= 0.002);
  CHECK(four.number("sweeps_done") < alone.number("sweeps_done") / 2);
  CHECK_MENTIONS(box.run(words(run + "--replicas 8 --checkpoint c --continue")).errors,
                 "the checkpoint has 4");
  const JsonReader grown = box.summary(words("--resume c --replicas 8"));
  CHECK(grown.text("parameters/target_error") == "energy=0.0014");
  CHECK(
      grown.text("observables") ==
      box.summary(words("--size 8 --target-error energy=0.0014 --replicas 8")).text("observables"));
}

TEST_CASE("a row with replicas is the job of its own seed, also for a user's model") {
  const Sandbox box;
  const std::string rest = " --model potts --size 8 --sweeps 20000 --replicas 3";
  const JsonReader scan = box.summary(words("--scan 1.2,1.4 --table t.csv" + rest));
  const JsonReader alone =
      box.summary(words("--temperature 1.4 --seed " + scan.text("points/1/seed") + rest));
  CHECK(alone.text("observables") == scan.text("points/1/observables"));
  CHECK(alone.text("starts_agree") == "true");
  CHECK(box.csv("t.csv").size() == 2);
}

TEST_CASE("a scan's first checkpoint knows of its series") {
  const Sandbox box;
  Subprocess host(box.host(
      words("--scan 2,3 --size 8 --sweeps 1e9 --series s.csv --checkpoint c --node-rate 0.1")));
  REQUIRE(eventually([&] { return !box.read("c").empty(); }));
  host.signal(SIGKILL);
  host.wait(time_limit);
  box.summary(words("--resume c --sweeps 100"));
  for (const char* file : {"s-8x8-T2.csv", "s-8x8-T3.csv"}) CHECK(box.csv(file).size() == 100);
}

TEST_CASE("replicas have no last lattice in common, but a picture each") {
  const Sandbox box;
  const JsonReader job =
      box.summary(words("--size 8 --replicas 2 --measure-every 0 --sweeps 9 --snapshot .png"));
  CHECK(job.text("final") == "{}");
  for (const char* picture : {"-r1.png", "-r2.png"})
    CHECK(box.read(picture).starts_with("\x89PNG"));
}

TEST_CASE("replicas that are stopped report what they have") {
  const Sandbox box;
  const Outcome outcome =
      box.run(words("--size 8 --sweeps 1e12 --replicas 3 --workers 2 --max-time 0.3"));
  CHECK(outcome.status == 3);
  CHECK_MENTIONS(outcome.output, "2 of 3 replicas");
}

TEST_CASE("a scan's series and snapshots are those of its single runs, whatever befalls it") {
  const Sandbox box;
  box.shell("mkdir calm rough");
  const std::string scan = "--scan 2,2.25,2.5 --size 16,24x8 --sweeps 6e4 ";
  const JsonReader calm = box.summary(words(scan + "--series calm/s.csv --snapshot calm/f.png"));
  box.summary(
      words("--size 24x8 --temperature 2.25 --sweeps 6e4 --series s.csv --snapshot f.png --seed " +
            calm.text("points/4/seed")));
  CHECK((box.read("calm/s-24x8-T2.25.csv") == box.read("s.csv")));
  CHECK((box.read("calm/f-24x8-T2.25.png") == box.read("f.png")));

  Subprocess host(
      box.host(words(scan + "--series rough/s.csv --snapshot rough/f.png --checkpoint c "
                            "--checkpoint-every 0.05 --node-rate 20,20")));
  REQUIRE(eventually([&] { return box.read("rough/s-16x16-T2.csv").size() > 100'000; }));
  box.signal_workers(SIGKILL);
  REQUIRE(eventually([&] { return box.read("rough/s-16x16-T2.5.csv").size() > 100'000; }));
  host.signal(SIGKILL);
  host.wait(time_limit);
  box.summary(words("--resume c --snapshot rough/f.png"));
  check_same_files(box, "rough", "calm", 12);

  box.write("rough/s-16x16-T2.25.csv", "sweep,mine\n");
  const Outcome outcome = box.run(words("--resume c --sweeps 7e4"));
  CHECK(outcome.status == 2);
  CHECK_MENTIONS(outcome.errors, "s-16x16-T2.25.csv: does not hold what this job has written");
  CHECK(box.read("rough/s-16x16-T2.25.csv") == "sweep,mine\n");
}
