#include "worker/courtesy.hpp"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <sstream>
#include <utility>

#include "common/clocks.hpp"

namespace ising {
namespace {

constexpr double look_seconds = 0.2;

}  // namespace

// The lines are "cpuN USER NICE SYSTEM IDLE ...", in ticks, and "procs_running COUNT".
void CpuUse::read(const std::string& stat, const std::vector<int>& cpus) {
  const auto ticks = static_cast<double>(sysconf(_SC_CLK_TCK));
  std::istringstream lines(stat);
  std::string rest;
  double excess = 0;
  double number = 0;
  for (std::string key; lines >> key >> number; std::getline(lines, rest)) {
    if (key == "procs_running") excess += number;
    if (!key.starts_with("cpu") || key == "cpu") continue;
    --excess;
    if (!std::ranges::binary_search(cpus, std::atoi(key.c_str() + 3))) continue;
    ordinary += number / ticks;
    lines >> number >> number >> number;
    idle += number / ticks;
  }
  is_crowded = excess > 0;
}

Courtesy::Courtesy(int nice, int place, std::vector<int> cpus)
    : nice_(nice), place_(place), cpus_(std::move(cpus)) {}

// An owner's threads may also be queueing behind each other, while the worker has a CPU to itself.
// Workers take turns by the clock to come back, so that an idle CPU gets only one of them.
bool Courtesy::look(const CpuUse& use) {
  constexpr double least_use = 0.35;  // of a CPU: more than the run's own daemons and logins take
  const CpuUse last = std::exchange(last_, use);
  const double seconds = use.time - last.time;
  crowded_looks_ = use.is_crowded ? crowded_looks_ + 1 : 0;
  if (last.time == 0 || use.ordinary - last.ordinary < least_use * seconds)
    return stands_back_ = false;
  if (!stands_back_)
    return stands_back_ = 2 * (use.queued - last.queued) > use.own - last.own || crowded_looks_ > 2;
  const auto turn = (place_ + std::llround(use.time / look_seconds)) % std::ssize(cpus_);
  return stands_back_ = turn >= std::llround((use.idle - last.idle) / seconds);
}

double Courtesy::pause() {
  constexpr double weight_of_a_step = 1.25;  // of the nice value, in Linux's scheduler
  if (nice_ == 0) return 0;
  const double now = wall_seconds();
  const double cpu = cpu_seconds();
  if (now > last_.time + look_seconds) {
    std::string stat;
    std::getline(std::ifstream("/proc/stat"), stat, '\0');
    CpuUse use{now, cpu, queued_seconds()};
    use.read(stat, cpus_);
    look(use);
  }
  // Time that it has waited anyway counts too, but earns no more than a moment's credit.
  const double due = (cpu - std::exchange(cpu_, cpu)) * (1 + std::pow(weight_of_a_step, nice_));
  free_ = stands_back_ ? std::max(free_, now - look_seconds) + due : now;
  return std::clamp(free_ - now, 0.0, look_seconds);
}

}  // namespace ising
