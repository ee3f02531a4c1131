// AES rounds on vectors of blocks, in three ways. Each is a struct with:
//
//     key(round, key), enter(vector)  a round key and the first state, in the form that it works in
//     open(vector), close(state)      before and after a series of rounds
//     round(number, state, key)
#if defined(ISING_VECTOR_AES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ISING_VECTOR_AES_INL
#undef ISING_VECTOR_AES_INL
#else
#define ISING_VECTOR_AES_INL
#endif

#include <array>

#include "worker/kernels/random_bits.hpp"
#include "worker/kernels/shuffle_tables.hpp"
#include "worker/kernels/vector-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ising::HWY_NAMESPACE {

using Bytewise = Repartition<std::uint8_t, D>;

struct PlainForm {
  static Block key(int /*round*/, Block key) { return key; }
  static HWY_INLINE V enter(V state) { return state; }
  static HWY_INLINE V open(V state) { return state; }
  static HWY_INLINE V close(V state) { return state; }
};

template <class Words>
HWY_INLINE Words aes_instruction(bool last, Words state, Words key) {
#if HWY_TARGET == HWY_AVX2
  // Highway has no target for AVX2 with VAES, and would take these vectors apart in every round.
  if constexpr (sizeof(Words) == 32) {
    Words next;
    if (last) {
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

// For a CPU whose AES instructions take whole vectors.
struct WholeAes : PlainForm {
  static HWY_INLINE V round(int number, V state, V key) {
    return aes_instruction(number == ars_rounds, state, key);
  }
};

#if HWY_TARGET == HWY_AVX2
// For one whose instructions take half a vector.
struct HalvedAes : PlainForm {
  struct Halves {
    Vec<Half<D>> low, high;
  };
  static HWY_INLINE Halves open(V state) { return {LowerHalf(state), UpperHalf(Half<D>(), state)}; }
  static HWY_INLINE V close(Halves state) { return Combine(d, state.high, state.low); }
  static HWY_INLINE Halves round(int number, Halves state, V key) {
    return {aes_instruction(number == ars_rounds, state.low, LowerHalf(key)),
            aes_instruction(number == ars_rounds, state.high, LowerHalf(key))};
  }
};
#endif

// For a CPU without AES instructions. shuffle_tables.hpp explains the method.
struct ShuffledAes : PlainForm {
  static Block key(int round, Block key) { return shuffle_key(round, key); }
  static HWY_INLINE V enter(V state) {
    return look_up(shuffles.enter_high, nibbles<4>(state)) ^
           look_up(shuffles.enter_low, nibbles<0>(state));
  }

  static HWY_INLINE V round(int number, V state, V key) {
    const V i = nibbles<4>(state);
    const V k = nibbles<0>(state);
    const V j = i ^ k;
    const V a_over_k = look_up(shuffles.a_over, k);
    const V p = j ^ look_up(shuffles.one_over, look_up(shuffles.one_over, i) ^ a_over_k);
    const V q = i ^ look_up(shuffles.one_over, look_up(shuffles.one_over, j) ^ a_over_k);
    const auto s_box = [&](const std::array<Nibbles, 2>& tables) ISING_INLINE_LAMBDA {
      return look_up(tables[0], p) ^ look_up(tables[1], q);
    };
    const auto& moves = shuffles.moves[number];
    if (number == ars_rounds) return moved(s_box(shuffles.last), moves[0]) ^ key;
    // MixColumns: 2a + 3b + c + d, where b, c and d are the next bytes of a's column.
    const V once = s_box(shuffles.once);
    const V two_a_plus_b = s_box(shuffles.twice) ^ moved(once, moves[0]);
    return moved(once, moves[1]) ^ key ^ two_a_plus_b ^ moved(two_a_plus_b, moves[0]);
  }

 private:
  template <int shift>
  static HWY_INLINE V nibbles(V bytes) {
    return (shift == 0 ? bytes : ShiftRight<4>(bytes)) & Set(d, 0x0f0f0f0f0f0f0f0f);
  }
  static HWY_INLINE V look_up(const Nibbles& table, V indices) {
    return BitCast(
        d, TableLookupBytesOr0(LoadDup128(Bytewise(), table.data()), BitCast(Bytewise(), indices)));
  }
  static HWY_INLINE V moved(V state, const Nibbles& sources) {
    return BitCast(
        d, TableLookupBytes(BitCast(Bytewise(), state), LoadDup128(Bytewise(), sources.data())));
  }
};

}  // namespace ising::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
