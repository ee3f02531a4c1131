// The bit-packed update in plain C++, for any CPU and byte order: 64 sites to an operation.
//
// A site flips when its uniform is below its threshold. The two are compared from the top digit
// down, and the first digit in which they differ decides. Each plane so decides half of the sites
// still open, and a block is done after about 8 planes instead of 32.
#include <bit>

#include "worker/kernels/kernel.hpp"
#include "worker/kernels/random_bits.hpp"

namespace ising {
namespace {

using Word = std::uint64_t;

// For each of the four neighbours of a word's sites: where it is opposed to the site.
std::array<Word, 4> opposed_bonds(const Spins& stripe, int colour, std::int64_t y,
                                  std::int64_t word) {
  // The neighbours in the row are the other colour's site j, and its site j - 1 if x is even or
  // j + 1 if x is odd.
  const Word* row = stripe.words(1 - colour, y);
  const std::int64_t last = stripe.lattice().width / 2 - 1;
  Word side = 0;
  if (((y + colour) & 1) == 0) {
    side = row[word] << 1 | (word > 0 ? row[word - 1] >> 63 : row[last / 64] >> (last % 64));
  } else {
    side = row[word] >> 1 | (word < last / 64 ? row[word + 1] << 63 : (row[0] & 1) << (last % 64));
  }
  const Word spins = stripe.words(colour, y)[word];
  return {spins ^ row[word], spins ^ (side & sites_in_word(stripe.lattice(), word)),
          spins ^ stripe.words(1 - colour, y - 1)[word],
          spins ^ stripe.words(1 - colour, y + 1)[word]};
}

// Element n: the sites with exactly n opposed neighbours.
using Classes = std::array<Word, 5>;

Classes classify(const std::array<Word, 4>& bonds) {
  Classes exactly{~Word{0}};
  for (const Word opposed : bonds) {
    for (std::size_t n = 4; n > 0; --n) {
      exactly[n] = (exactly[n] & ~opposed) | (exactly[n - 1] & opposed);
    }
    exactly[0] &= ~opposed;
  }
  return exactly;
}

class PortableKernel : public Kernel {
 public:
  explicit PortableKernel(const Model& model)
      : model_(model), keys_(round_keys(model.seed, Purpose::update)) {}

  void update(Spins& stripe, Rows rows, std::uint64_t half_sweep) override {
    const std::int64_t blocks = ceil_div(model_.lattice.width / 2, sites_per_block);
    for (std::int64_t y = rows.begin; y < rows.end; ++y) {
      for (std::int64_t block = 0; block < blocks; ++block) {
        update_block(stripe, y, block, half_sweep);
      }
    }
  }

  Totals measure(const Spins& stripe, Rows rows) const override {
    std::int64_t up = 0;
    std::int64_t opposed = 0;
    for (std::int64_t y = rows.begin; y < rows.end; ++y) {
      for (std::int64_t word = 0; word < ceil_div(model_.lattice.width / 2, 64); ++word) {
        up += std::popcount(stripe.words(0, y)[word]) + std::popcount(stripe.words(1, y)[word]);
        for (const Word bonds : opposed_bonds(stripe, 1, y, word)) opposed += std::popcount(bonds);
      }
    }
    return totals_from_counts(rows.count() * model_.lattice.width, up, opposed);
  }

  // Where only zeros are left of the threshold, no open site can fall below it any more.
  void toss(Rows rows, std::uint64_t draw, std::uint64_t threshold, Word* words) const override {
    const RoundKeys keys = round_keys(model_.seed, Purpose::clusters);
    for (std::int64_t y = rows.begin; y < rows.end; ++y) {
      for (std::int64_t block = 0; block < tossed_words(model_.lattice) / 2; ++block, words += 2) {
        words[0] = words[1] = threshold == certain ? ~Word{0} : 0;
        std::array open{~Word{0}, ~Word{0}};
        auto rest = static_cast<std::uint32_t>(threshold);
        for (int plane = 0; rest != 0 && (open[0] | open[1]) != 0; ++plane, rest <<= 1) {
          const Block random = ars(counter(block, plane, y, draw), keys);
          const Word digit = rest >> 31 != 0 ? ~Word{0} : 0;
          for (int half = 0; half < 2; ++half) {
            words[half] |= open[half] & digit & ~half_of(random, half);
            open[half] &= ~(digit ^ half_of(random, half));
          }
        }
      }
    }
  }

 private:
  // The sites whose threshold has `bit` set.
  Word threshold_digits(const Classes& classes, int bit) const {
    Word digits = 0;
    for (std::size_t n = 0; n < classes.size(); ++n) {
      if ((model_.thresholds[n] >> bit & 1) != 0) digits |= classes[n];
    }
    return digits;
  }

  void update_block(Spins& stripe, std::int64_t y, std::int64_t block,
                    std::uint64_t half_sweep) const {
    const int colour = static_cast<int>(half_sweep % 2);
    Word* spins = stripe.words(colour, y) + 2 * block;
    std::array<Classes, 2> classes{};
    std::array<Word, 2> open{};
    for (int half = 0; half < 2; ++half) {
      const Word sites = sites_in_word(model_.lattice, 2 * block + half);
      classes[half] = classify(opposed_bonds(stripe, colour, y, 2 * block + half));
      const Word sure = threshold_digits(classes[half], planes);  // a threshold of 2^32
      spins[half] ^= sites & sure;
      open[half] = sites & ~sure;
    }
    for (int plane = 0; plane < planes && (open[0] | open[1]) != 0; ++plane) {
      const Block random = ars(counter(block, plane, model_.lattice.wrap(y), half_sweep), keys_);
      for (int half = 0; half < 2; ++half) {
        const Word threshold = threshold_digits(classes[half], planes - 1 - plane);
        const Word decided = open[half] & (threshold ^ half_of(random, half));
        spins[half] ^= decided & threshold;
        open[half] &= ~decided;
      }
    }
  }

  Model model_;
  RoundKeys keys_;
};

}  // namespace

std::unique_ptr<Kernel> make_portable_kernel(const Model& model) {
  return std::make_unique<PortableKernel>(model);
}

}  // namespace ising
