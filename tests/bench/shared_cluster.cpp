// Parts of make bench-balance: owners who return and load that keeps moving, with what the
// simulator says of the same cases.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>

#include "host/support/text_file.hpp"
#include "paper-figures/cluster.hpp"
#include "paper-figures/csv.hpp"
#include "tests/bench/bench.hpp"
#include "tests/support/simulator.hpp"

namespace ising {
namespace {

// In updates per nanosecond, over the 5 s after the owner's job starts. The log's clock begins a
// little after the host does, so it is set by the end of the run.
double rate_after_return(const std::string& options) {
  const std::string log = fmt::format("/tmp/ising-bench.{}.csv", getpid());
  Subprocess host(
      {Words{sibling_program("ising-host")} +
       words("--size 4000 --pin --nice 19 --sweeps 1e9 --balance-log " + log + " " + options)});
  usleep(1'500'000);
  const Subprocess owner(busy_process());
  usleep(5'000'000);
  host.signal(SIGTERM);
  if (const Outcome outcome = host.wait(60); outcome.status != 3)
    throw std::runtime_error(outcome.errors);
  const std::vector<CsvRow> rows = parse_csv(file_text(log));
  std::filesystem::remove(log);
  const double end = std::stod(rows.back().at("seconds"));
  const auto start = std::ranges::find_if(
      rows, [&](const CsvRow& row) { return std::stod(row.at("seconds")) > end - 5; });
  return (std::stod(rows.back().at("sweep")) - std::stod(start->at("sweep"))) * 16e6 / 5 / 1e9;
}

}  // namespace

// The rival is one worker on the other CPU, beside the same job: a busy CPU can slow its neighbour.
void bench_owner_returns() {
  Ratio share;
  Spread each;
  for (int round = 0; round < 8; ++round) {
    share.add(rate_after_return("--workers 2"), rate_after_return("--workers 1"));
    each.add(share.pairs.back().first / share.pairs.back().second);
  }
  Simulator pair({4000, 4000}, 2, 7500);
  pair.run_for(1.5);
  pair.nodes[1].load = 68;
  fmt::print(
      "\nThe owner returns to one of two workers at nice 19, 4000 x 4000; must 85, aim 95\n"
      "  the next 5 s, % of one free worker: {}; by round {}, must be over 70; simulated {:.0f}\n",
      share.text(0, 100), each.text(0, 100), 100 * pair.run_for(5) * (1 + 1.0 / 69));

  constexpr double instant = 150 * 4 / 400.0 + 300 * 4 / 301.4;  // seconds
  Spread lost;
  for (int round = 0; round < 5; ++round) {
    lost.add(
        run_host("--size 2000 --node-rate 4x100 --node-rate-at 150:100,100,1.4,100 --sweeps 450")
            .number("performance/seconds") -
        instant);
  }
  Simulator four({2000, 2000}, 4, 100);
  four.last_sweep = 450;
  four.at_each_epoch = [&](double, std::int64_t sweep) {
    four.nodes[2].mups = sweep < 150 ? 100 : 1.4;
  };
  four.run_to(450);
  fmt::print(
      "  emulated, seconds lost against an instant resize: {}; simulated {:.2f}; must 1.2, aim "
      "0.5\n",
      lost.text(2), four.now() - instant);
}

void bench_moving_load() {
  constexpr std::int64_t sweeps = 1000;
  fmt::print(
      "\n16 emulated nodes that draw new rates of 20 to 50 MUps, 2000 x 3200; % of the summed "
      "rates\n");
  constexpr auto line = "  {:<14}{:<22}{:<11}{:<22}{}\n";
  fmt::print(line, "sweeps apart", "adaptive", "simulated", "paper, n_resize 2", "must, aim");
  for (const std::int64_t every : {25, 100}) {
    std::array<Spread, 2> shares;
    for (const double round : {0, 1, 2}) {
      for (const int paper : {0, 1}) {
        PlannedRun job = Cluster{16, false, 50, ""}.moving_run(
            {"", "", "", 2000, 0, round}, every, sweeps,
            paper == 1 ? "--balance paper --resize-every 2 --epsilon 0.00125" : "");
        job.options[1] += "x3200";
        shares[paper].add(1e3 * rate_of(run_host(fmt::format("{}", fmt::join(job.options, " ")))) /
                          job.sample.summed_mups);
      }
    }
    Simulator cluster({2000, 3200}, 16, 35);
    std::mt19937 random(1);
    cluster.at_each_epoch = [&, next = std::int64_t{0}](double, std::int64_t sweep) mutable {
      for (; sweep >= next; next += every) {
        for (Simulator::Node& node : cluster.nodes)
          node.mups = 20 + 30 * 0x1p-32 * static_cast<double>(random());
      }
    };
    fmt::print(line, every, shares[0].text(1, 100),
               fmt::format("{:.1f}", 100 * cluster.run_to(sweeps)), shares[1].text(1, 100),
               every == 25 ? "93, 96" : "95, 97");
  }
}

// To be set beside the parts "steady" and "many", and make bench-links.
void bench_simulated() {
  const auto print = [](const std::string& name, Simulator& cluster, double unit = 1) {
    cluster.run_to(100);
    cluster.run_for(1);
    fmt::print("  {:<44}{:.1f}\n", name, 100 * cluster.run_to(2 * cluster.sweep()) / unit);
  };
  fmt::print("\nSimulated, in % of the summed rates\n");
  for (const std::int64_t side : {8000, 2000}) {
    for (const double k : {0, 1, 3, 9}) {
      Simulator cluster({side, side}, 2, 7500);
      cluster.nodes[1].load = k;
      print(fmt::format("{0} x {0}, two workers, k = {1}", side, k), cluster);
    }
  }
  for (const int nodes : {16, 64, 256, 1024}) {
    Simulator cluster({std::int64_t{200} * nodes, std::int64_t{200} * nodes}, nodes, 100);
    for (int i = 0; i < nodes; ++i)
      cluster.nodes[i].mups -= 75.0 * (i * (nodes / 2 - 1) % nodes) / (nodes - 1);
    print(fmt::format("{} mixed nodes", nodes), cluster);
  }
  for (const auto& [nodes, last_megabits] : {std::pair(4, 10.0), {16, 10.0}, {4, 1.0}, {4, 0.5}}) {
    Simulator cluster({2000, nodes == 4 ? 2000 : 4000}, nodes, 270);
    cluster.has_network = true;
    for (Simulator::Node& node : cluster.nodes) node.link = {1e-4, 8e-7};
    cluster.nodes.back().link.seconds_per_byte = 8e-6 / last_megabits;
    print(fmt::format("{} nodes, the last on {} Mbit/s{}", nodes, last_megabits,
                      last_megabits < 10 ? ", of three" : ""),
          cluster, last_megabits < 10 ? 0.75 : 1);
  }
}

}  // namespace ising
