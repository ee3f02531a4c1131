// make bench-clusters: the time for one independent sample at T_c, and Swendsen-Wang on many
// workers.
#include <fmt/format.h>

#include <fmt/ranges.h>
#include <future>

#include <cmath>
#include <filesystem>
#include <numeric>

#include "common/clocks.hpp"
#include "host/support/text_file.hpp"
#include "paper-figures/csv.hpp"
#include "tests/bench/bench.hpp"
#include "tests/bench/wolff.hpp"

namespace ising {
namespace {

constexpr int cluster_rounds = 8;

// 1/2 + the sum of the autocorrelation function, up to a lag of six times the result.
double tau_of(std::vector<double> series) {
  const double mean =
      std::reduce(series.begin(), series.end()) / static_cast<double>(series.size());
  for (double& value : series) value -= mean;
  const auto covariance = [&](int lag) {
    return std::inner_product(series.begin() + lag, series.end(), series.begin(), 0.0);
  };
  const double variance = covariance(0);
  double tau = 0.5;
  for (int lag = 1; lag < 6 * tau; ++lag) tau += covariance(lag) / variance;
  return tau;
}

struct Independent {
  double tau = 0;
  double step_seconds = 0;

  double seconds() const { return 2 * tau * step_seconds; }
};

// Writing the series would slow a small lattice, so that is timed by a second run.
Independent sample_of_host(const std::string& update, int side, int sweeps, int seed) {
  constexpr int lead_in = 200;
  const auto file = std::filesystem::temp_directory_path() / "ising-bench.csv";
  const std::string options =
      fmt::format("--workers 1 --update {} --size {} --sweeps {} --thermalize {} --seed {}", update,
                  side, lead_in + sweeps, lead_in, seed);
  const JsonReader run = run_host(options + " --series " + file.string());
  std::vector<double> series;
  for (const CsvRow& row : parse_csv(file_text(file))) {
    if (std::stoi(row.at("sweep")) > lead_in)
      series.push_back(std::abs(std::stod(row.at("magnetization"))));
  }
  std::filesystem::remove(file);
  return {tau_of(series),
          1e-9 * side * side / steady_rate_of(side < 100 ? run_host(options) : run)};
}

void one_sample(int side, int sweeps) {
  Wolff wolff(side);
  for (int i = 0; i < sweeps; ++i) wolff.step();
  Ratio ours, theirs, both, metropolis, our_tau, their_tau, per_site, per_flip;
  for (int round = 0; round < cluster_rounds; ++round) {
    std::vector<double> series(std::size_t{2} * sweeps);
    wolff.flipped = 0;
    const double start = wall_seconds();
    for (double& m : series) m = wolff.step();
    const double seconds = wall_seconds() - start;
    const Independent yardstick{tau_of(series), seconds / static_cast<double>(series.size())};
    const Independent sample = sample_of_host("swendsen-wang", side, sweeps, round + 1);
    ours.add(sample.seconds(), 1);
    theirs.add(yardstick.seconds(), 1);
    both.add(sample.seconds(), yardstick.seconds());
    our_tau.add(sample.tau, 1);
    their_tau.add(yardstick.tau, 1);
    per_site.add(sample.step_seconds, side * side);
    per_flip.add(seconds, wolff.flipped);
    if (side < 100)
      metropolis.add(sample_of_host("metropolis", side, 10 * sweeps, round + 1).seconds(), 1);
  }
  fmt::print("{:<6}{:<17}{:<17}{:<15}{:<15}{:<15}{:<15}{:<15}{}\n", side, ours.text(0, 1e6),
             theirs.text(0, 1e6), both.text(2), our_tau.text(2), their_tau.text(2),
             per_site.text(2, 1e9), per_flip.text(2, 1e9),
             side < 100 ? metropolis.text(0, 1e6) : "");
}

// Two separate runs at once show what the two CPUs can give.
void two_workers() {
  Ratio speedup;
  Ratio ceiling;
  for (int round = 0; round < 2 * cluster_rounds; ++round) {
    const auto rate = [](const char* options) {
      return rate_of(run_host(std::string("--update swendsen-wang --size 2048 ") + options));
    };
    const double one = rate("--pin --workers 1 --sweeps 100");
    speedup.add(rate("--pin --workers 2 --sweeps 200"), one);
    auto other = std::async(std::launch::async, rate, "--workers 1 --sweeps 100");
    const double own = rate("--workers 1 --sweeps 100");
    ceiling.add(own + other.get(), one);
  }
  fmt::print(
      "\nTwo pinned workers over one, at 2048 x 2048: {}; must 1.85, aim 1.95. Two separate runs: "
      "{}\n",
      speedup.text(2), ceiling.text(2));
}

// Two CPUs must do the real work of all nodes, so those are slow. The slower they are, the less one
// of them is held up by the others' real work.
void emulated_nodes(double fastest, int sweeps) {
  std::vector<double> rates{4, 10, 16, 7, 13, 5, 11, 15, 8, 14, 6, 12, 16, 9, 4, 10};
  for (double& rate : rates) rate *= fastest / 16;
  Spread share;
  for (int round = 0; round < 3; ++round) {
    const JsonReader run = run_host(
        fmt::format("--update swendsen-wang --size 4000 --sweeps {} --thermalize {} --node-rate {}",
                    sweeps, sweeps / 4, fmt::join(rates, ",")));
    share.add(1000 * steady_rate_of(run) / std::reduce(rates.begin(), rates.end()));
  }
  fmt::print(
      "16 emulated nodes of {} to {} MUps, at 4000 x 4000, in % of their sum: {}; must 85, aim "
      "95\n",
      fastest / 4, fastest, share.text(1, 100));
}

}  // namespace

void bench_samples() {
  fmt::print(
      "\nMicroseconds for one independent |m| at T_c, on one CPU. Ours over Wolff: must 1, aim "
      "0.5\n");
  fmt::print("{:<6}{:<17}{:<17}{:<15}{:<15}{:<15}{:<15}{:<15}{}\n", "side", "swendsen-wang",
             "Wolff", "ratio", "our tau", "Wolff's tau", "ns a site", "ns a flip", "metropolis");
  one_sample(32, 30'000);
  one_sample(128, 10'000);
  one_sample(512, 2500);
}

void bench_cluster_stripes() {
  two_workers();
  emulated_nodes(16, 80);
  emulated_nodes(4, 40);
}

}  // namespace ising
