#include "host/checkpoint/saves.hpp"

#include <sys/stat.h>

#include "tests/support/sandbox.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

struct SavedScan {
  explicit SavedScan(const Sandbox& box) : settings{.checkpoint = box.path("c"), .every = 0} {
    saves.begin({});
  }

  static PointList plan() {
    PointList job{{.lattice = {16, 16}, .sweeps = 50, .thermalize = 0}, {{{16, 16}}, {}}};
    for (int i = 0; i < 100; ++i) job.scan.temperatures.push_back(1 + i);
    return job;
  }

  // Its lattice and its bins tell the point and the sweep.
  static Save at(std::int64_t point, std::int64_t sweep) {
    Save save{{sweep},
              [=](const auto& take) { take(Bytes(32, static_cast<std::uint8_t>(point + sweep))); }};
    for (std::int64_t i = 0; i < sweep; ++i)
      save.progress.series.add({-4 * static_cast<double>(point + i), 2}, 1);
    return save;
  }

  void finish(std::int64_t point) {
    saves.keep(point, at(point, 50), true);
    saves.set_finished(point, result_of(at(point, 50), job.point(point)));
  }

  SaveSettings settings;
  PointList job = plan();
  Saves saves{
      settings, job, {{{{"scan", std::string(800, '1')}}}, {}, {}, {}, {}, {}, {}}, [](bool) {
        return Marks();
      }};
};

SavedJob read_scan(const std::string& name) {
  SavedJob job = read_job(name);
  job.become(SavedScan::plan(), false);
  return job;
}

ino_t inode_of(const std::string& name) {
  struct stat status {};
  REQUIRE(stat(name.c_str(), &status) == 0);
  return status.st_ino;
}

}  // namespace

TEST_CASE("a scan's save adds the same bytes to its file, however many points have finished") {
  const Sandbox box;
  SavedScan scan(box);
  const ino_t first = inode_of(box.path("c"));
  std::set<std::size_t> growths;
  for (std::int64_t point = 0; point < 50; ++point) {
    const std::string before = box.read("c");
    scan.saves.save(point, SavedScan::at(point, 7), SaveKind::checkpoint);
    CHECK(box.read("c").starts_with(before));
    growths.insert(box.read("c").size() - before.size());
    scan.finish(point);
  }
  CHECK(*growths.rbegin() - *growths.begin() <= 2);  // a larger point's number may take a byte more
  CHECK(inode_of(box.path("c")) == first);
}

TEST_CASE("a scan's file always holds each point's newest lattice and bins, and stays small") {
  Dice dice(70);
  const Sandbox box;
  SavedScan scan(box);
  std::map<std::int64_t, std::int64_t> sweeps;
  for (int turn = 0; turn < 300; ++turn) {
    const std::int64_t point = dice.between(0, 7);
    if (sweeps[point] == 50) continue;
    sweeps[point] = std::min<std::int64_t>(50, sweeps[point] + dice.between(1, 3));
    if (sweeps[point] == 50) scan.finish(point);
    if (sweeps[point] < 50)
      scan.saves.save(point, SavedScan::at(point, sweeps[point]), SaveKind::checkpoint);

    const SavedJob read = read_scan(box.path("c"));
    REQUIRE(read.saves.size() == sweeps.size());
    for (const auto& [number, sweep] : sweeps) {
      const Physics physics = scan.job.point(number);
      const Save save = read.saves.at(name_of(physics)).load();
      CHECK(save.progress == SavedScan::at(number, sweep).progress);
      CHECK(result_of(save, physics).final ==
            result_of(SavedScan::at(number, sweep), physics).final);
      CHECK(read.results.contains(number) == (sweep == 50));
    }
    CHECK(box.read("c").size() < 3 * 8 * 900);
  }
}

TEST_CASE("the file of a job of one holds one large lattice, however often it is saved") {
  const Sandbox box;
  const SaveSettings settings{.checkpoint = box.path("c"), .every = 0};
  const PointList job;
  Saves saves(settings, job, {}, [](bool) { return Marks(); });
  const Save save{{}, [](const auto& take) { take(Bytes(126'000)); }};
  saves.begin({{0, save}});
  for (int turn = 0; turn < 4; ++turn) {
    saves.save(0, save, SaveKind::checkpoint);
    CHECK(box.read("c").size() < 127'000);
  }
}

TEST_CASE("a save that breaks off leaves a scan's file whole, and a cut one loses only its end") {
  const Sandbox box;
  SavedScan scan(box);
  scan.finish(0);
  const std::string good = box.read("c");
  Save broken = SavedScan::at(1, 50);
  broken.lattice = [](const auto&) { throw std::logic_error("worker lost"); };
  CHECK_THROWS(scan.saves.keep(1, broken, true));
  CHECK(box.read("c") == good);

  scan.finish(1);
  const std::string whole = box.read("c");
  for (std::size_t size = good.size() + 1; size < whole.size(); size += 13) {
    box.write("cut", whole.substr(0, size));
    const SavedJob read = read_scan(box.path("cut"));
    CHECK(read.results.size() == 1);
    CHECK_MENTIONS(read.remarks.at(0), "cut short");
  }
}
