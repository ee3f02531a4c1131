// The random stream: ARS-7 (Salmon, Moraes, Dror and Shaw, SC11), seven AES rounds on a counter.
//
// One block gives one binary digit, a "plane", to each of 128 sites of one colour in one row. The
// generator has no state, so any worker can draw the numbers of any site at any half-sweep.
#pragma once

#include <array>
#include <cstdint>

namespace ising {

using Block = std::array<std::uint32_t, 4>;

constexpr int sites_per_block = 128;
constexpr int planes = 32;
constexpr int ars_rounds = 7;

enum class Purpose : std::uint32_t {
  update,
  hot_start,
  clusters,
  users_update,
  users_start,
  users_measurement
};

// Element 0 is added to the counter; element r follows round r.
using RoundKeys = std::array<Block, ars_rounds + 1>;

RoundKeys round_keys(Block key);
RoundKeys round_keys(std::uint64_t seed, Purpose purpose);

constexpr Block counter(std::int64_t block, int plane, std::int64_t y, std::uint64_t half_sweep) {
  return {static_cast<std::uint32_t>(block + (std::int64_t{plane} << 24)),
          static_cast<std::uint32_t>(y), static_cast<std::uint32_t>(half_sweep),
          static_cast<std::uint32_t>(half_sweep >> 32)};
}

// Multiplication by x in AES's field, GF(2^8) modulo x^8 + x^4 + x^3 + x + 1.
constexpr std::uint8_t times_two(std::uint8_t a) {
  return static_cast<std::uint8_t>((a << 1) ^ (a >= 0x80 ? 0x1b : 0));
}

// Random123's ars4x32_R(7, counter, key), without AES instructions.
Block ars(Block counter, const RoundKeys& keys);

// Writes the words of so many blocks, whose counters' low halves count up from `low`. It may write
// up to `spare_draws` more words.
using Generator = void (*)(const RoundKeys& keys, std::uint64_t low, std::uint64_t high,
                           std::int64_t blocks, std::uint32_t* words);
constexpr int spare_draws = 128;

void generate_plainly(const RoundKeys& keys, std::uint64_t low, std::uint64_t high,
                      std::int64_t blocks, std::uint32_t* words);

// Bits 0 to 63 (half 0) or 64 to 127 (half 1) of a block.
constexpr std::uint64_t half_of(const Block& block, std::size_t half) {
  return block[2 * half] | std::uint64_t{block[2 * half + 1]} << 32;
}

}  // namespace ising
