#include "common/computer.hpp"

#include <sched.h>
#include <sys/resource.h>
#include <sys/utsname.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <optional>

#if defined(__x86_64__)
#include <cpuid.h>
#elif defined(__AARCH64EL__)
#include <sys/auxv.h>
#endif
#include <array>
#include <map>

namespace ising {
namespace {

// From a line like "MemAvailable:  1234 kB", or "anon 1234" in bytes.
std::optional<std::int64_t> listed_bytes(const std::string& file, const std::string& key) {
  std::ifstream lines(file);
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with(key) && std::isspace(line[key.size()] & 0xff) != 0)
      return std::atoll(line.c_str() + key.size()) * (key.ends_with(':') ? 1024 : 1);
  }
  return std::nullopt;
}

// The folders of this process's control groups for one controller, and of all the groups above.
// Version 2 has a line "0::GROUP", and version 1 lines like "4:cpu,cpuacct:GROUP".
std::vector<std::string> control_groups(const std::string& controller, const std::string& root) {
  std::vector<std::string> folders;
  std::ifstream lines(root + "/proc/self/cgroup");
  for (std::string id, names, path; std::getline(lines, id, ':') &&
                                    std::getline(lines, names, ':') && std::getline(lines, path);) {
    if (!names.empty() && ("," + names + ",").find("," + controller + ",") == std::string::npos)
      continue;
    const std::string mount = root + "/sys/fs/cgroup" + (names.empty() ? "" : "/" + controller);
    for (std::filesystem::path group = path;; group = group.parent_path()) {
      folders.push_back(mount + group.string() + "/");
      if (!group.has_relative_path()) break;
    }
  }
  return folders;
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

int usable_cpus(int allowed, const std::string& root) {
  std::int64_t cpus = allowed;
  for (const std::string& group : control_groups("cpu", root)) {
    std::int64_t quota = 0;  // without one, the file says "max" or -1
    std::int64_t period = 0;
    if (!(std::ifstream(group + "cpu.max") >> quota >> period)) {
      std::ifstream(group + "cpu.cfs_quota_us") >> quota;
      std::ifstream(group + "cpu.cfs_period_us") >> period;
    }
    if (quota > 0 && period > 0) cpus = std::min(cpus, (quota - 1) / period + 1);
  }
  return static_cast<int>(cpus);
}

std::vector<int> cores_first(std::vector<int> cpus, const std::string& root) {
  std::map<int, int> threads;  // seen so far, by the first CPU of their core
  std::map<int, int> rank;
  for (const int cpu : cpus) {
    int core = cpu;
    std::ifstream(root + "/sys/devices/system/cpu/cpu" + std::to_string(cpu) +
                  "/topology/thread_siblings_list") >>
        core;
    rank[cpu] = threads[core]++;
  }
  std::ranges::stable_sort(cpus, {}, [&](int cpu) { return rank[cpu]; });
  return cpus;
}

std::int64_t available_memory(const std::string& root) {
  std::int64_t bytes = listed_bytes(root + "/proc/meminfo", "MemAvailable:").value_or(unlimited);
  for (const std::string& group : control_groups("memory", root)) {
    const std::string usage = group + "memory.stat";  // cached files would make way
    const auto held = [&](const char* in_version_1, const char* in_version_2) {
      return listed_bytes(usage, in_version_1)
          .value_or(listed_bytes(usage, in_version_2).value_or(0));
    };
    const std::int64_t used = held("total_rss", "anon") + held("total_shmem", "shmem");
    for (const char* file : {"memory.max", "memory.high", "memory.limit_in_bytes"}) {
      if (std::int64_t limit = 0; std::ifstream(group + file) >> limit)
        bytes = std::min(bytes, limit - used);
    }
  }
  return std::max<std::int64_t>(0, bytes);
}

std::int64_t available_addresses() {
  std::int64_t bytes = unlimited;
  for (const auto& [resource, key] : {std::pair{RLIMIT_AS, "VmSize:"}, {RLIMIT_DATA, "VmData:"}}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur >= static_cast<rlim_t>(unlimited))
      continue;
    bytes = std::min(bytes, static_cast<std::int64_t>(limit.rlim_cur) -
                                listed_bytes("/proc/self/status", key).value_or(0));
  }
  return std::max<std::int64_t>(0, bytes);
}

// A worker asks at every point, and reading the file would slow a scan of small ones. getrusage is
// quick, but it gives the peak of the program that started this one if that is higher.
std::int64_t peak_memory() {
  const auto listed = [] { return listed_bytes("/proc/self/status", "VmHWM:").value_or(0); };
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  const std::int64_t counted = std::int64_t{usage.ru_maxrss} * 1024;
  static const bool is_own = counted <= listed();
  return is_own ? counted : listed();
}

std::string architecture() {
  utsname names{};
  uname(&names);
  return names.machine;
}

bool has_quick_pdep() {
#if defined(__x86_64__)
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") &&
         !__builtin_cpu_is("amdfam15h") && !__builtin_cpu_is("amdfam17h");
#else
  return false;
#endif
}

std::vector<std::string> known_kernels() {
  return {"avx512", "avx2-vaes",  "avx2",     "sse4",     "ssse3",
          "neon",   "neon-noaes", "portable", "reference"};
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
  if (__builtin_cpu_supports("ssse3")) names.emplace_back("ssse3");
#elif defined(__AARCH64EL__)
  if ((getauxval(AT_HWCAP) & HWCAP_AES) != 0) names.emplace_back("neon");
  names.emplace_back("neon-noaes");
#endif
  names.emplace_back("portable");
  names.emplace_back("reference");
  return names;
}

}  // namespace ising
