// Rows of bits in the order of their sites: site x is bit x % 64 of word x / 64.
#pragma once

#include <bit>

#include "worker/stripes/stripe.hpp"

namespace ising::bit_rows {

using Word = std::uint64_t;

// Bit i of the low half goes to bit 2i, and that of the high half to bit 2i + 1; and back.
struct Zipper {
  static constexpr Word swapped(Word bits, Word mask, int distance) {
    const Word differing = (bits ^ bits >> distance) & mask;
    return bits ^ differing ^ differing << distance;
  }
  static constexpr Word zipped(Word bits) {
    bits = swapped(swapped(bits, 0x00000000ffff0000, 16), 0x0000ff000000ff00, 8);
    bits = swapped(swapped(bits, 0x00f000f000f000f0, 4), 0x0c0c0c0c0c0c0c0c, 2);
    return swapped(bits, 0x2222222222222222, 1);
  }
  static constexpr Word unzipped(Word bits) {
    bits = swapped(swapped(bits, 0x2222222222222222, 1), 0x0c0c0c0c0c0c0c0c, 2);
    bits = swapped(swapped(bits, 0x00f000f000f000f0, 4), 0x0000ff000000ff00, 8);
    return swapped(bits, 0x00000000ffff0000, 16);
  }
};

constexpr Word low_half = 0xffffffff;

// These two take an even number of words.
template <class Zip = Zipper>
void read(const Stripe& stripe, std::int64_t y, Word* row, std::int64_t words) {
  const Word* even = stripe.words(colour_of(0, y), y);
  const Word* odd = stripe.words(colour_of(1, y), y);
  for (std::int64_t i = 0; i < words / 2; ++i) {
    const std::array pair{(even[i] & low_half) | odd[i] << 32,
                          even[i] >> 32 | (odd[i] & ~low_half)};
    for (int half = 0; half < 2; ++half) row[2 * i + half] = Zip::zipped(pair[half]);
  }
}
template <class Zip>
void write(Stripe& stripe, std::int64_t y, const Word* row, std::int64_t words) {
  Word* even = stripe.words(colour_of(0, y), y);
  Word* odd = stripe.words(colour_of(1, y), y);
  for (std::int64_t i = 0; i < words / 2; ++i) {
    const std::array pair{Zip::unzipped(row[2 * i]), Zip::unzipped(row[2 * i + 1])};
    even[i] = (pair[0] & low_half) | pair[1] << 32;
    odd[i] = pair[0] >> 32 | (pair[1] & ~low_half);
  }
}

// `joined` has the sites that are bonded to their left neighbour, and so divides a word into runs.
// Gives the sites that have a seed to their left in their run, where `carry` is a seed just before
// the word. The carries of an addition do the walking.
constexpr Word after(Word seeds, Word joined, Word carry) {
  const Word next = (seeds << 1 | carry) & joined;
  return (((joined + next) ^ joined) | next) & joined;
}

// How many of `bits` lie at or below the lowest one of `marks`.
constexpr std::uint64_t count_until(Word marks, Word bits) {
  return std::popcount(bits & (marks ^ (marks - 1)));
}

}  // namespace ising::bit_rows
