// The neighbours of a vector of sites, across the periodic seam and without a branch.
#if defined(ISING_VECTOR_NEIGHBOURS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ISING_VECTOR_NEIGHBOURS_INL
#undef ISING_VECTOR_NEIGHBOURS_INL
#else
#define ISING_VECTOR_NEIGHBOURS_INL
#endif

#include <array>
#include <vector>

#include "worker/kernels/spins.hpp"
#include "worker/kernels/vector-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ising::HWY_NAMESPACE {

// Where each neighbour is opposed to its site. For site j, `beside` is the other colour's site j
// in the same row; `across` is its site j - 1 if x is even and j + 1 if x is odd.
struct Bonds {
  V above, below, beside, across;
};

// What is the same in every row.
class RowMasks {
 public:
  // How to find `across` in the rows where x is even, or in those where it is odd.
  struct Across {
    int word_offset = 0;     // the vector is that of the two words from here on, shifted ...
    Word shift = 0;          // ... down by this many bits,
    std::vector<Word> seam;  // except at the one site marked here, whose neighbour is ...
    std::int64_t far_word = 0;
    int far_bit = 0;  // ... this bit at the other end of the row
  };

  explicit RowMasks(const Lattice& lattice)
      : words_(ceil_div(lattice.width / 2, 64 * words_per_vector) * words_per_vector),
        padding_(words_) {
    for (std::int64_t word = 0; word < words_; ++word)
      padding_[word] = ~sites_in_word(lattice, word);
    const std::int64_t last = lattice.width / 2 - 1;
    across_[0] = {-1, 63, std::vector<Word>(words_), last / 64, static_cast<int>(last % 64)};
    across_[0].seam[0] = 1;
    across_[1] = {0, 1, std::vector<Word>(words_), 0, 0};
    across_[1].seam[last / 64] = Word{1} << (last % 64);
  }

  std::int64_t words() const { return words_; }  // of the vectors that have sites
  HWY_INLINE V padding(std::int64_t word) const { return LoadU(d, padding_.data() + word); }
  const Across& across(std::int64_t x) const { return across_[x & 1]; }

 private:
  std::int64_t words_;
  std::vector<Word> padding_;  // the bits that are no site
  std::array<Across, 2> across_;
};

// Walks down the rows of one colour, and sees their neighbours.
class RowCursor {
 public:
  HWY_INLINE RowCursor(const Spins& stripe, const RowMasks& masks, int colour, std::int64_t y)
      : spins_(stripe.words(colour, y)),
        beside_(stripe.words(1 - colour, y)),
        stride_(stripe.lattice().half_row_words()),
        across_(&masks.across(y + colour)),
        next_across_(&masks.across(y + colour + 1)),
        far_end_(Zero(d)) {
    enter_row();
  }

  HWY_INLINE void next_row() {
    spins_ += stride_;
    beside_ += stride_;
    std::swap(across_, next_across_);
    enter_row();
  }

  HWY_INLINE V spins(std::int64_t word) const { return Load(d, spins_ + word); }
  HWY_INLINE V other_colour(std::int64_t word) const { return Load(d, beside_ + word); }

  // The padding of `across` is not zero; that of the others is.
  HWY_INLINE Bonds opposed_bonds(std::int64_t word) const {
    const V shifted = shift_pairs(LoadU(d, pairs_ + word), LoadU(d, pairs_ + word + 1), shift_);
    const V across = select(LoadU(d, seam_ + word), far_end_, shifted);
    const V own = spins(word);
    return {Xor(own, other_colour(word - stride_)), Xor(own, other_colour(word + stride_)),
            Xor(own, other_colour(word)), Xor(own, across)};
  }

 private:
  // The compiler would fetch these again for every vector, since a store to spins might change
  // them.
  HWY_INLINE void enter_row() {
    pairs_ = beside_ + across_->word_offset;
    shift_ = across_->shift;
    seam_ = across_->seam.data();
    far_end_ = Set(d, Word{0} - (beside_[across_->far_word] >> across_->far_bit & 1));
  }

  const Word* spins_;
  const Word* beside_;
  std::int64_t stride_;
  const RowMasks::Across* across_;
  const RowMasks::Across* next_across_;
  const Word* pairs_ = nullptr;
  Word shift_ = 0;
  const Word* seam_ = nullptr;
  V far_end_;
};

}  // namespace ising::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
