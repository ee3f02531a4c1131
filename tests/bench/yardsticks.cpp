// What the kernels are held against: a textbook's program, and the CPU's vector units.
#include <array>
#include <cmath>
#include <random>

#include "host/physics/ising/exact_solution.hpp"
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

// The instructions that a kernel cannot do without, none of them waiting for another. For a vector:
// - A plane takes five rounds. Three more instructions draw and compare it with AVX-512, else five.
// - A vector needs log2(sites) + 1.3 planes on average, until its last site is decided.
// - The shared two rounds and the neighbours take two rounds, and 14 or else 24 instructions.
// A round by shuffles is 12 of them and 14 other instructions.
double kernel_bound([[maybe_unused]] const std::string& kernel) {
#ifdef __x86_64__
  constexpr int turns = 10000;
  const auto rate = [&](double sites, double per_plane, double set_up,
                        void (*two_planes_each_turn)()) {
    const double planes = std::log2(sites) + 1.3 + set_up / per_plane;
    return time_updates(2 * turns, two_planes_each_turn) * sites / planes;
  };
// Two planes: `round` on ten registers, and `other` on those listed.
#define MIX(round, others, other)                                                                \
  [] {                                                                                           \
    for (int turn = 0; turn < turns; ++turn) {                                                   \
      asm volatile(".irp i,0,1,2,3,4,5,6,7,8,9\n" round "\n.endr\n.irp i," others "\n" other     \
                   "\n.endr" ::                                                                  \
                       : "xmm0", "xmm1", "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7", "xmm8", \
                         "xmm9", "xmm10", "xmm11");                                              \
    }                                                                                            \
  }
#define FIVE_PAIRS "10,11,10,11,10,11,10,11,10,11"
#define COPIED(instruction) "movdqa %%xmm13, %%xmm\\i\n" instruction " %%xmm12, %%xmm\\i"
  double bound = NAN;
  if (kernel == "avx512") {
    bound = rate(512, 8, 16,
                 MIX("vaesenc %%zmm12, %%zmm\\i, %%zmm\\i", "10,11,10,11,10,11",
                     "vpxord %%zmm12, %%zmm13, %%zmm\\i"));
  } else if (kernel == "avx2-vaes") {
    bound = rate(
        256, 10, 26,
        MIX("vaesenc %%ymm12, %%ymm\\i, %%ymm\\i", FIVE_PAIRS, "vpxor %%ymm12, %%ymm13, %%ymm\\i"));
  } else if (kernel == "avx2") {
    bound = rate(256, 15, 28,
                 MIX(".rept 2\nvaesenc %%xmm12, %%xmm\\i, %%xmm\\i\n.endr", FIVE_PAIRS,
                     "vpxor %%ymm12, %%ymm13, %%ymm\\i"));
  } else if (kernel == "sse4") {
    bound = rate(128, 10, 26, MIX("aesenc %%xmm12, %%xmm\\i", FIVE_PAIRS, COPIED("pxor")));
  } else if (kernel == "ssse3") {
    bound = rate(128, 135, 76,
                 MIX(".rept 12\n" COPIED("pshufb") "\n" COPIED("pxor") "\n.endr\n.rept 2\n" COPIED(
                         "pxor") "\n.endr",
                     FIVE_PAIRS, COPIED("pxor")));
  }
  if (kernel.starts_with("avx")) asm volatile("vzeroupper");
  return bound;
#else
  return NAN;
#endif
}

}  // namespace ising
