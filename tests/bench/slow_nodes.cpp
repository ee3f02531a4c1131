// make bench-slow: does adding slow nodes make a job slower, or harder to stop?
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <cmath>
#include <csignal>
#include <random>

#include "common/clocks.hpp"
#include "tests/bench/bench.hpp"
#include "tests/support/processes.hpp"

namespace ising {
namespace {

constexpr double job_seconds = 5;   // on the healthy nodes alone
constexpr double stop_after = 0.5;  // seconds of the nodes being slow

// A kind of job, with healthy and slow emulated nodes in a random order.
struct Mix {
  std::string name;
  std::string job;
  std::vector<double> healthy = {};  // MUps, as are the next two
  std::vector<double> before = {};
  std::vector<double> after = {};
  double factor = 1;
  double moment = 0;  // the share of the job after which the nodes become slow
  std::int64_t sweeps = 0;
  bool is_scan = false;
  bool is_striped = false;
};

Mix draw(int number) {
  std::mt19937 random(number + 1);
  const auto uniform = [&] { return 0x1p-32 * static_cast<double>(random()); };
  const int kind = number % 3;
  const bool has_clusters = number / 3 % 2 == 1;
  const int side = std::array{1000, 256, 2048}[kind] / (has_clusters ? 2 : 1);
  const int points = std::array{1, 12, 6}[kind];
  Mix mix{std::array{"single", "side by side", "striped"}[kind], fmt::format("--size {}", side)};
  mix.is_scan = kind > 0;
  mix.is_striped = kind != 1;
  if (mix.is_scan) mix.job += fmt::format(" --scan 2:{}:0.125", 2 + 0.125 * (points - 1));
  if (has_clusters) mix.job += " --update swendsen-wang";
  if (has_clusters) mix.name += ", clusters";
  if (number / 6 % 2 == 1) mix.job += " --checkpoint c --overwrite --checkpoint-every 1";
  if (number / 6 % 2 == 1) mix.name += ", checkpoint";
  if (number / 12 % 2 == 1) mix.moment = 0.05 + 0.7 * uniform();
  mix.factor = std::round(std::pow(1000, 0.25 + 0.75 * uniform()));

  const double rate = has_clusters ? 10 : 200;
  const int slow = 1 + static_cast<int>(random() % 2);
  mix.healthy.assign(kind == 2 ? 2 : 2 + random() % 2, rate);
  mix.after = mix.healthy;
  for (int i = 0; i < slow; ++i)
    mix.after.insert(mix.after.begin() + static_cast<int>(random() % (mix.after.size() + 1)),
                     rate / mix.factor);
  mix.before.assign(mix.after.size(), rate);
  const double updates = job_seconds * 1e6 * rate * static_cast<double>(mix.healthy.size());
  mix.sweeps = std::llround(std::ceil(updates / side / side / points));
  mix.job += fmt::format(" --sweeps {} --json -", mix.sweeps);
  return mix;
}

struct Timed {
  double seconds = 0;
  JsonReader summary;
};

// A scan takes no --node-rate-at. So its slow workers are frozen, and woken for moments.
Timed run(const Mix& mix, bool with_slow, const std::string& more = "") {
  constexpr double woken_seconds = 250e-6;
  const bool is_late = with_slow && mix.moment > 0;
  const double share =
      mix.moment * static_cast<double>(mix.healthy.size()) / static_cast<double>(mix.after.size());
  std::string options = fmt::format("{} {} --node-rate {}", mix.job, more,
                                    fmt::join(is_late     ? mix.before
                                              : with_slow ? mix.after
                                                          : mix.healthy,
                                              ","));
  if (is_late && !mix.is_scan) {
    options += fmt::format(" --node-rate-at {:.0f}:{}",
                           mix.moment * static_cast<double>(mix.sweeps), fmt::join(mix.after, ","));
  }
  const std::string mark = std::to_string(getpid());
  const auto folder = std::filesystem::temp_directory_path() / ("ising-bench." + mark);
  std::filesystem::create_directory(folder);
  const double start = wall_seconds();
  Subprocess host(
      {Words{sibling_program("ising-host")} + words(options), {{"ISING_BENCH", mark}}, folder});
  const auto wait_until = [&](double time) {
    while (host.running() && wall_seconds() < time) host.listen(1);
  };
  if (is_late && mix.is_scan) {
    wait_until(start + share * job_seconds);
    std::vector<pid_t> workers = marked_processes("ISING_BENCH=" + mark, "ising-worker");
    std::ranges::sort(workers);
    const auto signal_slow = [&](int signal) {
      for (std::size_t i = 0; i < workers.size(); ++i) {
        if (mix.after[i] < mix.before[i]) kill(workers[i], signal);
      }
    };
    while (host.running()) {
      signal_slow(SIGSTOP);
      wait_until(wall_seconds() + mix.factor * woken_seconds);
      signal_slow(SIGCONT);
      usleep(static_cast<useconds_t>(1e6 * woken_seconds));
    }
  }
  const Outcome outcome = host.wait(600);
  const double seconds = wall_seconds() - start;
  std::filesystem::remove_all(folder);
  if (outcome.status != 0 && outcome.status != 3) throw std::runtime_error(outcome.errors);
  return {seconds, JsonReader(outcome.output.empty() ? "{}" : outcome.output)};
}

// A worker that is starved in the middle of an epoch has to finish it before it can give its rows.
double fetching_seconds(const Mix& mix, const Timed& healthy) {
  if (mix.moment == 0 || !mix.is_striped || mix.is_scan) return 0;
  const double sweep = job_seconds / static_cast<double>(mix.sweeps) *
                       static_cast<double>(mix.healthy.size()) /
                       static_cast<double>(mix.after.size());
  const bool has_clusters = mix.name.find("clusters") != std::string::npos;
  return mix.factor * sweep * (has_clusters ? 1 : healthy.summary.number("performance/halo") / 2);
}

}  // namespace

// Whole commands. A share over 100% counts as 100% in the mean.
void bench_slow_nodes() {
  constexpr int mixes = 24;
  constexpr auto line = "  {:<37}{:<8}{:<8}{:<7}{:<8}{:<10}{:<12}{}\n";
  fmt::print(
      "\nJobs with slow emulated nodes, in % of their speed without them; must 85, and 95 on "
      "average\n");
  fmt::print(line, "job", "nodes", "slower", "from", "speed", "fetching", "without it",
             "a stop takes; must 2 s");
  Spread shares;
  double sum = 0;
  Spread stops;
  for (int number = 0; number < mixes; ++number) {
    const Mix mix = draw(number);
    const Timed healthy = run(mix, false);
    const Timed all = run(mix, true);
    const char* result = mix.is_scan ? "points" : "observables";
    if (all.summary.text(result) != healthy.summary.text(result))
      throw std::runtime_error("the results differ");
    const double fetching = fetching_seconds(mix, healthy);
    shares.add(std::min(1.0, (healthy.seconds + fetching) / all.seconds));
    sum += shares.values.back();
    const double limit = mix.moment * job_seconds * static_cast<double>(mix.healthy.size()) /
                             static_cast<double>(mix.after.size()) +
                         stop_after;
    stops.add(run(mix, true, fmt::format("--max-time {:.2f}", limit)).seconds - limit);
    fmt::print(line, mix.name,
               fmt::format("{} + {}", mix.healthy.size(), mix.after.size() - mix.healthy.size()),
               mix.factor, fmt::format("{:.0f}%", 100 * mix.moment),
               fmt::format("{:.0f}", 100 * healthy.seconds / all.seconds),
               fmt::format("{:.1f} s", fetching), fmt::format("{:.0f}", 100 * shares.values.back()),
               fmt::format("{:.2f}", stops.values.back()));
  }
  fmt::print("  speed {}, mean {:.1f}; a stop takes {} s; all results are the same\n",
             shares.text(0, 100), 100 * sum / mixes, stops.text(2));
}

}  // namespace ising
