// The portable kernel's algorithm on whole vectors. Highway compiles this file once for each
// instruction set.
//
// Four things make it fast:
// - Vectors run on across the ends of rows, so no width leaves them empty (vector_walk-inl.hpp).
// - All planes share the first two AES rounds (vector_random-inl.hpp).
// - A digit of the sites' thresholds is one table look-up (vector_thresholds-inl.hpp).
// - No branch depends on one vector's random numbers. A batch of vectors is prepared, each then
//   draws a fixed number of planes, and the few that still have open sites are finished together.
#include <bit>
#include <stdexcept>
#include <utility>

#include "worker/kernels/kernel.hpp"
#include "worker/kernels/random_bits.hpp"

// clang-format off
#define HWY_WANT_AVX3_DL
#define HWY_DISABLED_TARGETS (HWY_AVX3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
#define HWY_IS_DEBUG_BUILD 0  // its assertions would need Highway's shared library
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "worker/kernels/vector_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

#if HWY_TARGET == HWY_AVX3_DL || HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_SSE4 || \
    HWY_TARGET == HWY_SSSE3 || HWY_TARGET == HWY_NEON

#include "worker/kernels/vector_coins-inl.hpp"
#include "worker/kernels/vector_random-inl.hpp"
#include "worker/kernels/vector_thresholds-inl.hpp"
#include "worker/kernels/vector_walk-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ising::HWY_NAMESPACE {

constexpr std::size_t batch_bytes = 24 << 10;  // most of a level-1 cache

template <class Aes, bool metropolis>
class VectorKernel : public Kernel {
 public:
  explicit VectorKernel(const Model& model)
      : random_(model),
        coins_(model),
        lattice_(model.lattice),
        walk_(model.lattice),
        top_(digit_pattern(model.thresholds, planes)),
        begins_with_zeros_(std::max(model.thresholds[0], model.thresholds[1]) < certain >>
                           leading_zeros) {
    Thresholds changes = model.thresholds;
    for (std::uint64_t& bits : changes) bits ^= bits >> 1;
    for (int plane = 0; plane < planes; ++plane) {
      digits_[plane] = digit_pattern(model.thresholds, planes - 1 - plane);
      changes_[plane] = digit_pattern(changes, planes - 1 - plane);
    }
    changes_[planes] = digits_[planes - 1];
    for (Job& job : batch_) job.digits.set_key(random_.in(0).key());
  }

  // Ghost rows have the random numbers of the rows that they copy, one lattice away.
  void update(Spins& stripe, Rows rows, std::uint64_t half_sweep) override {
    for (const std::int64_t lap : {-lattice_.height, std::int64_t{0}, lattice_.height}) {
      const Rows part = rows.within({lap, lap + lattice_.height});
      if (!part.empty()) prepare(stripe, part, lap, half_sweep);
    }
  }

  // Counting bits is dearer than adding them, so adders first pack up to four into one.
  Totals measure(const Spins& stripe, Rows rows) const override {
    V up_ones = Zero(d), opposed_ones = Zero(d), opposed_twos = Zero(d);
    BitCount up_twos, opposed_fours;
    walk_(stripe, 1, rows, [&](const Sites& sites) ISING_INLINE_LAMBDA {
      const V vertical = add_bits(opposed_ones, sites.opposed.above, sites.opposed.below);
      const V horizontal =
          add_bits(opposed_ones, sites.opposed.beside, And(sites.inside, sites.opposed.across));
      opposed_fours.add(add_bits(opposed_twos, vertical, horizontal));
      up_twos.add(add_bits(up_ones, sites.spins, sites.other_colour));
    });
    const std::int64_t up = bits_in(up_ones) + 2 * up_twos.total();
    const std::int64_t opposed =
        bits_in(opposed_ones) + 2 * bits_in(opposed_twos) + 4 * opposed_fours.total();
    return totals_from_counts(rows.count() * lattice_.width, up, opposed);
  }

  void toss(Rows rows, std::uint64_t draw, std::uint64_t threshold, Word* words) const override {
    coins_.toss(rows, draw, threshold, words);
  }

 private:
  using Random = typename VectorRandom<Aes>::InHalfSweep;

  // Below T = 2.88, Metropolis' thresholds begin with two zeros, which only have to be matched.
  static constexpr int leading_zeros = metropolis ? 2 : 0;

  // Whether the last round also takes the difference between a plane and the thresholds' digits.
  // AVX-512 needs no instruction of its own for that. The rounds then set the pace, and are given
  // more planes at once.
  static constexpr bool keyed =
      metropolis && std::is_same_v<Aes, WholeAes> && HWY_TARGET != HWY_AVX3_DL;
  static constexpr int abreast = keyed ? 5 : 1;

  // Each plane halves the open sites. The dearer a plane is, the fewer are drawn in advance.
  static constexpr bool dear = std::is_same_v<Aes, ShuffledAes>;
  static constexpr bool cheap = keyed && blocks_per_vector == 2;
  static constexpr int first_planes = dear ? 7 : cheap || blocks_per_vector == 4 ? 10 : 9;
  static constexpr int later_planes = dear ? 1 : cheap ? 4 : 3;
  static constexpr bool has_narrow_form = cheap;  // for rows that fill an eighth of their blocks
  static constexpr int narrow_planes = has_narrow_form ? first_planes - 3 : first_planes;
  static_assert(planes + later_planes <= padded_planes);

  // One vector of sites, with all that is needed to compare them with their thresholds.
  struct Job {
    HWY_INLINE Job() : start(Zero(d)), open(Zero(d)) {}  // an implicit one would lack NEON

    ThresholdDigits<metropolis, keyed> digits;
    V start;
    V open;
    const Word* differences = nullptr;
    const Place* place = nullptr;
    Word* spins = nullptr;
  };
  using Jobs = std::uint64_t;  // a set of them
  static constexpr int batch_size = std::min<int>(64, batch_bytes / sizeof(Job));

  static HWY_INLINE std::int64_t bits_in(V bits) {
    BitCount count;
    count.add(bits);
    return count.total();
  }

  // Makes the jobs, and flips the spins that need no random number.
  HWY_NOINLINE void prepare(Spins& stripe, Rows rows, std::int64_t lap, std::uint64_t half_sweep) {
    const int colour = static_cast<int>(half_sweep % 2);
    const Random random = random_.in(half_sweep);
    Word* const spins = stripe.words(colour, 0);
    to_row_below_ = stripe.words(1 - colour, 1) - spins;
    Job* job = batch_.data();
    walk_(stripe, colour, rows, [&](const Sites& sites) ISING_INLINE_LAMBDA {
      const V sure = job->digits.set(sites.opposed, top_, random.key());
      job->open = AndNot(sure, sites.inside);
      job->start = random.start(sites.place, sites.first_row - lap);
      job->differences = random.differences(sites.place, sites.first_row - lap);
      job->place = &sites.place;
      job->spins = spins + sites.offset;
      Store(xor_and(Load(d, spins + sites.offset), sure, sites.inside), d, spins + sites.offset);
      if (HWY_UNLIKELY(++job == batch_.data() + batch_size))
        decide(std::exchange(job, batch_.data()), half_sweep);
    });
    decide(job, half_sweep);
  }

  // A site that is open after all 32 planes has a uniform equal to its threshold, and stays as it
  // is.
  HWY_NOINLINE void decide(Job* end, std::uint64_t half_sweep) {
    const Random random = random_.in(half_sweep);
    const bool is_narrow = has_narrow_form && begins_with_zeros_ && lattice_.width <= 32;
    Jobs unfinished = is_narrow ? compare_first<narrow_planes, leading_zeros>(end, random)
                      : begins_with_zeros_ ? compare_first<first_planes, leading_zeros>(end, random)
                                           : compare_first<first_planes, 0>(end, random);
    for (int plane = is_narrow ? narrow_planes : first_planes; unfinished != 0 && plane < planes;
         plane += later_planes) {
      for (Jobs left = std::exchange(unfinished, 0); left != 0; left &= left - 1) {
        const int i = std::countr_zero(left);  // these come at random, so all are taken as one kind
        unfinished |= compare<later_planes, 0>(walk_.general_kind(), batch_[i], random, plane) << i;
      }
    }
  }

  template <int count, int zeros>
  HWY_INLINE Jobs compare_first(Job* end, const Random& random) {
    Jobs unfinished = 0;
    while (end != batch_.data()) {
      Job& job = *--end;
      // Memory is idle now, so it can bring what the next batch will read.
      __builtin_prefetch(job.spins + batch_size * words_per_vector);
      __builtin_prefetch(job.spins + batch_size * words_per_vector + to_row_below_);
      unfinished = 2 * unfinished + compare<count, zeros>(job.place->kind, job, random, 0);
    }
    return unfinished;
  }

  template <int count, int zeros>
  HWY_INLINE Jobs compare(Place::Kind kind, Job& job, const Random& random,
                          std::int64_t first) const {
    if constexpr (blocks_per_vector > 1) {
      if (kind == Place::row_per_block)
        return compare<count, zeros, Place::row_per_block>(job, random, first);
      if (kind == Place::two_rows)
        return compare<count, zeros, Place::two_rows>(job, random, first);
    }
    return compare<count, zeros, Place::even_row>(job, random, first);
  }

  // Compares `count` planes from `first` on, and flips the sites found to be below their threshold:
  // those where it has the 1 in the first digit that differs. Returns 1 if sites stay open, else 0.
  template <int count, int zeros, Place::Kind kind>
  HWY_INLINE Jobs compare(Job& job, const Random& random, std::int64_t first) const {
    V open = job.open;
    V digit = Zero(d);  // of each site's threshold. It stops changing when the site is decided
    const auto last_key = [&](std::int64_t plane) ISING_INLINE_LAMBDA {
      return keyed && plane >= first + zeros ? job.digits.with_key(digits_[plane]) : random.key();
    };
    const auto use = [&](std::int64_t plane, V drawn) ISING_INLINE_LAMBDA {
      const V threshold = job.digits[digits_[plane]];
      if (plane == first + zeros) {
        digit = And(open, threshold);
      } else if (plane >
                 first + zeros) {  // without AVX-512, select() would take three instructions
        digit = HWY_TARGET == HWY_AVX3_DL ? select(open, threshold, digit)
                                          : xor_and(digit, open, job.digits[changes_[plane]]);
      }
      open = keyed || plane < first + zeros ? AndNot(drawn, open)
                                            : where_equal(open, drawn, threshold);
      if (plane >= first + zeros) pin(digit);
      pin(open);
    };
    random.template draw<count, abreast, kind>(job.start, job.differences, *job.place, first,
                                               last_key, use);
    job.open = open;
    Store(Xor(Load(d, job.spins), AndNot(open, digit)), d, job.spins);
    return any_bit(open) ? 1 : 0;
  }

  std::array<Job, batch_size> batch_{};
  VectorRandom<Aes> random_;
  VectorCoins<Aes> coins_;
  Lattice lattice_;
  Walk walk_;
  std::int64_t to_row_below_ = 0;  // in words, from a site to its neighbour there
  DigitPattern top_;
  bool begins_with_zeros_;
  std::array<DigitPattern, padded_planes> digits_{};   // zeros past plane 31 flip nothing
  std::array<DigitPattern, padded_planes> changes_{};  // against the plane before
};

template <class Aes>
std::unique_ptr<Kernel> make(const Model& model) {
  const Thresholds& t = model.thresholds;
  if (t[0] < certain && t[1] < certain && t[2] == certain && t[3] == certain && t[4] == certain) {
    return std::make_unique<VectorKernel<Aes, true>>(model);
  }
  return std::make_unique<VectorKernel<Aes, false>>(model);
}

template <class Aes>
constexpr Implementation with{make<Aes>, generate<Aes>};

}  // namespace ising::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // a target that a kernel is named after

#if HWY_ONCE
namespace ising {

Implementation vector_implementation(const std::string& name) {
#if HWY_TARGETS & HWY_AVX3_DL
  if (name == "avx512") return N_AVX3_DL::with<N_AVX3_DL::WholeAes>;
#endif
#if HWY_TARGETS & HWY_AVX2
  if (name == "avx2-vaes") return N_AVX2::with<N_AVX2::WholeAes>;
  if (name == "avx2") return N_AVX2::with<N_AVX2::HalvedAes>;
#endif
#if HWY_TARGETS & HWY_SSE4
  if (name == "sse4") return N_SSE4::with<N_SSE4::WholeAes>;
#endif
#if HWY_TARGETS & HWY_SSSE3
  if (name == "ssse3") return N_SSSE3::with<N_SSSE3::ShuffledAes>;
#endif
#if HWY_TARGETS & HWY_NEON
  if (name == "neon-noaes") return N_NEON::with<N_NEON::ShuffledAes>;
  if (name == "neon") return N_NEON::with<N_NEON::WholeAes>;
#endif
  throw std::runtime_error("this worker was built without the kernel '" + name +
                           "'; build it without -march flags");
}

}  // namespace ising
#endif
