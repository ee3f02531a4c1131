#include "common/kernel_names.hpp"

#include <array>

#if defined(__x86_64__)
#include <cpuid.h>
#elif defined(__AARCH64EL__)
#include <sys/auxv.h>
#endif

namespace ising {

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
