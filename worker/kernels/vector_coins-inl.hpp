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
    if (model.lattice.width > 32) return;
    sites_ = {0xffffffff, 0};
    usual_planes_ = 8;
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
    if (threshold == certain / 2) {  // a fair coin takes one plane
      for (; words < end; words += words_per_vector)
        StoreU(Not(Aes::close(draw_group<1>(Xor(LoadU(d, words), key(0)), 0)[0])), d, words);
    }
    std::array<Word, planes> digits;
    for (int plane = 0; plane < planes; ++plane)
      digits[plane] = Word{0} - (threshold >> (31 - plane) & 1);
    const int needed = planes - std::countr_zero(static_cast<std::uint32_t>(threshold));
    for (; words < end; words += words_per_vector) {
      const V counters = Xor(LoadU(d, words), key(0));
      V below = Set(d, threshold == certain ? ~Word{0} : 0);
      V open = LoadDup128(d, sites_.data());
      for (int first = 0; first < needed && (first < usual_planes_ || any_bit(open));
           first += group) {
        const auto states = draw_group<group>(counters, first);
#pragma GCC unroll 8
        for (int i = 0; i < group; ++i) {
          const V digit = Set(d, digits[first + i]);
          const V differs = Xor(Aes::close(states[i]), digit);
          below = OrAnd(below, open, And(differs, digit));
          open = AndNot(differs, open);
        }
      }
      StoreU(below, d, words);
    }
  }

 private:
  static constexpr int group = 4;  // planes that are drawn side by side

  static constexpr auto plane_counters = [] {
    std::array<std::array<Word, 2>, planes> all{};
    for (int plane = 0; plane < planes; ++plane)
      all[plane][0] = half_of(counter(0, plane, 0, 0), 0);
    return all;
  }();

  HWY_INLINE V key(int round) const {
    return BitCast(d, LoadDup128(Repartition<std::uint32_t, D>(), keys_[round].data()));
  }

  template <int count>
  HWY_INLINE auto draw_group(V counters, int first) const {
    std::array<decltype(Aes::open(counters)), count> states{};
#pragma GCC unroll 8
    for (int i = 0; i < count; ++i) {
      const V plane = LoadDup128(d, plane_counters[first + i].data());
      states[i] = Aes::open(Aes::enter(Xor(counters, plane)));
    }
#pragma GCC unroll 8
    for (int round = 1; round <= ars_rounds; ++round) {
#pragma GCC unroll 8
      for (int i = 0; i < count; ++i) states[i] = Aes::round(round, states[i], key(round));
    }
    return states;
  }

  RoundKeys keys_;
  std::int64_t blocks_;                            // of a row
  std::array<Word, 2> sites_{~Word{0}, ~Word{0}};  // of a block
  int usual_planes_ = 12;  // which mostly decide a vector, so that it is not worth asking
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
