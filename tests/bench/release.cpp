// make bench-release: this build against another, by the wall time of whole commands.
#include <fmt/format.h>

#include <filesystem>

#include "common/clocks.hpp"
#include "common/computer.hpp"
#include "host/support/subprocess.hpp"
#include "host/support/values.hpp"
#include "tests/bench/bench.hpp"

namespace ising {
namespace {

double seconds_of(const std::string& program, const std::string& options) {
  const auto checkpoint = std::filesystem::temp_directory_path() / "ising-bench.checkpoint";
  Words command = Words{program} + words(options);
  if (command.back() == "--checkpoint") command.push_back(checkpoint);
  const double start = wall_seconds();
  const Outcome outcome = Subprocess({command}).wait(600);
  const double seconds = wall_seconds() - start;
  std::filesystem::remove(checkpoint);
  if (outcome.status != 0) throw std::runtime_error(outcome.errors);
  return seconds;
}

std::string other_host() {
  const std::string folder = environment("OLD");
  if (folder.empty()) throw std::runtime_error("name the other release's bin folder with OLD=DIR");
  return folder + "/ising-host";
}

// A shared CPU keeps its speed only for a moment, so the runs are many and short, and pinned.
std::string share_of_rate(const std::string& more, int rounds) {
  const std::array hosts{other_host(), sibling_program("ising-host")};
  const Words options = words("--workers 1 --pin --sweeps 1e9 --max-time 0.1 --json - " + more);
  Ratio speed;
  for (int round = 0; round < rounds; ++round) {
    std::array<double, 2> rates{};
    for (const int side : {round % 2, 1 - round % 2})
      rates[side] = rate_of(JsonReader(Subprocess({Words{hosts[side]} + options}).wait(60).output));
    speed.add(rates[1], rates[0]);
  }
  return speed.text(1, 100);
}

// The two take turns at going first.
void compare_commands(const Words& commands) {
  constexpr int rounds = 12;
  fmt::print("\nThis build's speed in % of the other's; must be 97\n");
  for (const std::string& options : commands) {
    Ratio speed;
    for (int round = 0; round < rounds; ++round) {
      std::array<double, 2> seconds{};
      for (const int side : {round % 2, 1 - round % 2})
        seconds[side] =
            seconds_of(side == 0 ? other_host() : sibling_program("ising-host"), options);
      speed.add(seconds[0], seconds[1]);
    }
    fmt::print("  {:<60}{}\n", options, speed.text(1, 100));
    std::fflush(stdout);
  }
}

}  // namespace

void bench_release_kernels() {
  fmt::print(
      "\nThis build's kernels in % of the other's: one worker at 2048 x 2048, not measuring\n");
  for (const std::string& kernel : runnable_kernels()) {
    if (kernel == "portable" || kernel == "reference") continue;
    fmt::print("  {:<12}{}\n", kernel,
               share_of_rate("--size 2048 --measure-every 0 --kernel " + kernel, 80));
  }
  fmt::print("\nSwendsen-Wang on one worker at T_c, in % of the other's\n");
  for (const char* size : {"32", "128", "512", "1000"})
    fmt::print("  {:<12}{}\n", size,
               share_of_rate(std::string("--update swendsen-wang --size ") + size, 30));
}

void bench_release() {
  compare_commands({"--size 64 --sweeps 1e6 --workers 1", "--size 1000 --sweeps 2e4",
                    "--size 4000 --sweeps 1500", "--size 1000 --sweeps 2e4 --balance paper",
                    "--scan 1.8:2.75:0.05 --size 64 --sweeps 1e5",
                    "--scan 2,2.3,2.6 --size 2000 --sweeps 2000",
                    "--scan 1:10.999:0.001 --size 8 --sweeps 100",
                    "--scan 1:10.999:0.001 --size 8 --sweeps 2000"});
}

void bench_release_checkpoints() {
  compare_commands({"--scan 1:10.999:0.001 --size 8 --sweeps 100 --checkpoint",
                    "--scan 1:10.999:0.001 --size 8 --sweeps 2000 --checkpoint"});
}

}  // namespace ising
