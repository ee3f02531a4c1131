#include "host/physics/replicas.hpp"

#include "tests/support/scatter.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("replicas have seeds of their own, which stay when there are more of them") {
  std::set<std::uint64_t> seeds;
  for (const std::uint64_t seed : {0, 1, 2, 3}) {
    const PointList few{{.seed = seed, .replicas = 3}};
    const PointList many{{.seed = seed, .replicas = 500}};
    CHECK(few.point(0).seed == seed);
    CHECK(few.point(2).seed == many.point(2).seed);
    for (std::int64_t point = 0; point < 500; ++point) seeds.insert(many.point(point).seed);
  }
  CHECK(seeds.size() == 2000);
}

TEST_CASE("replicas of one length have the means of all their measurements together") {
  const PointList job{{.lattice = {8, 8}, .sweeps = 300, .thermalize = 0, .replicas = 5}};
  Sums all;
  for (std::int64_t point = 0; point < job.points(); ++point)
    std::ranges::copy(trajectory_of(job.point(point)), std::back_inserter(all));
  const Result together = result_for(all, {.lattice = {8, 8}, .sweeps = 1500});
  const Result row = pooled(job, results_for(job), 0);
  CHECK(row.statistics.measurements == 1500);
  for (const auto& [key, estimate] : together.statistics.estimates)
    CHECK(row[key].mean.value_or(NAN) == doctest::Approx(estimate.mean.value_or(0)).epsilon(1e-12));
}

TEST_CASE("pooled errors hold, for few replicas and for many that are only just long enough") {
  const Truth truth = truth_of({.lattice = {6, 8}});
  for (const std::int64_t replicas : {2, 8, 100}) {
    Coverage coverage;
    Scatter energy;
    for (std::uint64_t seed = 1; seed <= 15 + 200 / static_cast<std::uint64_t>(replicas); ++seed) {
      const PointList job{{.lattice = {6, 8},
                           .seed = seed,
                           .sweeps = default_cap,
                           .thermalize_auto = true,
                           .targets = {{"energy", 0.02 / std::sqrt(replicas)}},
                           .replicas = replicas}};
      const Result row = pooled(job, results_for(job), 0);
      CHECK(meets_targets(row, job.physics));
      coverage.add(row, truth);
      energy.add(row["energy"]);
    }
    INFO(replicas);
    CHECK(coverage.share_far_off() <= 0.01);
    CHECK(energy.share_within(2, truth.at("energy")) >= 0.87);
    CHECK(energy.ratio() > 0.6);
  }
}

TEST_CASE("replicas that disagree give a warning and no errors") {
  const PointList job{
      {.lattice = {8, 8}, .sweeps = 20'000, .thermalize_auto = true, .replicas = 4}};
  Results points = results_for(job);
  CHECK(pooled(job, points, 0).doubt == Doubt::none);
  Estimate& stray = points[2].statistics.estimates["binder"];
  stray.mean = stray.mean.value_or(NAN) + 10 * stray.error.value_or(NAN);
  const Result row = pooled(job, points, 0);
  CHECK(row.doubt == Doubt::replicas);
  CHECK(!row["energy"].error);
}

TEST_CASE("a row is in doubt if half of its replicas are, and leaves out those under way") {
  const PointList job{
      {.lattice = {8, 8}, .sweeps = 20'000, .thermalize_auto = true, .replicas = 4}};
  Results points = results_for(job);
  points[0].doubt = Doubt::too_short;
  CHECK(pooled(job, points, 0).doubt == Doubt::none);
  points[1].doubt = Doubt::too_short;
  CHECK(pooled(job, points, 0).doubt == Doubt::too_short);
  points[0].has_ended = false;
  CHECK(pooled(job, points, 0).replicas == 3);
  CHECK(!pooled(job, points, 0).has_ended);
  CHECK(pooled(job, {}, 0).replicas == 0);
}
