// The vector type of the instruction set being compiled. Highway includes the *-inl.hpp files once
// for each set, which is why their include guards toggle.
#if defined(ISING_VECTOR_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ISING_VECTOR_INL
#undef ISING_VECTOR_INL
#else
#define ISING_VECTOR_INL
#endif

#include <hwy/highway.h>

#include <cstdint>

#undef ISING_INLINE_LAMBDA
#define ISING_INLINE_LAMBDA HWY_ATTR __attribute__((always_inline))

HWY_BEFORE_NAMESPACE();
namespace ising::HWY_NAMESPACE {

using namespace hwy::HWY_NAMESPACE;

using Word = std::uint64_t;
using D = ScalableTag<Word>;
using V = Vec<D>;
constexpr D d;
constexpr int words_per_vector = MaxLanes(d);
constexpr int blocks_per_vector = words_per_vector / 2;

// Bit by bit. Highway's IfVecThenElse does that only with AVX-512; elsewhere it picks whole lanes.
HWY_INLINE V select(V mask, V yes, V no) {
#if HWY_TARGET == HWY_AVX3_DL
  return IfVecThenElse(mask, yes, no);
#else
  return Xor(no, And(mask, Xor(yes, no)));
#endif
}

HWY_INLINE bool any_bit(V bits) {
#if HWY_TARGET == HWY_AVX2
  return _mm256_testz_si256(bits.raw, bits.raw) == 0;
#else
  const Repartition<std::uint32_t, D> quarters;
  return !AllTrue(quarters, Eq(BitCast(quarters, bits), Zero(quarters)));
#endif
}

// Shifts each pair of words down by 1 to 63 bits, and gives the low one.
template <int bits>
HWY_INLINE V shift_pairs(V low, V high) {
#if HWY_TARGET == HWY_AVX3_DL
  return V{_mm512_shrdi_epi64(low.raw, high.raw, bits)};
#else
  return Or(ShiftRight<bits>(low), ShiftLeft<64 - bits>(high));
#endif
}

// These two are one instruction each with AVX-512, which the compiler does not find by itself.
HWY_INLINE V xor_and(V a, V b, V c) {
#if HWY_TARGET == HWY_AVX3_DL
  return V{_mm512_ternarylogic_epi64(a.raw, b.raw, c.raw, 0x78)};
#else
  return Xor(a, And(b, c));
#endif
}

HWY_INLINE V where_equal(V mask, V a, V b) {
#if HWY_TARGET == HWY_AVX3_DL
  return V{_mm512_ternarylogic_epi64(mask.raw, a.raw, b.raw, 0x90)};
#else
  return AndNot(Xor(a, b), mask);
#endif
}

// A full adder in every bit: `sum` becomes the low digit of sum + a + b. Returns the carry.
HWY_INLINE V add_bits(V& sum, V a, V b) {
  const V differ = Xor(a, b);
  const V carry = select(differ, sum, a);
  sum = Xor(sum, differ);
  return carry;
}

// Counts set bits. SSE4 and AVX2 have an instruction for that only among the integer ones, which
// are idle beside vector code.
class BitCount {
 public:
  HWY_INLINE BitCount() : lanes_(Zero(d)) {}

  HWY_INLINE void add(V bits) {
#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_SSE4
    HWY_ALIGN Word words[words_per_vector];
    Store(bits, d, words);
    asm("" : "+m"(words));  // loading them is cheaper than taking the vector apart
#pragma GCC unroll 4
    for (const Word word : words) sum_ += __builtin_popcountll(word);
#else
    lanes_ += PopulationCount(bits);
#endif
  }

  HWY_INLINE std::int64_t total() const {
    return sum_ + static_cast<std::int64_t>(GetLane(SumOfLanes(d, lanes_)));
  }

 private:
  V lanes_;
  std::int64_t sum_ = 0;
};

// Keeps the compiler from moving the making of a value past this point.
HWY_INLINE void pin([[maybe_unused]] auto& vector) {
#if HWY_ARCH_X86
  if constexpr (requires { vector.raw; }) asm volatile("" : "+v"(vector.raw));
#endif
}

}  // namespace ising::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
