#include "common/computer.hpp"

#include <sched.h>
#include <sys/utsname.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <limits>
#include <optional>

#if defined(__x86_64__)
#include <cpuid.h>
#elif defined(__AARCH64EL__)
#include <sys/auxv.h>
#endif
#include <array>

namespace ising {
namespace {

constexpr std::int64_t unlimited = std::numeric_limits<std::int64_t>::max();

// From a line like "MemAvailable:  1234 kB".
std::optional<std::int64_t> listed_bytes(const char* file, const std::string& key) {
  std::ifstream words(file);
  for (std::string word; words >> word;) {
    if (std::int64_t kilobytes = 0; word == key && words >> kilobytes) return 1024 * kilobytes;
  }
  return std::nullopt;
}

// The tightest limit on a control group or on one above it.
std::int64_t group_limit(const std::string& mount, std::filesystem::path group, const char* file) {
  std::int64_t tightest = unlimited;
  for (;; group = group.parent_path()) {
    if (std::int64_t limit = 0; std::ifstream(mount + (group / file).string()) >> limit) {
      tightest = std::min(tightest, limit);
    }
    if (!group.has_relative_path()) return tightest;
  }
}

}  // namespace

std::string computer_name() {
  utsname system{};
  uname(&system);
  return system.nodename;
}

std::vector<int> allowed_cpus() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) return {0};
  std::vector<int> cpus;
  for (int cpu = 0; cpu < CPU_SETSIZE; ++cpu) {
    if (CPU_ISSET(cpu, &allowed)) cpus.push_back(cpu);
  }
  return cpus;
}

std::int64_t available_memory() {
  std::int64_t bytes = listed_bytes("/proc/meminfo", "MemAvailable:").value_or(unlimited);
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::string group = line.substr(line.rfind(':') + 1);
    if (line.starts_with("0::")) {
      bytes = std::min(bytes, group_limit("/sys/fs/cgroup", group, "memory.max"));
    } else if (line.find(":memory:") != std::string::npos) {
      bytes = std::min(bytes, group_limit("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"));
    }
  }
  return bytes;
}

std::int64_t peak_memory() { return listed_bytes("/proc/self/status", "VmHWM:").value_or(0); }

std::vector<std::string> known_kernels() {
  return {"avx512", "avx2-vaes", "avx2", "sse4", "neon", "portable", "reference"};
}

// Highway's own CPU detection lives in a shared library, which every workstation would then need.
std::vector<std::string> runnable_kernels() {
  std::vector<std::string> names;
#if defined(__x86_64__)
  const bool sse4 = __builtin_cpu_supports("sse4.2") && __builtin_cpu_supports("aes") &&
                    __builtin_cpu_supports("pclmul");
  const bool avx2 = sse4 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") &&
                    __builtin_cpu_supports("fma");
  std::array<unsigned, 4> leaf{};  // clang's __builtin_cpu_supports does not know VAES
  __get_cpuid_count(7, 0, leaf.data(), &leaf[1], &leaf[2], &leaf[3]);
  const bool vaes = avx2 && (leaf[2] & bit_VAES) != 0;
  const bool avx512 = vaes && __builtin_cpu_supports("avx512bw") &&
                      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") &&
                      __builtin_cpu_supports("avx512vbmi2") &&
                      __builtin_cpu_supports("avx512vpopcntdq");
  if (avx512) names.emplace_back("avx512");
  if (vaes) names.emplace_back("avx2-vaes");
  if (avx2) names.emplace_back("avx2");
  if (sse4) names.emplace_back("sse4");
#elif defined(__AARCH64EL__)
  if ((getauxval(AT_HWCAP) & HWCAP_AES) != 0) names.emplace_back("neon");
#endif
  names.emplace_back("portable");
  names.emplace_back("reference");
  return names;
}

}  // namespace ising
