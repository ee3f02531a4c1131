// Whether stopping at a target biases a run, and whether crossings and exponents know their errors.
#include "tests/support/scatter.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/physics/replicas.hpp"
#include "tests/errors/checks.hpp"

namespace ising {
namespace {

struct Line {
  std::string text;
  bool holds = true;
};

bool print(const std::vector<Line>& lines) {
  for (const Line& line : lines) fmt::print("{}{}\n", line.text, line.holds ? "" : "  FAILS");
  return std::ranges::all_of(lines, &Line::holds);
}

}  // namespace

// In the cases marked loose, it is trust and not the target that decides the length.
bool check_targets(int rounds, std::uint64_t seed) {
  struct Case {
    Update update;
    std::int64_t side;
    double temperature;
    Target target;
    bool is_loose = false;
    double least_scatter = 0.85;  // less where the allowance for excursions is most of the error
  };
  constexpr double critical = critical_temperature;
  constexpr Update clusters = Update::swendsen_wang;
  const std::vector<Case> cases{{clusters, 32, critical, {"binder", 0.003}},
                                {clusters, 32, 2.35, {"susceptibility", 0.3}},
                                {clusters, 32, 2.2, {"abs_magnetization", 0.002}},
                                {clusters, 16, critical, {"specific_heat", 0.03}},
                                {clusters, 32, critical, {"binder", 0.1}, true},
                                {clusters, 64, 2.22, {"binder", 0.002}, true},
                                {Update::metropolis, 16, critical, {"binder", 0.003}},
                                {Update::metropolis, 16, critical, {"binder", 0.005}},
                                {Update::metropolis, 32, critical, {"energy", 0.002}},
                                {Update::metropolis, 16, 2.1, {"susceptibility", 0.05}},
                                {Update::metropolis, 16, 2.1, {"susceptibility", 0.1}, true},
                                {Update::metropolis, 32, 3.0, {"specific_heat", 0.004}},
                                {Update::metropolis, 16, 2.2, {"abs_magnetization", 0.1}, true},
                                {Update::metropolis, 16, 2.0, {"susceptibility", 1}, true, 0.6},
                                {Update::heatbath, 16, 2.4, {"abs_magnetization", 0.004}}};
  constexpr auto row = "{:<14}{:>5}{:>7}  {:<24}{:>8}{:>16}{:>16}{:>14}{:>8}";
  std::vector<Line> lines(cases.size() + 1);
  lines[0].text = fmt::format(row, "rule", "side", "T", "target", "sweeps", "over hindsight",
                              "scatter / error", "bias / error", "pull");
  in_parallel(cases.size(), [&](std::size_t i) {
    const Case& one = cases[i];
    const TargetStudy study({.lattice = {one.side, one.side},
                             .temperature = one.temperature,
                             .update = one.update,
                             .seed = (seed << 32) + (i << 20),
                             .targets = {one.target}},
                            400 * rounds);
    const Scatter& scatter = study.scatter;
    const double waste = study.sweeps / study.hindsight;
    const auto fixed = [](double number) { return fmt::format("{:.2f}", number); };
    lines[i + 1] = {fmt::format(row, name_of(one.update), one.side, fixed(one.temperature),
                                text_of({one.target}), std::llround(study.sweeps),
                                one.is_loose ? "loose" : fixed(waste), fixed(scatter.ratio()),
                                fixed((scatter.mean() - study.long_run.mean) / scatter.reported()),
                                fixed(study.pull())),
                    scatter.ratio() >= one.least_scatter && scatter.ratio() <= 1.15 &&
                        std::abs(study.pull()) < 4 && (one.is_loose || waste <= 1.5)};
  });
  return print(lines);
}

// Each replica stops as soon as it is trusted, which gives it the largest bias that it can have.
bool check_replicas(int rounds, std::uint64_t seed) {
  const std::vector<Physics> cases{
      {.lattice = {6, 8}},
      {.lattice = {6, 8}, .temperature = 1.8},
      {.lattice = {6, 16}, .temperature = 3, .update = Update::heatbath, .start = Start::hot},
      {.lattice = {6, 16}, .update = Update::swendsen_wang}};
  constexpr std::array counts{2, 8, 64, 512};
  constexpr auto row = "{:<30}{:>9}{:>7}{:>8}{:>19}{:>14}";
  std::vector<Line> lines(cases.size() * counts.size() + 1);
  lines[0].text =
      fmt::format(row, "", "replicas", "jobs", "warned", "over 4 errors off", "bias / error");
  in_parallel(lines.size() - 1, [&](std::size_t i) {
    PointList job{cases[i / counts.size()]};
    const Truth truth = truth_of(job.physics);
    Physics& physics = job.physics;
    physics.replicas = counts[i % counts.size()];
    physics.sweeps = default_cap;
    physics.thermalize_auto = true;
    physics.targets = {{"energy", 1}};
    physics.seed = (seed << 32) + (i << 20);
    Coverage coverage;
    Scatter susceptibility;
    for (int n = 0; n < rounds * (8 + 2000 / physics.replicas); ++n, ++physics.seed) {
      const Result result = pooled(job, results_for(job), 0);
      coverage.add(result, truth);
      susceptibility.add(result["susceptibility"]);
    }
    const double bias =
        (susceptibility.mean() - truth.at("susceptibility")) / susceptibility.reported();
    lines[i + 1] = {fmt::format(row,
                                fmt::format("{}, {}, T = {:.3g}", name_of(physics.update),
                                            physics.lattice.text(), physics.temperature),
                                physics.replicas, coverage.runs, coverage.runs - coverage.unwarned,
                                coverage.far_off, fmt::format("{:.2f}", bias)),
                    coverage.share_far_off() <= 0.01 && coverage.share_warned() <= 0.05};
  });
  return print(lines);
}

// The truth is the mean over the seeds, since small sizes do not give the infinite lattice's
// values. So that a fit's own bias shows, fine and coarse scans of the same sizes stand side by
// side.
bool check_scaling(int rounds, std::uint64_t seed) {
  constexpr double critical = critical_temperature;
  const std::vector<std::vector<double>> grids{
      {2.1, 2.15, 2.2, 2.25, critical, 2.3, 2.35, 2.4, 2.45},
      {2.15, 2.2, 2.25, 2.3, 2.35},
      {2.21, 2.24, critical, 2.3},
      {2.1, 2.2, 2.3, 2.4},
      {2.2, 2.35}};
  constexpr auto row = "  {:<16}{:>7}{:>12}{:>12}{:>17}{:>17}";
  std::vector<Line> lines(grids.size() + 1);
  lines[0].text =
      fmt::format(row, "", "found", "mean", "error", "scatter / error", "within 2 errors");
  in_parallel(grids.size(), [&](std::size_t i) {
    Scan scan{{{8, 8}, {16, 16}}, grids[i]};
    if (std::ranges::count(grids[i], critical) > 0) scan.sizes.push_back({24, 24});
    const ScalingStudy study(scan,
                             {.update = Update::swendsen_wang,
                              .seed = (seed << 32) + (i << 20),
                              .sweeps = 10'000,
                              .thermalize = 100},
                             200 * rounds);
    Line& line = lines[i + 1] = {fmt::format("T = {:.3f}", fmt::join(grids[i], ", "))};
    for (const auto& [name, scatter] : study.found) {
      if (scatter.count() == 0) continue;
      const double covered = scatter.share_within(2, scatter.mean());
      line.text +=
          "\n" + fmt::format(row, name, scatter.count(), fmt::format("{:.5f}", scatter.mean()),
                             fmt::format("{:.5f}", scatter.reported()),
                             fmt::format("{:.2f}", scatter.ratio()),
                             fmt::format("{:.0f}%", 100 * covered));
      line.holds = line.holds && covered >= 0.9;
    }
  });
  return print(lines);
}

// The truth is the crossing of a long and fine scan.
bool check_grids(int rounds, std::uint64_t seed) {
  const std::vector<Lattice> sizes{{8, 8}, {16, 16}, {32, 32}};
  Physics physics{.update = Update::swendsen_wang,
                  .seed = seed << 32,
                  .sweeps = 400'000,
                  .thermalize_auto = true,
                  .local_sweeps = 2};
  const std::vector<Crossing> truth =
      scaling_for({sizes, {2.24, 2.255, 2.27, 2.285}}, physics).crossings;
  std::mt19937_64 dice(seed);
  std::vector<Scan> scans;
  while (std::ssize(scans) < 1000 * rounds) scans.push_back({sizes, random_grid(dice)});
  std::vector<Scaling> found(scans.size());
  in_parallel(scans.size(), [&](std::size_t i) {
    Physics own = physics;
    own.seed += i + 1;
    own.sweeps = i % 2 == 0 ? 3000 : 10'000;
    found[i] = scaling_for(scans[i], own);
  });

  constexpr auto row = "{:<12}{:>9}{:>19}{:>17}{:>19}{:>16}";
  std::vector<Line> lines{{fmt::format(row, "sizes", "printed", "over 4 errors off",
                                       "within 2 errors", "grids round T_c", "without one")}};
  for (std::size_t pair = 0; pair < truth.size(); ++pair) {
    Scatter printed;
    int bracketing = 0;
    int missed = 0;
    for (std::size_t i = 0; i < scans.size(); ++i) {
      const Crossing& crossing = found[i].crossings[pair];
      printed.add(crossing.temperature);
      if (i % 2 == 0 || !brackets_well(scans[i].temperatures, crossing.sides[1])) continue;
      ++bracketing;
      missed += crossing.obstacle.empty() ? 0 : 1;
    }
    const double far_off = 1 - printed.share_within(4, truth[pair].temperature.mean);
    const double near = printed.share_within(2, truth[pair].temperature.mean);
    lines.push_back({fmt::format(row, fmt::format("{}", fmt::join(truth[pair].sides, " and ")),
                                 printed.count(), fmt::format("{:.2f}%", 100 * far_off),
                                 fmt::format("{:.0f}%", 100 * near), bracketing, missed),
                     far_off <= 0.01 && missed <= bracketing / 20});
  }
  return print(lines);
}

}  // namespace ising
