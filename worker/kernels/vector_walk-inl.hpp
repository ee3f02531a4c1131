// A walk through the sites of one colour, a vector at a time, with their neighbours.
//
// The rows lie one after another in memory, each padded to whole blocks, and the vectors ignore
// their ends. With five blocks to a row and four to a vector:
//
//     rows      |0 1 2 3 4|0 1 2 3 4|0 1 2 3 4|0 1 2 3 4|
//     vectors   [. . . .|. . . .|. . . .|. . . .|. . . .]
//
// That pattern repeats after four rows at most, so all that depends on it is worked out once.
#if defined(ISING_VECTOR_WALK_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ISING_VECTOR_WALK_INL
#undef ISING_VECTOR_WALK_INL
#else
#define ISING_VECTOR_WALK_INL
#endif

#include <algorithm>
#include <array>
#include <vector>

#include "worker/kernels/random_bits.hpp"
#include "worker/kernels/spins.hpp"
#include "worker/kernels/vector-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ising::HWY_NAMESPACE {

// Where each neighbour is opposed to its site. For site j, `beside` is the other colour's site j
// in the same row; `across` is its site j - 1 if x is even and j + 1 if x is odd.
struct Bonds {
  V above, below, beside, across;
};

constexpr std::int64_t most_pattern_rows = 16;

// A vector's place in the pattern.
struct Place {
  using Words = std::array<Word, words_per_vector>;
  enum Kind { even_row, odd_row, two_rows, row_per_block };  // the first two by their sites' x

  HWY_ALIGN Words sites{};     // the bits that are no padding
  HWY_ALIGN Words seam{};      // the sites whose neighbour `across` is at the other end of the row
  HWY_ALIGN Words odd{};       // the words of rows with odd x
  HWY_ALIGN Words counters{};  // of the random stream, with y counted from the pattern's first row
  std::int64_t row = 0;        // of its first block, counted like `counters`
  Kind kind = even_row;
  bool has_seam = false;
};

struct Sites {
  const Place& place;
  std::int64_t first_row;  // of the pattern
  std::int64_t offset;     // in words, from row 0
  V inside;                // the bits that are sites of the rows walked. All below are 0 elsewhere
  V spins;
  V other_colour;
  Bonds opposed;  // but for `across`, which may have any bits there
};

class Walk {
 public:
  explicit Walk(const Lattice& lattice)
      : stride_(lattice.half_row_words()),
        last_word_((lattice.width / 2 - 1) / 64),
        last_bit_(static_cast<int>((lattice.width / 2 - 1) % 64)) {
    // A short pattern is repeated, so that going from one to the next is rare.
    while (pattern_rows_ * stride_ % words_per_vector != 0 ||
           (pattern_rows_ * stride_ < 16 * words_per_vector && pattern_rows_ < most_pattern_rows)) {
      pattern_rows_ *= 2;
    }
    for (int colour = 0; colour < 2; ++colour) {
      places_[colour].resize(pattern_rows_ * stride_ / words_per_vector);
      for (std::int64_t i = 0; i < pattern_rows_ * stride_; ++i) {
        const std::int64_t row = i / stride_;
        const std::int64_t word = i % stride_;
        const std::int64_t lane = i % words_per_vector;
        const bool odd = (row + colour) % 2 == 1;
        Place& place = places_[colour][i / words_per_vector];
        if (lane == 0) place.row = row;
        place.kind = odd ? Place::odd_row : Place::even_row;
        if (row > place.row)
          place.kind =
              row - place.row + 1 == blocks_per_vector ? Place::row_per_block : Place::two_rows;
        place.sites[lane] = sites_in_word(lattice, word);
        place.seam[lane] = odd ? Word{word == last_word_} << last_bit_ : Word{word == 0};
        place.has_seam = place.has_seam || place.seam[lane] != 0;
        place.odd[lane] = odd ? ~Word{0} : 0;
        place.counters[lane] = half_of(counter(word / 2, 0, row, 0), word % 2);
      }
    }
  }

  // A kind that every vector of this lattice can be taken for.
  Place::Kind general_kind() const {
    if (stride_ % words_per_vector == 0) return Place::even_row;
    return stride_ == 2 ? Place::row_per_block : Place::two_rows;
  }

  // Calls visit(sites) for each vector that has sites of `rows`.
  HWY_INLINE void operator()(const Spins& stripe, int colour, Rows rows, auto&& visit) const {
    // Copies, since the compiler must assume that a store to spins changes any member.
    const std::int64_t stride = stride_;
    const std::int64_t last_word = last_word_;
    const int last_bit = last_bit_;
    const Word* const own = stripe.words(colour, 0);
    const Word* const other = stripe.words(1 - colour, 0);

    const auto sites_at = [&](const Place& place, std::int64_t y,
                              std::int64_t offset) ISING_INLINE_LAMBDA {
      const V spins = Load(d, own + offset);
      const V beside = Load(d, other + offset);
      const V inside = Load(d, place.sites.data());
      const V shifted = across(other + offset, place, last_word, last_bit);
      return Sites{
          place,
          y,
          offset,
          inside,
          spins,
          beside,
          {Xor(spins, LoadU(d, other + offset - stride)),
           Xor(spins, LoadU(d, other + offset + stride)), Xor(spins, beside), Xor(spins, shifted)}};
    };

    const std::int64_t begin = rows.begin * stride;
    const std::int64_t end = rows.end * stride;
    std::int64_t offset = begin & -words_per_vector;
    for (std::int64_t y = rows.begin & -pattern_rows_; offset < end; y += pattern_rows_) {
      const Place* place = places_[colour].data() + (offset - y * stride) / words_per_vector;
      const std::int64_t stop = std::min(end, (y + pattern_rows_) * stride);
      while (offset < stop) {
        for (; offset >= begin && offset + words_per_vector <= stop; offset += words_per_vector)
          visit(sites_at(*place++, y, offset));
        if (blocks_per_vector == 1 || offset >= stop) break;
        visit(trimmed(sites_at(*place++, y, offset), begin - offset, end - offset));
        offset += words_per_vector;
      }
    }
  }

 private:
  // The other colour's row shifted by one site, with the bit from its far end brought in.
  static HWY_INLINE V across(const Word* other, const Place& place, std::int64_t last_word,
                             int last_bit) {
    const auto from_left = [&](bool has_seam) ISING_INLINE_LAMBDA {
      const V shifted = shift_pairs<63>(LoadU(d, other - 1), Load(d, other));
      if (!has_seam) return shifted;
      return select(Load(d, place.seam.data()),
                    ShiftRightSame(LoadU(d, other + last_word), last_bit), shifted);
    };
    const auto from_right = [&](bool has_seam) ISING_INLINE_LAMBDA {
      const V shifted = shift_pairs<1>(Load(d, other), LoadU(d, other + 1));
      if (!has_seam) return shifted;
      return select(Load(d, place.seam.data()),
                    ShiftLeftSame(LoadU(d, other - last_word), last_bit), shifted);
    };
    if (place.kind == Place::even_row) return from_left(place.has_seam);
    if (place.kind == Place::odd_row || blocks_per_vector == 1) return from_right(place.has_seam);
    return select(Load(d, place.odd.data()), from_right(true), from_left(true));
  }

  // Keeps the words from `begin` to `end` of a vector that reaches past the rows walked.
  static HWY_INLINE Sites trimmed(Sites sites, std::int64_t begin, std::int64_t end) {
    static constexpr std::array<Word, 16> ramp{~0ULL, ~0ULL, ~0ULL, ~0ULL,
                                               ~0ULL, ~0ULL, ~0ULL, ~0ULL};
    const V kept = AndNot(LoadU(d, &ramp[8 - std::max<std::int64_t>(begin, 0)]),
                          LoadU(d, &ramp[8 - std::min<std::int64_t>(end, 8)]));
    Bonds& bonds = sites.opposed;
    sites.inside &= kept;
    sites.spins &= kept;
    sites.other_colour &= kept;
    bonds = {bonds.above & kept, bonds.below & kept, bonds.beside & kept, bonds.across};
    return sites;
  }

  std::int64_t stride_;
  std::int64_t pattern_rows_ = 2;
  std::int64_t last_word_;  // where a row's last site is
  int last_bit_;
  std::array<std::vector<Place>, 2> places_;  // by colour
};

}  // namespace ising::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
