// ARS-7 for a vector of blocks, at five AES rounds a plane instead of seven.
//
// The planes of a block differ in one byte of the counter, byte 3. Round 1 mixes it with bytes 4, 9
// and 14 into one column, and round 2 is a sum of terms that each depend on one byte. So after two
// rounds plane k differs from plane 0 by an amount that depends only on k and on those three bytes:
// the low byte of y, and two bytes of the half-sweep that change every 256 half-sweeps at most.
// These differences are kept in a table, and each plane starts at round 3.
#if defined(ISING_VECTOR_RANDOM_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ISING_VECTOR_RANDOM_INL
#undef ISING_VECTOR_RANDOM_INL
#else
#define ISING_VECTOR_RANDOM_INL
#endif

#include <array>

#include "worker/kernels/random_bits.hpp"
#include "worker/kernels/vector-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ising::HWY_NAMESPACE {

constexpr int padded_planes = planes + 4;  // a kernel may draw a few planes past the last
constexpr std::int64_t difference_rows = 256;

constexpr std::int64_t difference_index(std::int64_t y, int plane) {
  return 2 * ((y & (difference_rows - 1)) * padded_planes + plane);
}

using VectorKeys = std::array<V, ars_rounds + 1>;

template <bool last, class Words>
HWY_INLINE Words aes_round(Words state, Words key) {
#if HWY_TARGET == HWY_AVX2
  // Highway has no target for AVX2 with VAES, and would take these vectors apart in every round.
  if constexpr (sizeof(Words) == 32) {
    Words next;
    if constexpr (last) {
      asm("vaesenclast %2, %1, %0" : "=x"(next.raw) : "x"(state.raw), "xm"(key.raw));
    } else {
      asm("vaesenc %2, %1, %0" : "=x"(next.raw) : "x"(state.raw), "xm"(key.raw));
    }
    return next;
  }
#endif
  const DFromV<Words> words;
  const Repartition<std::uint8_t, decltype(words)> bytes;
  return BitCast(words, last ? AESLastRound(BitCast(bytes, state), BitCast(bytes, key))
                             : AESRound(BitCast(bytes, state), BitCast(bytes, key)));
}

// Rounds `first` to `last` on a CPU whose AES instructions take whole vectors.
struct WholeAes {
  template <int first, int last>
  static HWY_INLINE V rounds(V state, const VectorKeys& keys) {
    state = aes_round<first == ars_rounds>(state, keys[first]);
    if constexpr (first < last) state = rounds<first + 1, last>(state, keys);
    return state;
  }
};

#if HWY_TARGET == HWY_AVX2
// The same where they take only half a vector.
struct HalvedAes {
  template <int first, int last>
  static HWY_INLINE V rounds(V state, const VectorKeys& keys) {
    return Combine(d, half_rounds<first, last>(UpperHalf(Half<D>(), state), keys),
                   half_rounds<first, last>(LowerHalf(state), keys));
  }

  template <int first, int last>
  static HWY_INLINE Vec<Half<D>> half_rounds(Vec<Half<D>> state, const VectorKeys& keys) {
    state = aes_round<first == ars_rounds>(state, LowerHalf(keys[first]));
    if constexpr (first < last) state = half_rounds<first + 1, last>(state, keys);
    return state;
  }
};
#endif

// The random numbers of one half-sweep. It is a small value, so a kernel can keep it in registers.
template <class Aes>
class HalfSweepRandom {
 public:
  HWY_INLINE HalfSweepRandom(const RoundKeys& keys, std::uint64_t half_sweep,
                             const Word* differences)
      : differences_(differences), origin_(OddEven(Set(d, half_sweep), ShiftRight<1>(Iota(d, 0)))) {
#pragma GCC unroll 8
    for (std::size_t round = 0; round < keys.size(); ++round) {
      keys_[round] = BitCast(d, LoadDup128(Repartition<std::uint32_t, D>(), keys[round].data()));
    }
  }

  // The counters of plane 0 for the first vector of row y, and for the vector after a given one.
  HWY_INLINE V first_counters(std::int64_t y) const {
    return origin_ + OddEven(Zero(d), Set(d, static_cast<Word>(y << 32)));
  }
  HWY_INLINE V next_counters(V counters) const {
    return counters + OddEven(Zero(d), Set(d, words_per_vector / 2));
  }

  // Rounds 1 and 2.
  HWY_INLINE V start(V counters) const {
    return Aes::template rounds<1, 2>(Xor(counters, keys_[0]), keys_);
  }

  HWY_INLINE const Word* differences(std::int64_t y) const {
    return differences_ + difference_index(y, 0);
  }

  // Plane k, from start() and differences() of the same row.
  HWY_INLINE V plane(V start, const Word* differences, std::int64_t k) const {
    const V state = Xor(start, LoadDup128(d, differences + 2 * k));
    return Aes::template rounds<3, ars_rounds>(state, keys_);
  }

  // Finds the differences of row y, a vector of planes at a time.
  HWY_INLINE void tabulate(std::int64_t y, Word* differences) const {
    const V plane_zero = OddEven(origin_, Set(d, static_cast<Word>(y << 32)));
    for (int k = 0; k < padded_planes; k += words_per_vector / 2) {
      const V numbers = OddEven(Zero(d), origin_ + Set(d, static_cast<Word>(k)));
      StoreU(Xor(start(plane_zero + ShiftLeft<24>(numbers)), start(plane_zero)), d,
             differences + difference_index(y, k));
    }
  }

 private:
  const Word* differences_;
  V origin_;  // the counters of the first blocks of row 0
  VectorKeys keys_{};
};

// Keeps the table of differences up to date.
template <class Aes>
class VectorRandom {
 public:
  explicit VectorRandom(const Model& model)
      : keys_(round_keys(model.seed, Purpose::update)),
        rows_(std::min(model.lattice.height, difference_rows)) {}

  HWY_INLINE HalfSweepRandom<Aes> in(std::uint64_t half_sweep) {
    if (era_ != half_sweep >> 8) renew(half_sweep);
    return {keys_, half_sweep, differences_};
  }

 private:
  HWY_NOINLINE void renew(std::uint64_t half_sweep) {
    const HalfSweepRandom<Aes> random(keys_, half_sweep, differences_);
    for (std::int64_t y = 0; y < rows_; ++y) random.tabulate(y, differences_);
    era_ = half_sweep >> 8;
  }

  RoundKeys keys_;
  std::int64_t rows_;
  std::uint64_t era_ =
      ~std::uint64_t{0};  // the table holds for the half-sweeps h with h >> 8 = era
  HWY_ALIGN Word differences_[difference_rows * padded_planes * 2]{};
};

}  // namespace ising::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
