// The digits of the thresholds, site by site, at one table look-up for a whole vector.
#if defined(ISING_VECTOR_THRESHOLDS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ISING_VECTOR_THRESHOLDS_INL
#undef ISING_VECTOR_THRESHOLDS_INL
#else
#define ISING_VECTOR_THRESHOLDS_INL
#endif

#include <algorithm>
#include <array>

#include "common/model.hpp"
#include "worker/kernels/vector_walk-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ising::HWY_NAMESPACE {

// One digit of the five thresholds: bit n of `few` is that of n = 0 or 1 opposed neighbours, bit
// n - 2 of `many` that of n = 2, 3 or 4. Each is an offset in words into a table of vectors.
struct DigitPattern {
  std::int32_t few = 0;
  std::int32_t many = 0;
};

inline DigitPattern digit_pattern(const Thresholds& thresholds, int bit) {
  int digits = 0;
  for (int n = 0; n < 5; ++n) digits |= static_cast<int>(thresholds[n] >> bit & 1) << n;
  return {(digits & 3) * words_per_vector, (digits >> 2) * words_per_vector};
}

// For each pattern, the sites of one vector whose threshold has that digit set. Metropolis always
// flips a site with two or more opposed neighbours, so its table may say anything about those.
//
// If it is `keyed`, a second table has the same entries with the last round key added.
template <bool metropolis, bool keyed>
class ThresholdDigits {
 public:
  ThresholdDigits() { std::fill(few_.end() - words_per_vector, few_.end(), ~Word{0}); }

  HWY_INLINE void set_key(V key) {
    if constexpr (keyed) {
      Store(key, d, keyed_.data());
      Store(Not(key), d, keyed_.data() + 3 * words_per_vector);
    }
  }
  HWY_INLINE V with_key(DigitPattern pattern) const { return Load(d, keyed_.data() + pattern.few); }

  // Fills the tables. Returns the sites whose threshold is 2^32, given the pattern of that digit.
  HWY_INLINE V set(const Bonds& bonds, DigitPattern top, V key) {
    if constexpr (metropolis) {  // the entries for no site and for all stay as they are
      const V vertical = Or(bonds.above, bonds.below);
      const V horizontal = Or(bonds.beside, bonds.across);
      const V at_least_1 = Or(vertical, horizontal);
      Store(Not(at_least_1), d, few_.data() + words_per_vector);
      Store(at_least_1, d, few_.data() + 2 * words_per_vector);
      if constexpr (keyed) {
        Store(Xor(at_least_1, Not(key)), d, keyed_.data() + words_per_vector);
        Store(Xor(at_least_1, key), d, keyed_.data() + 2 * words_per_vector);
      }
      return OrAnd(OrAnd(And(vertical, horizontal), bonds.above, bonds.below), bonds.beside,
                   bonds.across);
    }
    V odd = bonds.beside;
    const V pair = add_bits(odd, bonds.above, bonds.below);
    const V at_least_1 = Or3(odd, pair, bonds.across);
    const V at_least_2 = OrAnd(pair, odd, bonds.across);
    fill<2>(few_.data(), {Not(at_least_1), Xor(at_least_2, at_least_1)});
    const V at_least_3 = And(pair, Or(odd, bonds.across));
    const V all_4 = And(pair, And(odd, bonds.across));
    fill<3>(many_.data(), {Xor(at_least_2, at_least_3), Xor(at_least_3, all_4), all_4});
    return (*this)[top];
  }

  HWY_INLINE V operator[](DigitPattern pattern) const {
    const V few = Load(d, few_.data() + pattern.few);
    return metropolis ? few : Or(few, Load(d, many_.data() + pattern.many));
  }

 private:
  // Stores the union of every subset of the classes. That of the empty one stays zero.
  template <int count>
  static HWY_INLINE void fill(Word* table, const std::array<V, count>& classes) {
#pragma GCC unroll 8
    for (int subset = 1; subset < 1 << count; ++subset) {
      V sites = Zero(d);
#pragma GCC unroll 3
      for (int n = 0; n < count; ++n) {
        if ((subset >> n & 1) != 0) sites = Or(sites, classes[n]);
      }
      Store(sites, d, table + subset * words_per_vector);
    }
  }

  HWY_ALIGN std::array<Word, 4 * words_per_vector> few_{};
  HWY_ALIGN std::array<Word, metropolis ? 0 : 8 * words_per_vector> many_{};
  HWY_ALIGN std::array<Word, keyed ? 4 * words_per_vector : 0> keyed_{};
};

}  // namespace ising::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
