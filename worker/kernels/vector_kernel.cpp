// The portable kernel's algorithm on whole vectors, with the CPU's AES instructions. Highway
// compiles this file once for each instruction set.
//
// Three things make it fast:
// - All planes share the first two AES rounds (vector_random-inl.hpp).
// - A digit of the sites' thresholds is one table look-up (vector_thresholds-inl.hpp).
// - No branch depends on one vector's random numbers. Every vector draws a fixed number of planes,
//   and the few that still have open sites are finished together, a batch at a time.
#include <span>
#include <stdexcept>
#include <utility>

#include "worker/kernels/kernel.hpp"
#include "worker/kernels/random_bits.hpp"

// clang-format off
#define HWY_WANT_AVX3_DL
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_AVX3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
#define HWY_IS_DEBUG_BUILD 0  // its assertions would need Highway's shared library
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "worker/kernels/vector_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

#if HWY_TARGET == HWY_AVX3_DL || HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_SSE4 || \
    HWY_TARGET == HWY_NEON

#include "worker/kernels/vector_neighbours-inl.hpp"
#include "worker/kernels/vector_random-inl.hpp"
#include "worker/kernels/vector_thresholds-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ising::HWY_NAMESPACE {

// Each plane halves the open sites. After first_planes, about one vector in five has any.
constexpr int first_planes = words_per_vector == 8 ? 11 : words_per_vector == 4 ? 10 : 9;
constexpr int later_planes = 3;
constexpr std::size_t batch_bytes = 128 << 10;
static_assert(planes + later_planes <= padded_planes);

template <class Aes, bool metropolis>
class VectorKernel : public Kernel {
 public:
  explicit VectorKernel(const Model& model)
      : random_(model),
        lattice_(model.lattice),
        masks_(model.lattice),
        top_(digit_pattern(model.thresholds, planes)) {
    for (int plane = 0; plane < planes; ++plane) {
      patterns_[plane] = digit_pattern(model.thresholds, planes - 1 - plane);
    }
  }

  void update(Spins& stripe, Rows rows, std::uint64_t half_sweep) override {
    const int colour = static_cast<int>(half_sweep % 2);
    const HalfSweepRandom<Aes> random = random_.in(half_sweep);
    const std::int64_t words = masks_.words();
    RowCursor row(stripe, masks_, colour, rows.begin);
    Job* job = batch_.data();
    Job** open = open_.data();
    for (std::int64_t y = rows.begin; y < rows.end; ++y, row.next_row()) {
      const std::int64_t true_y = lattice_.wrap(y);
      Word* spins = stripe.words(colour, y);
      V counters = random.first_counters(true_y);
      for (std::int64_t word = 0; word < words; word += words_per_vector) {
        const V start = random.start(counters);
        counters = random.next_counters(counters);
        const V padding = masks_.padding(word);
        const V sure = AndNot(padding, job->digits.set(row.opposed_bonds(word), top_));
        job->start = start;
        job->differences = random.differences(true_y);
        job->spins = spins + word;
        *open = job;
        open += compare<first_planes>(*job, random, 0, start, Or(sure, padding), sure);
        if (HWY_UNLIKELY(++job == batch_.data() + batch_size)) {
          finish(std::exchange(open, open_.data()), random);
          job = batch_.data();
        }
      }
    }
    finish(open, random);
  }

  Totals measure(const Spins& stripe, Rows rows) const override {
    V up = Zero(d);
    V opposed = Zero(d);
    RowCursor row(stripe, masks_, 1, rows.begin);
    for (std::int64_t y = rows.begin; y < rows.end; ++y, row.next_row()) {
      for (std::int64_t word = 0; word < masks_.words(); word += words_per_vector) {
        const Bonds bonds = row.opposed_bonds(word);
        up += PopulationCount(row.spins(word)) + PopulationCount(row.other_colour(word));
        opposed += (PopulationCount(bonds.above) + PopulationCount(bonds.below)) +
                   (PopulationCount(bonds.beside) +
                    PopulationCount(AndNot(masks_.padding(word), bonds.across)));
      }
    }
    return totals_from_counts(rows.count() * lattice_.width, sum(up), sum(opposed));
  }

 private:
  // One vector of sites, with all that is needed to go on comparing.
  struct Job {
    HWY_INLINE Job() : start(Zero(d)), decided(Zero(d)) {}  // an implicit one would lack NEON

    ThresholdDigits<metropolis> digits;
    V start;
    V decided;
    const Word* differences = nullptr;
    Word* spins = nullptr;
  };
  static constexpr std::size_t batch_size = batch_bytes / sizeof(Job);

  static std::int64_t sum(V counts) {
    return static_cast<std::int64_t>(GetLane(SumOfLanes(d, counts)));
  }

  // Compares `count` planes from `first` on for the sites not yet decided, and flips those below
  // their threshold along with those already in `flips`. Returns 1 if sites stay open, else 0: the
  // callers list every job and advance by that, where a branch would often be mispredicted.
  template <int count>
  HWY_INLINE int compare(Job& job, const HalfSweepRandom<Aes>& random, std::int64_t first, V start,
                         V decided, V flips) const {
#pragma GCC unroll 16
    for (int i = 0; i < count; ++i) {
      // The uniform is the smaller if the threshold has the 1 in the digit that decides.
      const V threshold = job.digits[patterns_[first + i]];
      flips = select(decided, flips, threshold);
      decided = Or(decided, Xor(random.plane(start, job.differences, first + i), threshold));
    }
    job.decided = decided;
    Word* spins = job.spins;
    Store(Xor(Load(d, spins), And(flips, decided)), d, spins);
    return AllTrue(d, Eq(decided, Not(Zero(d)))) ? 0 : 1;
  }

  // Draws more planes for the jobs listed before `open`, until none is left. A site that is open
  // after all 32 planes has a uniform equal to its threshold, and stays as it is.
  HWY_INLINE void finish(Job** open, const HalfSweepRandom<Aes>& random) {
    for (int plane = first_planes; open != open_.data() && plane < planes; plane += later_planes) {
      for (Job* job : std::span(open_.data(), std::exchange(open, open_.data()))) {
        *open = job;
        open += compare<later_planes>(*job, random, plane, job->start, job->decided, Zero(d));
      }
    }
  }

  std::array<Job, batch_size> batch_{};
  VectorRandom<Aes> random_;
  std::array<Job*, batch_size> open_{};
  Lattice lattice_;
  RowMasks masks_;
  DigitPattern top_;
  std::array<DigitPattern, padded_planes> patterns_{};  // zeros past plane 31 flip nothing
};

template <class Aes>
std::unique_ptr<Kernel> make(const Model& model) {
  const Thresholds& t = model.thresholds;
  if (t[0] < certain && t[1] < certain && t[2] == certain && t[3] == certain && t[4] == certain) {
    return std::make_unique<VectorKernel<Aes, true>>(model);
  }
  return std::make_unique<VectorKernel<Aes, false>>(model);
}

}  // namespace ising::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // a target with AES instructions

#if HWY_ONCE
namespace ising {

std::unique_ptr<Kernel> make_vector_kernel(const std::string& name,
                                           [[maybe_unused]] const Model& model) {
#if HWY_TARGETS & HWY_AVX3_DL
  if (name == "avx512") return N_AVX3_DL::make<N_AVX3_DL::WholeAes>(model);
#endif
#if HWY_TARGETS & HWY_AVX2
  if (name == "avx2-vaes") return N_AVX2::make<N_AVX2::WholeAes>(model);
  if (name == "avx2") return N_AVX2::make<N_AVX2::HalvedAes>(model);
#endif
#if HWY_TARGETS & HWY_SSE4
  if (name == "sse4") return N_SSE4::make<N_SSE4::WholeAes>(model);
#endif
#if HWY_TARGETS & HWY_NEON
  if (name == "neon") return N_NEON::make<N_NEON::WholeAes>(model);
#endif
  throw std::runtime_error("this worker was built without the kernel '" + name +
                           "'; build it without -march flags");
}

}  // namespace ising
#endif
