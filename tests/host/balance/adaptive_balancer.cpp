// The balancers in simulated time.
#include <functional>
#include <numeric>
#include <utility>

#include "host/balance/parking_record.hpp"
#include "tests/support/deciding.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

// Like the host, it orders each period before it has decided on the one before.
class Cluster {
 public:
  explicit Cluster(int workers, std::unique_ptr<Balancer> balancer = make_adaptive_balancer({}))
      : speeds(workers, 1e6),
        partition(equal_heights(workers, 1000L * workers)),
        ordered_(partition),
        balancer_(std::move(balancer)) {}

  void run(
      int periods, const std::function<void(int)>& before_each = [](int) {}) {
    for (int k = 0; k < periods; ++k) {
      before_each(k);
      const Period period = sweep(std::exchange(ordered_, partition));
      for (int i = 0; i < partition.workers(); ++i) {
        if (partition.stripe(i).empty() && k % 5 == 0 && balancer_->wants_probe(i))
          balancer_->probed(i, times_for(i, 1000));
      }
      const Decision decision = decide(*balancer_, period, {partition, sweeps_left});
      REQUIRE_FALSE(decision.reason.empty());
      REQUIRE(decision.reason.find_first_of(",\"") == std::string::npos);
      REQUIRE(Partition(decision.heights).rows() == partition.rows());
      last_reason = decision.reason;
      if (!decision.resize) continue;
      partition = Partition(decision.heights);
      ++resizes;
    }
  }

  // The rate on the present stripes, as a share of eq. (8)'s.
  double efficiency() const {
    double longest = 0;
    for (const int i : partition.active()) {
      longest = std::max(longest, static_cast<double>(partition.stripe(i).count()) / speeds[i]);
    }
    return static_cast<double>(partition.rows()) /
           std::accumulate(speeds.begin(), speeds.end(), 0.0) / longest;
  }

  std::vector<double> speeds;  // rows a second
  double noise = 0;
  double lone_speedup = 1;     // of a worker that has all the rows
  bool loaded = true;          // or else slow by nature, without waiting for its CPU
  bool paper_can_see = false;  // otherwise a worker loses its time while it wakes
  double seconds_per_move = 1e-3;
  std::function<double(const Partition&)> stalls = [](const Partition&) { return 0; };
  std::int64_t sweeps_left = 1'000'000;
  Partition partition;
  int resizes = 0;
  std::string last_reason;

 private:
  Times times_for(int worker, double work, double speedup = 1) {
    const double seconds = work / speeds[worker] / speedup * std::exp(noise * dice_.normal());
    const double cpu = loaded ? std::min(seconds, work / 1e6) : seconds;
    return {.computing = paper_can_see ? seconds : cpu,
            .cpu = cpu,
            .queued = seconds - cpu,
            .work = work};
  }

  Period sweep(const Partition& stripes) {
    Period period{0, 40, 1, stripes};
    const double speedup = stripes.active().size() == 1 ? lone_speedup : 1;
    for (const int i : stripes.active()) {
      period.times[i] = times_for(i, 40 * static_cast<double>(stripes.stripe(i).count()), speedup);
    }
    const double seconds = period.most(&Times::busy) * (1 + stalls(stripes));
    for (const int i : stripes.active()) {
      period.times[i].exchanging = seconds - period.times[i].computing;
      if (swept_ && *swept_ != stripes) period.times[i].resizing = seconds_per_move;
    }
    swept_ = stripes;
    return period;
  }

  Partition ordered_;
  std::optional<Partition> swept_;
  std::unique_ptr<Balancer> balancer_;
  Dice dice_{17};
};

constexpr std::array sizes{2, 4, 16, 256};

}  // namespace

TEST_CASE("adaptive never resizes a homogeneous machine, with 10% noise or without") {
  for (const int workers : sizes) {
    for (const double noise : {0.0, 0.1}) {
      Cluster cluster(workers);
      cluster.noise = noise;
      cluster.run(500);
      CHECK_MESSAGE(cluster.resizes == 0, workers, " workers");
    }
  }
}

TEST_CASE("adaptive follows a step within five periods, both ways, and then rests") {
  for (const int workers : sizes) {
    INFO(workers, " workers");
    Cluster cluster(workers);
    cluster.run(20);
    for (const double speed : {1e5, 1e6, 5e5}) {
      cluster.speeds[1] = speed;
      cluster.run(5);
      CHECK(cluster.efficiency() > 0.98);
      const int resizes = cluster.resizes;
      cluster.run(100);
      CHECK(cluster.resizes == resizes);
    }
  }
}

TEST_CASE("adaptive converges under 10% noise, and does not oscillate") {
  for (const int workers : sizes) {
    INFO(workers, " workers");
    Cluster cluster(workers);
    cluster.noise = 0.1;
    Dice dice(18);
    for (double& speed : cluster.speeds) speed *= 0.7 + 0.3 * dice.uniform();
    cluster.speeds[0] = 2e5;
    cluster.run(6);
    CHECK(cluster.efficiency() > 0.65);
    cluster.run(94);
    CHECK(cluster.efficiency() > 0.88);
    const int resizes = cluster.resizes;
    cluster.run(400);
    CHECK(cluster.resizes <= resizes + 4);  // a small correction in a hundred periods
    CHECK(cluster.efficiency() > 0.88);
    CHECK(cluster.partition.active().size() == workers);
  }
}

TEST_CASE("adaptive follows a drift") {
  for (const int workers : sizes) {
    Cluster cluster(workers);
    double worst = 1;
    cluster.run(400, [&](int) {
      cluster.speeds[0] *= 0.997;
      worst = std::min(worst, cluster.efficiency());
    });
    CHECK_MESSAGE(worst > 0.88, workers, " workers");
    CHECK(cluster.resizes < 60);
  }
}

TEST_CASE("adaptive ignores spikes") {
  for (const int workers : sizes) {
    Cluster cluster(workers);
    cluster.noise = 0.02;
    cluster.run(300, [&](int k) { cluster.speeds[1] = k % 10 == 9 ? 1e5 : 1e6; });
    CHECK(cluster.resizes == 0);
  }
}

TEST_CASE("adaptive makes no move that cannot repay its cost") {
  Cluster ending(2);
  ending.speeds[1] = 5e5;
  ending.sweeps_left = 3;
  ending.run(10);
  CHECK(ending.resizes == 0);
  CHECK_MENTIONS(ending.last_reason, "would not repay");

  Cluster costly(2);
  costly.seconds_per_move = 30;
  costly.speeds[1] = 5e5;
  costly.run(10);
  costly.speeds[1] = 7e5;
  costly.run(50);
  CHECK(costly.resizes == 1);
}

TEST_CASE("adaptive honours an epsilon that is given") {
  Cluster cluster(2, make_adaptive_balancer(0.2));
  cluster.speeds[1] = 7e5;
  cluster.run(30);
  CHECK(cluster.resizes == 0);
  CHECK_MENTIONS(cluster.last_reason, "epsilon");
}

TEST_CASE(
    "a worker that holds the others up is parked, seldom retried, and recalled when it recovers") {
  for (const int workers : sizes) {
    INFO(workers, " workers");
    Cluster cluster(workers);
    cluster.speeds[1] = 1e5;
    cluster.stalls = [&](const Partition& a) {
      return a.stripe(1).empty() || cluster.speeds[1] > 1e5 ? 0 : 0.5;
    };
    cluster.run(8);
    CHECK(cluster.partition.stripe(1).empty());

    int tried = 0;
    cluster.run(1000, [&](int) { tried += cluster.partition.stripe(1).empty() ? 0 : 1; });
    CHECK((tried > 0) == (workers < 256));  // among so many, it could not shorten a sweep
    CHECK(tried < 30);

    cluster.speeds[1] = 1e6;
    cluster.run(4);
    CHECK(cluster.efficiency() > 0.98);
  }
}

TEST_CASE("a parking that does not pay is undone, and not soon repeated") {
  Cluster cluster(4);
  cluster.speeds[1] = 5e5;
  cluster.stalls = [](const Partition&) { return 0.6; };  // a slow network, whoever works
  cluster.run(150);
  CHECK(cluster.efficiency() > 0.98);
  CHECK(cluster.resizes == 3);
}

TEST_CASE(
    "the paper's balancer converges in one step on load that it sees, and never on other load") {
  for (const int workers : sizes) {
    for (const bool visible : {true, false}) {
      Cluster cluster(workers, make_paper_balancer(0.1 / workers));
      cluster.paper_can_see = visible;
      cluster.speeds[1] = 1e5;
      cluster.run(1);
      CHECK((cluster.efficiency() > 0.98) == visible);
    }
  }
}

TEST_CASE("where communication outweighs the work, equal workers are parked and seldom retried") {
  Cluster cluster(2);
  cluster.stalls = [](const Partition& a) { return a.active().size() > 1 ? 3 : 0; };
  cluster.run(5);
  REQUIRE(cluster.partition.active().size() == 1);
  int tried = 0;
  cluster.run(1000, [&](int) { tried += cluster.partition.active().size() > 1 ? 1 : 0; });
  CHECK(tried > 0);
  CHECK(tried < 25);

  // When load comes to the one that was left, the other takes over.
  const int lone = cluster.partition.active().at(0);
  cluster.speeds[lone] = 1e5;
  cluster.run(12);
  CHECK(cluster.partition.stripe(lone).empty());
}

TEST_CASE("a worker that is too slow for a single row is parked alone") {
  for (const int workers : {3, 4, 16}) {
    Cluster cluster(workers);
    cluster.loaded = false;
    cluster.speeds.back() = 300;
    cluster.run(40, [&](int) { REQUIRE(std::ssize(cluster.partition.active()) >= workers - 1); });
    CHECK(cluster.partition.stripe(workers - 1).empty());
  }
}

TEST_CASE("one hiccup parks nobody") {
  for (int when = 0; when < 8; ++when) {
    Cluster cluster(2);
    cluster.run(
        20, [&](int k) { cluster.stalls = [=](const Partition&) { return k == when ? 30 : 0; }; });
    CHECK(cluster.resizes == 0);
  }
}

TEST_CASE("slow but healthy nodes are not blamed for what communication costs them all") {
  for (const int workers : {16, 64}) {
    Cluster cluster(workers);
    cluster.loaded = false;
    cluster.noise = 0.01;
    cluster.stalls = [](const Partition&) { return 0.15; };
    for (int i = 0; i < workers; ++i) cluster.speeds[i] *= 1 - 0.75 * i / workers;
    cluster.run(300, [&](int) { REQUIRE(cluster.partition.active().size() == workers); });
    CHECK(cluster.efficiency() > 0.98);
  }
}

TEST_CASE("one long stall does not park a loaded worker") {
  for (int when = 10; when < 14; ++when) {
    Cluster cluster(2);
    cluster.speeds[1] = 1e5;
    cluster.run(40, [&](int k) {
      cluster.stalls = [=](const Partition&) { return k == when ? 10 : 0; };
      REQUIRE(cluster.partition.active().size() == 2);
    });
  }
}

TEST_CASE("a parking that was undone by bad luck does not keep a harmful worker") {
  Cluster cluster(2);
  cluster.speeds[1] = 1e5;
  double stall = 0.5;
  cluster.stalls = [&](const Partition& a) { return a.stripe(1).empty() ? 1 : stall; };
  cluster.run(25);
  REQUIRE(cluster.resizes == 3);  // shrunk, parked, and taken back
  stall = 7;
  cluster.run(6);
  CHECK(cluster.partition.stripe(1).empty());
}

TEST_CASE("a loaded worker is not kept for one lucky time slice, in place of a free one") {
  const auto balancer = make_adaptive_balancer({});
  const Partition halves({500, 500});
  const auto decide_on = [&](double cpu, double queued, double seconds) {
    Period period{0, 10, 8, halves};
    period.times[0] = {.computing = 1e-3, .exchanging = seconds - 1e-3, .cpu = 1e-3, .work = 5e3};
    period.times[1] = {
        .computing = cpu, .exchanging = seconds - cpu, .cpu = cpu, .queued = queued, .work = 5e3};
    return decide(*balancer, period, {halves, 1'000'000});
  };
  Decision decision = decide_on(1e-3, 0.079, 0.08);
  for (int k = 0; k < 4 && !(decision.resize && Partition(decision.heights).active().size() == 1);
       ++k)
    decision = decide_on(0.6e-3, 0, 0.02);
  CHECK(decision.heights == Heights{1000, 0});
}

TEST_CASE("a worker that is parked although it is much the faster is recalled at once") {
  ParkingRecord record;
  record.park(9, 5, 0);
  CHECK(record.fast_enough(9));
}

TEST_CASE("near the break-even, one worker or two are used as their speeds change") {
  Cluster cluster(2);
  cluster.stalls = [&](const Partition& a) {
    return a.active().size() > 1 ? 1.2e-6 * cluster.speeds[0] : 0;
  };
  cluster.run(20);
  REQUIRE(cluster.partition.active().size() == 1);  // 2 ms a sweep, against 2.2
  cluster.speeds = {6e5, 6e5};
  cluster.run(8);
  CHECK(cluster.partition.active().size() == 2);  // 2.9 ms, against 3.3
}

TEST_CASE("just above the break-even, a lone worker is tried once, and kept if it is quicker") {
  for (const double stall : {0.75, 0.85, 0.95}) {
    for (const bool quicker : {true, false}) {
      INFO("two workers take ", 1 + stall, " ms a sweep, and one takes ", quicker ? 1.6 : 2);
      Cluster cluster(2);
      cluster.lone_speedup = quicker ? 1.25 : 1;
      cluster.stalls = [=](const Partition& a) { return a.active().size() > 1 ? stall : 0; };
      cluster.run(80);
      CHECK(cluster.partition.active().size() == (quicker ? 1 : 2));
      CHECK(cluster.resizes == (quicker ? 1 : 2));
    }
  }
}
