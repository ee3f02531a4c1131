#include "worker/kernels/random_bits.hpp"

#include "common/computer.hpp"
#include "tests/support/testing.hpp"

// Random123 has ARS only with x86's AES instructions; the Makefile gives this file -maes.
#ifdef __AES__
#include <Random123/ars.h>
#endif

using namespace ising;

#ifdef __AES__
TEST_CASE("the generator is Random123's ars4x32_R(7)" *
          doctest::skip(std::ranges::count(runnable_kernels(), "sse4") == 0)) {
  Dice dice(1);
  const auto word = [&] { return static_cast<std::uint32_t>(dice.bits()); };
  for (int trial = 0; trial < 10000; ++trial) {
    const Block c{word(), word(), word(), word()};
    const Block k{word(), word(), word(), word()};
    const auto theirs = ars4x32_R(7, {{c[0], c[1], c[2], c[3]}}, {{k[0], k[1], k[2], k[3]}});
    REQUIRE(ars(c, round_keys(k)) == Block{theirs[0], theirs[1], theirs[2], theirs[3]});
  }
}
#endif

TEST_CASE("key and counter keep all 64 bits of the seed and of the half-sweep") {
  CHECK(round_keys(0x1122334455667788, Purpose::hot_start)[0] ==
        Block{0x55667788, 0x11223344, 1, 0});
  CHECK(counter(5, 31, 7, 0xaabbccdd00000003) == Block{0x1f000005, 7, 3, 0xaabbccdd});
}
