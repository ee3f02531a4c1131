#include "host/team/placement.hpp"

#include "host/support/exit_status.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

struct Settings {
  std::optional<int> workers;
  std::int64_t rows = 1000;
  Slots slots = {};
};

std::string placed(const Settings& settings, const std::string& names) {
  std::vector<pvm::Node> nodes;
  for (const char name : names) nodes.push_back({{name}});
  std::string placement;
  for (const pvm::Node& node :
       place_workers(settings.workers, settings.rows, nodes, 6, settings.slots))
    placement += node.name;
  return placement;
}

}  // namespace

TEST_CASE("by default: a worker per node, or per CPU of a lone node, but no more than rows") {
  Settings settings;
  CHECK(placed(settings, "abc") == "abc");
  CHECK(placed(settings, "a") == "aaaaaa");
  settings.rows = 4;
  CHECK(placed(settings, "a") == "aaaa");
}

TEST_CASE("nodes get equally many workers, with neighbouring stripes together") {
  Settings settings;
  settings.workers = 7;
  CHECK(placed(settings, "abc") == "aaabbcc");
  settings.workers = 257;
  CHECK_THROWS_AS(placed(settings, "a"), BadInput);
}

TEST_CASE("no node gets more workers than slots while another has some free") {
  CHECK(placed({.workers = 5, .slots = {{"a", 1}, {"b", 4}, {"c", 2}}}, "abc") == "abbcc");
  CHECK(placed({.workers = 9, .slots = {{"a", 1}, {"b", 4}, {"c", 2}}}, "abc") == "aabbbbbcc");
}

TEST_CASE("a node without slots takes what those with slots cannot") {
  CHECK(placed({.workers = 6, .slots = {{"b", 3}, {"c", 1}}}, "abc") == "aaabbc");
}

TEST_CASE("a lattice beyond the memory is refused") {
  const Rooms workers(2, {"a", {1'000'000'000, INT64_MAX}});
  CHECK_NOTHROW(check_memory(workers, {{{80000, 80000}}}, {}));
  CHECK_THROWS_AS(check_memory(workers, {{{90000, 90000}}}, {}), BadInput);
}

TEST_CASE("a scan's lattice must fit each worker, unless it is split among them") {
  Rooms workers(8, {"a", {INT64_MAX, INT64_MAX}});
  workers[5].second.own = 28 << 20;
  PointList job{{.update = Update::swendsen_wang},
                {{{16, 16}, {1024, 1024}, {8192, 8192}}, {1, 2}}};
  CHECK_NOTHROW(check_memory(workers, job, {}));
  job.scan.temperatures.resize(9);
  CHECK_THROWS_WITH(check_memory(workers, job, {}), doctest::Contains("--size 1024x1024: "));
}

TEST_CASE("workers share their computer's memory, and each has its own limit") {
  const Lattice lattice{8192, 100'000};  // 1 KB a row
  const Room plenty{INT64_MAX, INT64_MAX};
  const Room shared{64 << 20, INT64_MAX};
  const Capacity capacity = capacity_of(
      {{"a", shared}, {"a", shared}, {"b", {INT64_MAX, 44 << 20}}, {"c", plenty}}, lattice);
  CHECK(capacity.rows == Heights{31744, 31744, 18848, 100'000});
  CHECK(capacity.halo == 76);
  CHECK_THROWS_WITH(capacity_of({{"a", shared}, {"a", shared}}, lattice),
                    doctest::Contains("can hold 65 MB"));
}
