#include "worker/courtesy.hpp"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <sstream>
#include <utility>

#include "common/clocks.hpp"
#include "common/computer.hpp"

namespace ising {

// The lines are "cpuN USER NICE ...", in ticks, and "procs_running COUNT".
CpuUse CpuUse::read(const std::string& stat, const std::vector<int>& cpus) {
  CpuUse use;
  std::istringstream lines(stat);
  std::string rest;
  double number = 0;
  for (std::string key; lines >> key >> number; std::getline(lines, rest)) {
    if (key == "procs_running") use.queueing += static_cast<int>(number);
    if (!key.starts_with("cpu") || key == "cpu") continue;
    --use.queueing;
    if (std::ranges::binary_search(cpus, std::atoi(key.c_str() + 3)))
      use.ordinary += number / static_cast<double>(sysconf(_SC_CLK_TCK));
  }
  return use;
}

int cpus_wanted(const CpuUse& before, const CpuUse& after, double seconds) {
  constexpr double least_use = 0.35;  // of a CPU: more than the run's own daemons and logins take
  const auto used = static_cast<int>((after.ordinary - before.ordinary) / seconds + 1 - least_use);
  return used == 0 ? 0 : used + std::max(0, std::min(before.queueing, after.queueing));
}

Courtesy::Courtesy(int nice, int place) : nice_(nice), place_(place), cpus_(allowed_cpus()) {}

double Courtesy::pause() {
  constexpr double look_seconds = 0.25;
  constexpr double weight_of_a_step = 1.25;  // of the nice value, in Linux's scheduler
  if (nice_ == 0) return 0;
  const double now = wall_seconds();
  const double cpu = cpu_seconds();
  if (now > next_look_) {
    std::string stat;
    std::getline(std::ifstream("/proc/stat"), stat, '\0');
    const CpuUse before = std::exchange(use_, CpuUse::read(stat, cpus_));
    const int wanted = last_look_ == 0 ? 0 : cpus_wanted(before, use_, now - last_look_);
    is_in_the_way_ = wanted > 0 && place_ + wanted >= std::ssize(cpus_);
    last_look_ = now;
    next_look_ = now + look_seconds;
  }
  // Time that it has waited anyway counts too, but earns no more than a moment's credit.
  const double due = (cpu - std::exchange(cpu_, cpu)) * (1 + std::pow(weight_of_a_step, nice_));
  free_ = is_in_the_way_ ? std::max(free_, now - look_seconds) + due : now;
  return std::clamp(free_ - now, 0.0, look_seconds);
}

}  // namespace ising
