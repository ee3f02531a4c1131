// Tables for an AES round made of byte shuffles, after Hamburg's method (CHES 2009).
//
// A shuffle is a look-up in a table of 16, so it can do any function of a nibble. AES's field has a
// subfield of 16 elements, and for a suitable t each byte is x = i t + k with i and k from there.
// With t^2 = a t + a and j = i + k, the S-box's inverse then needs only functions of one nibble:
//
//     p = j + 1 / (1/i + a/k)      q = i + 1 / (1/j + a/k)      1/x = (1 + t/a + t/a^2) / p +
//     (t/a^2) / q
//
// 1/0 is written 0x80, which a shuffle turns into 0 just as 1/infinity should be. The rest of a
// round is linear, so it goes into the tables for p and q, and the state stays as (i, k) between
// rounds.
#pragma once

#include <array>
#include <bit>

#include "worker/kernels/random_bits.hpp"

namespace ising {

using Nibbles = std::array<std::uint8_t, 16>;

struct ShuffleTables {
  Nibbles enter_high, enter_low;  // from a byte's nibbles to (i, k)
  Nibbles one_over, a_over;
  std::array<Nibbles, 2> once, twice, last;  // from p and q to the S-box's value, or twice that
  // By round: the shuffles that turn each column up by one row and by three. In the last round, the
  // one that puts the bytes in order.
  std::array<std::array<Nibbles, 2>, ars_rounds + 1> moves;

  constexpr std::uint8_t entered(unsigned byte) const {
    return enter_high[byte >> 4] ^ enter_low[byte & 15];
  }
};

// ShiftRows is not carried out. After that many rounds, this is where byte (row, column) lies.
constexpr std::uint8_t place_after(unsigned rounds, unsigned row, unsigned column) {
  return static_cast<std::uint8_t>(4 * ((column + rounds * row) % 4) + row % 4);
}

constexpr std::uint8_t field_product(std::uint8_t x, std::uint8_t y) {
  std::uint8_t product = 0;
  for (; y != 0; y >>= 1, x = times_two(x)) product ^= (y & 1) != 0 ? x : std::uint8_t{0};
  return product;
}

constexpr std::uint8_t field_power(std::uint8_t x, int exponent) {
  if (exponent == 0) return 1;
  const std::uint8_t even = field_power(field_product(x, x), exponent / 2);
  return exponent % 2 == 0 ? even : field_product(even, x);
}

alignas(16) inline constexpr ShuffleTables shuffles = [] {
  using Byte = std::uint8_t;
  const auto over = [](Byte x, Byte y) { return field_product(x, field_power(y, 254)); };
  Byte t = 2;  // t^16 is its conjugate; their sum and their product must both be a
  while ((t ^ field_power(t, 16)) != field_power(t, 17)) ++t;
  const Byte a = field_power(t, 17);

  Nibbles element{};  // of the subfield, which 3^17 generates
  for (unsigned n = 1; n < 16; ++n)
    element[n] = element[n & (n - 1)] ^ field_power(3, 17 * std::countr_zero(n));
  std::array<Byte, 256> pair{};  // (i, k) of each byte
  for (unsigned n = 0; n < 256; ++n)
    pair[field_product(element[n >> 4], t) ^ element[n & 15]] = static_cast<Byte>(n);

  const Byte of_q = over(over(t, a), a);
  const std::array<Byte, 2> factors{static_cast<Byte>(1 ^ over(t, a) ^ of_q), of_q};
  ShuffleTables tables{};
  for (unsigned n = 0; n < 16; ++n) {
    tables.enter_high[n] = pair[n << 4];
    tables.enter_low[n] = pair[n];
    tables.one_over[n] = n == 0 ? 0x80 : pair[over(1, element[n])];
    tables.a_over[n] = n == 0 ? 0x80 : pair[over(a, element[n])];
    for (unsigned which = 0; which < 2; ++which) {
      Byte image = 0;  // the S-box's affine map; its constant goes into the keys
      for (int by = 0; by <= 4; ++by) image ^= std::rotl(over(factors[which], element[n]), by);
      tables.last[which][n] = image;
      tables.once[which][n] = pair[image];
      tables.twice[which][n] = pair[times_two(image)];
    }
    const unsigned row = n % 4;
    for (unsigned round = 1; round < ars_rounds; ++round) {
      tables.moves[round][0][place_after(round, row, n / 4)] = place_after(round, row + 1, n / 4);
      tables.moves[round][1][place_after(round, row, n / 4)] = place_after(round, row + 3, n / 4);
    }
    tables.moves[ars_rounds][0][n] = place_after(ars_rounds, row, n / 4);
  }
  return tables;
}();

// Key 0 is added before the state enters, and the last one after it has left.
inline Block shuffle_key(int round, Block key) {
  if (round == 0) return key;
  const auto plain = std::bit_cast<Nibbles>(key);
  Nibbles bytes{};
  for (unsigned n = 0; n < 16; ++n) {
    const auto byte = static_cast<std::uint8_t>(plain[n] ^ 0x63);
    if (round == ars_rounds) bytes[n] = byte;
    if (round < ars_rounds) bytes[place_after(round, n % 4, n / 4)] = shuffles.entered(byte);
  }
  return std::bit_cast<Block>(bytes);
}

}  // namespace ising
