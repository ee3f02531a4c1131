// The balancers on simulated clusters. Rates are shares of the nodes' summed rates.
#include <cmath>
#include <utility>

#include "tests/support/simulator.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

constexpr std::array sizes{2, 4, 16, 256};
constexpr double fast_core = 7500;  // MUps

// A sweep takes 4 ms.
Simulator cluster_of(int workers, std::uint64_t seed = 1) {
  return {{2000, std::int64_t{1000} * workers}, workers, 500, seed};
}

Link link_of(double megabits) { return {1e-4, 8e-6 / megabits}; }

Simulator linked_cluster(int workers, std::int64_t rows) {
  Simulator cluster({2000, rows}, workers, 270);
  cluster.has_network = true;
  for (Simulator::Node& node : cluster.nodes) node.link = link_of(10);
  return cluster;
}

}  // namespace

TEST_CASE("adaptive leaves equal nodes alone, and hardly heeds 10% noise") {
  for (const int workers : sizes) {
    INFO(workers, " workers");
    Simulator calm = cluster_of(workers);
    CHECK(calm.run_for(5) > 0.97);
    CHECK(calm.resizes == 0);
    Simulator noisy = cluster_of(workers);
    noisy.noise = 0.1;
    CHECK(noisy.run_for(10) > 0.8);
    CHECK(noisy.resizes < 10);
    CHECK(noisy.team_changes == 0);
  }
}

TEST_CASE("adaptive follows a step, both ways, and then rests") {
  for (const int workers : sizes) {
    Simulator cluster = cluster_of(workers);
    cluster.run_for(1);
    for (const double mups : {250, 500, 50, 500}) {
      INFO(workers, " workers, ", mups, " MUps");
      cluster.nodes[1].mups = mups;
      cluster.run_for(workers < 256 ? 0.8 : 2);
      const int resizes = cluster.resizes;
      CHECK(cluster.run_for(2) > 0.96);
      CHECK(cluster.resizes <= resizes + 1);
    }
  }
}

TEST_CASE("adaptive follows a drift") {
  for (const int workers : sizes) {
    Simulator cluster = cluster_of(workers);
    cluster.at_each_epoch = [&](double now, std::int64_t) {
      cluster.nodes[0].mups = 500 * std::exp(-now / 10);
    };
    CHECK_MESSAGE(cluster.run_for(10) > 0.92, workers, " workers");
  }
}

TEST_CASE("adaptive ignores spikes") {
  for (const int workers : sizes) {
    Simulator cluster = cluster_of(workers);
    cluster.at_each_epoch = [&](double, std::int64_t sweep) {
      cluster.nodes[1].mups = sweep % 200 == 199 ? 100 : 500;
    };
    cluster.run_for(10);
    CHECK_MESSAGE(cluster.resizes == 0, workers, " workers");
  }
}

TEST_CASE("one freeze parks nobody for long") {
  for (const std::int64_t when : {0, 3, 40, 400}) {
    Simulator cluster = cluster_of(4);
    bool has_frozen = false;
    cluster.at_each_epoch = [&](double, std::int64_t sweep) {
      cluster.nodes[1].mups = sweep >= when && !std::exchange(has_frozen, true) ? 5 : 500;
    };
    cluster.run_to(when + 300);
    CHECK_MESSAGE(cluster.run_for(1) > 0.96, "at sweep ", when);
  }
}

TEST_CASE("adaptive makes no move that cannot repay its cost") {
  Simulator cluster = linked_cluster(2, 20000);
  cluster.last_sweep = 15;
  cluster.run_to(0);
  cluster.nodes[1].mups = 200;
  cluster.run_to(10);
  CHECK(cluster.resizes == 0);
  CHECK_MENTIONS(cluster.last_reason, "would not repay");

  Simulator longer = linked_cluster(2, 20000);
  longer.run_to(0);
  longer.nodes[1].mups = 200;
  longer.run_to(100);
  CHECK(longer.resizes == 1);
}

TEST_CASE("adaptive moves at its first decision, however long the user's period") {
  Simulator cluster = cluster_of(2);
  cluster.settings.resize_every = 2000;
  cluster.run_to(0);
  cluster.nodes[1].mups = 250;
  cluster.run_to(2000);
  CHECK(cluster.resizes == 1);
}

TEST_CASE("adaptive honours an epsilon that is given") {
  Simulator cluster = cluster_of(2);
  cluster.settings.epsilon = 0.2;
  cluster.run_to(0);
  cluster.nodes[1].mups = 350;
  cluster.run_for(1);
  CHECK(cluster.resizes == 0);
  CHECK_MENTIONS(cluster.last_reason, "epsilon");
}

TEST_CASE(
    "when an owner returns, the starved worker is parked at once, and recalled when he leaves") {
  for (const int workers : {2, 4, 16}) {
    INFO(workers, " workers");
    Simulator cluster({4000, std::int64_t{2000} * workers}, workers, fast_core);
    cluster.run_for(2);
    cluster.nodes[1].load = 68;  // one ordinary process, against nice 19
    CHECK(cluster.run_for(5) > 0.85);
    CHECK(cluster.is_parked(1));
    CHECK(cluster.team_changes == 1);
    cluster.nodes[1].load = 0;
    cluster.run_for(1);
    CHECK(cluster.run_for(1) > 0.95);
    CHECK_FALSE(cluster.is_parked(1));
  }
}

TEST_CASE("an emulated node that all but stops costs half a second") {
  Simulator cluster({2000, 2000}, 4, 100);
  cluster.at_each_epoch = [&](double, std::int64_t sweep) {
    cluster.nodes[2].mups = sweep < 150 ? 100 : 1.4;
  };
  const double rate = cluster.run_to(450);
  CHECK(cluster.now() * (1 - rate) < 0.5);
}

TEST_CASE("adaptive keeps up with load that keeps moving, and better than the paper's balancer") {
  const auto rate = [](std::int64_t every, BalanceSettings settings) {
    Simulator cluster({2000, 3200}, 16, 35);
    cluster.settings = std::move(settings);
    Dice dice(5);
    cluster.at_each_epoch = [&, next = std::int64_t{0}](double, std::int64_t sweep) mutable {
      if (sweep < next) return;
      next += every;
      for (Simulator::Node& node : cluster.nodes) node.mups = 20 + 30 * dice.uniform();
    };
    return cluster.run_to(1000);
  };
  CHECK(rate(25, {}) > 0.92);
  CHECK(rate(100, {}) > 0.955);
  for (const std::int64_t every : {10, 25, 100})
    CHECK(rate(every, {}) > rate(every, {Balance::paper, 2, 0.005, {}, {}, {}}));
}

TEST_CASE(
    "under bursts of real load, adaptive gains where it can and loses little where it cannot") {
  const auto rate = [](double burst_seconds, Balance mode) {
    Simulator cluster({4000, 4000}, 4, 2000);
    cluster.settings.mode = mode;
    std::vector<Dice> dice{Dice(1), Dice(2), Dice(3), Dice(4)};
    std::vector<double> ends(4);
    cluster.at_each_epoch = [&](double now, std::int64_t) {
      for (int i = 0; i < 4; ++i) {
        if (now < ends[i]) continue;
        const bool begins = cluster.nodes[i].load == 0 && now > 0;
        cluster.nodes[i].load = begins ? static_cast<double>(dice[i].between(1, 3)) : 0;
        ends[i] = now - (begins ? 1 : 3) * burst_seconds * std::log(1 - dice[i].uniform());
      }
    };
    return cluster.run_for(60);
  };
  for (const double seconds : {0.02, 0.05, 0.1})
    CHECK(rate(seconds, Balance::adaptive) > 0.9 * rate(seconds, Balance::off));
  CHECK(rate(0.3, Balance::adaptive) > 0.72);
  CHECK(rate(3, Balance::adaptive) > 0.9);
}

TEST_CASE("beside steady load, adaptive uses what is left of the CPUs") {
  for (const std::int64_t side : {2000, 8000}) {
    for (const double load : {0, 1, 3, 9}) {
      Simulator cluster({side, side}, 2, fast_core);
      cluster.nodes[1].load = load;
      cluster.run_for(1);
      CHECK_MESSAGE(cluster.run_for(10) > (side == 2000 ? 0.9 : 0.95), side, ", k = ", load);
    }
  }
}

TEST_CASE("a node with a thin link is parked alone, and is recalled when the link is mended") {
  for (const double megabits : {1.0, 0.5}) {
    for (const double healthy_seconds : {0, 5}) {
      INFO(megabits, " Mbit/s after ", healthy_seconds, " s");
      Simulator cluster = linked_cluster(4, 2000);
      if (healthy_seconds > 0) cluster.run_for(healthy_seconds);
      cluster.nodes[2].link = link_of(megabits);
      if (healthy_seconds > 0) cluster.run_for(6);
      CHECK(cluster.run_for(5) > 0.97 * 3 / 4);
      CHECK(cluster.stripes().active() == std::vector{0, 1, 3});
      CHECK(cluster.team_changes == (healthy_seconds > 0 ? 1 : 0));
      cluster.nodes[2].link = link_of(10);
      cluster.run_for(20);
      CHECK(cluster.run_for(2) > 0.97);
    }
  }
}

TEST_CASE("on even links no node is blamed, be the nodes equal or mixed") {
  for (const int workers : {4, 16}) {
    for (const double spread : {0.0, 0.6}) {
      Simulator cluster = linked_cluster(workers, std::int64_t{300} * workers);
      for (int i = 0; i < workers; ++i) cluster.nodes[i].mups *= 1 - spread * (i % 4) / 3;
      cluster.run_for(2);
      CHECK_MESSAGE(cluster.run_for(5) > 0.95, workers, " workers");
      CHECK(cluster.team_changes == 0);
    }
  }
}

TEST_CASE("256 and 1,024 mixed workers reach 98% of their summed rates") {
  for (const int workers : {256, 1024}) {
    const std::int64_t side = std::int64_t{200} * workers;
    Simulator cluster({side, side}, workers, 100);
    Dice dice(6);
    for (Simulator::Node& node : cluster.nodes) node.mups *= 0.25 + 0.75 * dice.uniform();
    cluster.run_to(10);
    CHECK(cluster.run_to(50) > 0.98);
    CHECK(cluster.team_changes == 0);
  }
}

TEST_CASE("a small lattice soon gets one worker, and another if load comes to that one") {
  Simulator cluster({64, 64}, 4, 2000);
  CHECK(cluster.run_for(1) > 0.95 / 4);
  REQUIRE(cluster.stripes().active().size() == 1);
  const int lone = cluster.stripes().active().front();
  cluster.nodes[lone].load = 3;
  cluster.run_for(0.5);
  CHECK(cluster.is_parked(lone));
  CHECK(cluster.run_for(1) > 0.97 / 3.25);
}

TEST_CASE("a small lattice ends up on the free worker, whichever looked faster at first") {
  for (const std::int64_t side : {16, 128, 256, 1000}) {
    for (const int loaded : {0, 1}) {
      Simulator cluster({side, side}, 2, std::min(fast_core, 30 * static_cast<double>(side)));
      cluster.nodes[loaded].load = 9;
      cluster.run_for(0.5);
      CHECK_MESSAGE(cluster.is_parked(loaded), side);
    }
  }
}

TEST_CASE("the first stripes already follow the speeds, unless those differ only by noise") {
  Simulator cluster = cluster_of(4);
  cluster.run_to(0);
  CHECK(cluster.stripes().heights() == Heights(4, 1000));
  Simulator mixed = cluster_of(4);
  mixed.nodes[2].mups = 5;
  CHECK(mixed.run_to(50) > 0.95);
}

TEST_CASE("a worker that is too slow for a single row is parked alone") {
  for (const int workers : {3, 4, 16}) {
    Simulator cluster = cluster_of(workers);
    cluster.nodes.back().mups = 0.15;
    cluster.run_to(200);
    CHECK(std::ssize(cluster.stripes().active()) == workers - 1);
    CHECK(cluster.is_parked(workers - 1));
  }
}

TEST_CASE("a change that did not pay is undone, and tried again from time to time") {
  Simulator cluster({512, 512}, 2, fast_core);
  cluster.exchange = 1e-3;  // which a lone worker cannot see, and soon forgets
  std::vector<double> tries;
  bool was_alone = false;
  cluster.at_each_epoch = [&](double now, std::int64_t) {
    const bool is_alone = cluster.is_parked(0) || cluster.is_parked(1);
    if (std::exchange(was_alone, is_alone) && !is_alone) tries.push_back(now);
  };
  CHECK(cluster.run_for(200) > 0.98 / 2);
  REQUIRE(tries.size() >= 3);
  CHECK(tries[2] - tries[1] > 5);
}
