#include "worker/kernels/random_bits.hpp"

#include <bit>

namespace ising {
namespace {

// SubBytes (FIPS 197, section 5.1.1): the inverse in the field, then an affine map.
constexpr auto s_box = [] {
  std::array<std::uint8_t, 256> power{1};  // of x + 1, which generates the field
  for (std::size_t i = 1; i < 256; ++i) power[i] = power[i - 1] ^ times_two(power[i - 1]);
  std::array<std::uint8_t, 256> box{0x63};
  for (std::size_t i = 0; i < 255; ++i) {
    std::uint8_t image = 0x63;
    for (int turn = 0; turn <= 4; ++turn) image ^= std::rotl(power[255 - i], turn);
    box[power[i]] = image;
  }
  return box;
}();

// What SubBytes and MixColumns make of a column's first byte. The other bytes give rotations of it.
constexpr auto mixed = [] {
  std::array<std::uint32_t, 256> columns{};
  for (std::size_t i = 0; i < 256; ++i) {
    const std::uint32_t once = s_box[i];
    const std::uint32_t twice = times_two(s_box[i]);
    columns[i] = twice | once << 8 | once << 16 | (once ^ twice) << 24;
  }
  return columns;
}();

// One AES round; each word is a column. The last round looks up `s_box` and so skips MixColumns.
Block aes_round(const Block& state, Block key, const auto& table) {
#pragma GCC unroll 4
  for (std::size_t column = 0; column < 4; ++column) {
#pragma GCC unroll 4
    for (std::size_t row = 0; row < 4; ++row) {
      const int shift = static_cast<int>(8 * row);
      const std::uint32_t byte = state[(column + row) % 4] >> shift & 0xff;  // ShiftRows
      key[column] ^= std::rotl(std::uint32_t{table[byte]}, shift);
    }
  }
  return key;
}

constexpr Block block_of(std::uint64_t low, std::uint64_t high) {
  return {static_cast<std::uint32_t>(low), static_cast<std::uint32_t>(low >> 32),
          static_cast<std::uint32_t>(high), static_cast<std::uint32_t>(high >> 32)};
}

}  // namespace

RoundKeys round_keys(Block key) {
  constexpr std::uint64_t golden_ratio = 0x9e3779b97f4a7c15;  // fractional parts, times 2^64
  constexpr std::uint64_t root_of_three = 0xbb67ae8584caa73b;
  RoundKeys keys{};
  for (std::size_t round = 0; round < keys.size(); ++round) {
    keys[round] =
        block_of(half_of(key, 0) + round * golden_ratio, half_of(key, 1) + round * root_of_three);
  }
  return keys;
}

RoundKeys round_keys(std::uint64_t seed, Purpose purpose) {
  return round_keys(block_of(seed, static_cast<std::uint32_t>(purpose)));
}

Block ars(Block counter, const RoundKeys& keys) {
  Block state{};
  for (std::size_t word = 0; word < 4; ++word) state[word] = counter[word] ^ keys[0][word];
  for (std::size_t round = 1; round < ars_rounds; ++round) {
    state = aes_round(state, keys[round], mixed);
  }
  return aes_round(state, keys[ars_rounds], s_box);
}

void generate_plainly(const RoundKeys& keys, std::uint64_t low, std::uint64_t high,
                      std::int64_t blocks, std::uint32_t* words) {
  for (std::int64_t i = 0; i < blocks; ++i) {
    for (const std::uint32_t word : ars(block_of(low + i, high), keys)) *words++ = word;
  }
}

}  // namespace ising
