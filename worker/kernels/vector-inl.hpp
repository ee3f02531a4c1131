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

HWY_BEFORE_NAMESPACE();
namespace ising::HWY_NAMESPACE {

using namespace hwy::HWY_NAMESPACE;

using Word = std::uint64_t;
using D = ScalableTag<Word>;
using V = Vec<D>;
constexpr D d;
constexpr int words_per_vector = MaxLanes(d);

// Bit by bit. Highway's IfVecThenElse does that only with AVX-512; elsewhere it picks whole lanes.
HWY_INLINE V select(V mask, V yes, V no) {
#if HWY_TARGET == HWY_AVX3_DL
  return IfVecThenElse(mask, yes, no);
#else
  return Or(And(mask, yes), AndNot(mask, no));
#endif
}

// Shifts each pair of words down by 1 to 63 bits, and gives the low one. Highway lacks this
// instruction, which makes the kernel 2% quicker.
HWY_INLINE V shift_pairs(V low, V high, Word bits) {
#if HWY_TARGET == HWY_AVX3_DL
  return V{_mm512_shrdv_epi64(low.raw, high.raw, Set(d, bits).raw)};
#else
  const int down = static_cast<int>(bits);
  return Or(ShiftRightSame(low, down), ShiftLeftSame(high, 64 - down));
#endif
}

}  // namespace ising::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
