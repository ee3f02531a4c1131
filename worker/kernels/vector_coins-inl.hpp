// Kernel::toss() on whole vectors. One threshold serves all sites, so it needs no tables.
#if defined(ISING_VECTOR_COINS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ISING_VECTOR_COINS_INL
#undef ISING_VECTOR_COINS_INL
#else
#define ISING_VECTOR_COINS_INL
#endif

#include <array>

#include "worker/kernels/kernel.hpp"
#include "worker/kernels/vector_aes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ising::HWY_NAMESPACE {

template <class Aes>
class VectorCoins {
 public:
  explicit VectorCoins(const Model& model)
      : keys_(round_keys(model.seed, Purpose::clusters)), blocks_(tossed_words(model.lattice) / 2) {
    for (int round = 0; round <= ars_rounds; ++round) keys_[round] = Aes::key(round, keys_[round]);
  }

  // The words first take their counters, so that vectors can ignore the ends of rows.
  HWY_NOINLINE void toss(Rows rows, std::uint64_t draw, std::uint64_t threshold,
                         Word* words) const {
    Word* end = words;
    for (std::int64_t y = rows.begin; y < rows.end; ++y) {
      for (std::int64_t block = 0; block < blocks_; ++block) {
        *end++ = half_of(counter(block, 0, y, draw), 0);
        *end++ = draw;
      }
    }
    for (; words < end; words += words_per_vector) {
      const V counters = Xor(LoadU(d, words), key(0));
      V below = Set(d, threshold == certain ? ~Word{0} : 0);
      V open = Set(d, ~Word{0});
      auto rest = static_cast<std::uint32_t>(threshold);
      for (int first = 0; rest != 0 && any_bit(open); first += group) {
        const auto states = draw_group(counters, first);
#pragma GCC unroll 8
        for (const auto& state : states) {
          const V digit = Set(d, Word{0} - (rest >> 31));
          const V uniform = Aes::close(state);
          below = OrAnd(below, open, AndNot(uniform, digit));
          open = where_equal(open, uniform, digit);
          rest <<= 1;
        }
      }
      StoreU(below, d, words);
    }
  }

 private:
  static constexpr int group = 6;  // planes that are drawn side by side; two groups mostly decide

  HWY_INLINE V key(int round) const {
    return BitCast(d, LoadDup128(Repartition<std::uint32_t, D>(), keys_[round].data()));
  }

  HWY_INLINE auto draw_group(V counters, int first) const {
    std::array<decltype(Aes::open(counters)), group> states{};
#pragma GCC unroll 8
    for (int i = 0; i < group; ++i) {
      const V plane = OddEven(Zero(d), Set(d, half_of(counter(0, first + i, 0, 0), 0)));
      states[i] = Aes::open(Aes::enter(Xor(counters, plane)));
    }
#pragma GCC unroll 8
    for (int round = 1; round <= ars_rounds; ++round) {
#pragma GCC unroll 8
      for (int i = 0; i < group; ++i) states[i] = Aes::round(round, states[i], key(round));
    }
    return states;
  }

  RoundKeys keys_;
  std::int64_t blocks_;  // of a row
};

// A Generator. A few vectors go through the rounds side by side.
template <class Aes>
void generate(const RoundKeys& keys, Word low, Word high, std::int64_t blocks,
              std::uint32_t* words) {
  constexpr int group = 4;
  const Repartition<std::uint32_t, D> quarters;
  V key[ars_rounds + 1];
  for (int round = 0; round <= ars_rounds; ++round)
    key[round] = BitCast(d, LoadDup128(quarters, Aes::key(round, keys[round]).data()));
  V counters = OddEven(Set(d, high), Set(d, low) + ShiftRight<1>(Iota(d, 0)));
  for (const std::uint32_t* end = words + 4 * blocks; words < end;) {
    std::array<decltype(Aes::open(counters)), group> states{};
#pragma GCC unroll 8
    for (auto& state : states) {
      state = Aes::open(Aes::enter(Xor(counters, key[0])));
      counters += OddEven(Zero(d), Set(d, blocks_per_vector));
    }
#pragma GCC unroll 8
    for (int round = 1; round <= ars_rounds; ++round) {
#pragma GCC unroll 8
      for (auto& state : states) state = Aes::round(round, state, key[round]);
    }
#pragma GCC unroll 8
    for (const auto& state : states) {
      StoreU(BitCast(quarters, Aes::close(state)), quarters, words);
      words += 4 * blocks_per_vector;
    }
  }
}

}  // namespace ising::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
