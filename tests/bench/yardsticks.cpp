// What the kernels are held against: a textbook's program, and the CPU's AES units.
#include <array>
#include <cmath>
#include <random>

#include "common/computer.hpp"
#include "host/physics/exact_solution.hpp"
#include "tests/bench/bench.hpp"

namespace ising {

double textbook_rate() {
  constexpr int side = 2000;
  std::vector<std::int8_t> spins(side * side, 1);
  std::array<double, 5> boltzmann{};
  for (int i = 0; i < 5; ++i) boltzmann[i] = std::exp(-(4 * i - 8) / critical_temperature);
  std::mt19937 engine(1);
  std::uniform_real_distribution<float> uniform(0, 1);  // one draw each, where a double takes two

  return time_updates(side * side, [&] {
    for (int colour = 0; colour < 2; ++colour) {
      for (int y = 0; y < side; ++y) {
        std::int8_t* row = &spins[y * side];
        const std::int8_t* above = &spins[(y + side - 1) % side * side];
        const std::int8_t* below = &spins[(y + 1) % side * side];
        for (int x = (y + colour) % 2; x < side; x += 2) {
          const int left = x == 0 ? side - 1 : x - 1;
          const int right = x == side - 1 ? 0 : x + 1;
          const int cost = 2 * row[x] * (row[left] + row[right] + above[x] + below[x]);
          if (cost <= 0 || uniform(engine) < boltzmann[cost / 4 + 2]) {
            row[x] = static_cast<std::int8_t>(-row[x]);
          }
        }
      }
    }
  });
}

// Twelve independent chains keep the AES units full. 512 sites need 7 rounds for each of 10.3
// planes.
double aes_bound() {
#ifdef __x86_64__
  constexpr int turns = 10000;
  constexpr double rounds_per_512_sites = 7 * 10.3;
  const auto rate = [&](int bits, void (*twelve_rounds_each_turn)()) {
    return time_updates(12L * turns * bits, twelve_rounds_each_turn) / rounds_per_512_sites;
  };
#define TWELVE_ROUNDS(text)                                                                      \
  [] {                                                                                           \
    for (int turn = 0; turn < turns; ++turn) {                                                   \
      asm volatile(".irp i,0,1,2,3,4,5,6,7,8,9,10,11\n" text "\n.endr" ::                        \
                       : "xmm0", "xmm1", "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7", "xmm8", \
                         "xmm9", "xmm10", "xmm11");                                              \
    }                                                                                            \
  }
  const std::string best = runnable_kernels().front();
  if (best == "avx512" || best == "avx2-vaes") {
    const double bound = best == "avx512"
                             ? rate(512, TWELVE_ROUNDS("vaesenc %%zmm12, %%zmm\\i, %%zmm\\i"))
                             : rate(256, TWELVE_ROUNDS("vaesenc %%ymm12, %%ymm\\i, %%ymm\\i"));
    asm volatile("vzeroupper");
    return bound;
  }
  if (best != "portable") return rate(128, TWELVE_ROUNDS("aesenc %%xmm12, %%xmm\\i"));
#endif
  return NAN;
}

}  // namespace ising
