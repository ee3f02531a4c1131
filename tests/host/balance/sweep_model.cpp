#include "host/balance/sweep_model.hpp"

#include <cmath>
#include <numeric>

#include "tests/support/testing.hpp"

using namespace ising;

namespace {

SweepModel pair_of(double speed) { return {{2000, 1000}, {}, {{speed}, {speed}}}; }

SweepModel random_cluster(Dice& dice, int workers) {
  SweepModel model{{2 * dice.between(8, 2000), 2 * dice.between(8, 2000)}, {}, {}};
  for (int i = 0; i < workers; ++i) {
    model.workers.push_back({.speed = 1e6 * std::pow(100, -dice.uniform()),
                             .stall = dice.between(0, 4) == 0 ? 0.1 * dice.uniform() : 0,
                             .node = i,
                             .link = {1e-4, dice.between(0, 4) == 0 ? 1e-5 : 1e-8}});
  }
  return model;
}

}  // namespace

TEST_CASE("the terms of a sweep's time") {
  SweepModel model = pair_of(1e5);
  model.exchange = 1e-4;
  model.workers[1] = {.speed = 5e4, .stall = 0.02, .node = 1, .link = {1e-3, 1e-5}};
  const SweepTime time = model.time({600, 400}, 4);
  CHECK(time.computing == doctest::Approx(400 / 5e4));
  CHECK(1e3 * time.ghosts == doctest::Approx(3 / 50.0));
  CHECK(1e3 * time.exchanges == doctest::Approx(0.05 + 1e3 * tuning::edge_seconds));
  CHECK(time.stalls == doctest::Approx(0.01 * tuning::stall_share));
  CHECK(1e3 * time.links == doctest::Approx(0.5 + 10 - (400 + 3 - 8) / 50.0));
  CHECK(model.time({1000, 0}).total() == doctest::Approx(0.01));

  model.workers[1].node = 0;
  CHECK(model.time({600, 400}, 4).links == 0);
}

TEST_CASE("the halo is about as deep as sqrt(2 X s), and no deeper than it may be") {
  SweepModel model = pair_of(25e6);
  model.exchange = 200e-6;
  CHECK(static_cast<double>(model.time({500, 500}).depth) == doctest::Approx(100).epsilon(0.3));
  CHECK(model.time({993, 7}).depth <= 7);
  model.halo = 50;
  CHECK(model.time({500, 500}).depth == 50);
  CHECK(model.time({997, 3}).depth == 3);
  CHECK(pair_of(100).time({500, 500}).depth == 1);
}

TEST_CASE("beside load, the halo deepens") {
  SweepModel model = pair_of(4e6);
  const std::int64_t free = model.time({500, 500}).depth;
  model.workers[1].stall = 0.012;
  CHECK(model.time({500, 500}).depth > 3 * free);
}

TEST_CASE("the best heights fill the lattice, and no single row is better placed elsewhere") {
  Dice dice(2);
  for (int trial = 0; trial < 500; ++trial) {
    SweepModel model = random_cluster(dice, static_cast<int>(dice.between(1, 8)));
    model.halo = 1;
    std::vector<int> all(model.workers.size());
    std::iota(all.begin(), all.end(), 0);
    const Heights best = model.best_heights(all);
    REQUIRE(Partition(best).rows() == model.lattice.height);
    REQUIRE(Partition(best).active() == all);
    Heights other = best;
    --other[dice.between(0, all.back())];
    ++other[dice.between(0, all.back())];
    if (Partition(other).active() == all)
      REQUIRE(model.time(best).computing <= model.time(other).computing * (1 + 1e-9));
  }
}

TEST_CASE("the best team is nearly always as good as the best of all subsets") {
  Dice dice(3);
  constexpr int workers = 6;
  int misses = 0;
  for (int trial = 0; trial < 300; ++trial) {
    const SweepModel model = random_cluster(dice, workers);
    const auto seconds = [&](const std::vector<int>& team) {
      const Heights heights = model.best_heights(team);
      REQUIRE(Partition(heights).rows() == model.lattice.height);
      return model.time(heights).total();
    };
    double least = HUGE_VAL;
    for (int members = 1; members < 1 << workers; ++members) {
      std::vector<int> team;
      for (int i = 0; i < workers; ++i) {
        if ((members >> i & 1) != 0) team.push_back(i);
      }
      least = std::min(least, seconds(team));
    }
    misses += seconds(model.best_team()) > 1.03 * least ? 1 : 0;
  }
  CHECK(misses <= 9);
}

TEST_CASE("a resize costs the time of its longest move") {
  SweepModel model = pair_of(1e5);
  CHECK(model.cost({500, 500}, {500, 500}) == 0);
  CHECK(model.cost({500, 500}, {900, 100}) < 1e-3);
  model.workers[1] = {.speed = 1e5, .node = 1, .link = {0, 1e-5}};
  CHECK(model.cost({500, 500}, {900, 100}) == doctest::Approx(400 * 250 * 1e-5).epsilon(0.001));
}

TEST_CASE("through a hub, every other node's halos share one link") {
  SweepModel model{{2000, 1000}, 1, {}};
  for (int node = 0; node < 5; ++node)
    model.workers.push_back({.speed = 1e9, .node = node, .link = {0, 1e-6}});
  const Heights equal(5, 200);
  const double direct = model.time(equal).links;
  model.hub_seconds_per_byte = 1e-6;
  CHECK(model.time(equal).links / direct == doctest::Approx(4).epsilon(0.01));
  CHECK(model.time({500, 500, 0, 0, 0}).links / direct == doctest::Approx(1).epsilon(0.01));
}
