#include "worker/kernels/clusters.hpp"

#include <utility>

#include "worker/kernels/bit_rows.hpp"

// The first x86-64 CPUs have no instruction that counts bits, so these functions come in two forms.
#ifdef __x86_64__
#define ISING_COUNTS_BITS __attribute__((target_clones("popcnt", "default")))
#else
#define ISING_COUNTS_BITS
#endif

namespace ising {

using bit_rows::after;
using bit_rows::count_until;

Clusters::Clusters(const Model& model, const Kernel& kernel)
    : kernel_(kernel),
      model_(model),
      words_(ceil_div(model.lattice.width, 64)),
      last_sites_(~Word{0} >> (64 * words_ - model.lattice.width)),
      band_rows_(std::min(model.lattice.height, ceil_div(256, tossed_words(model.lattice)))),
      row_(tossed_words(model.lattice)),
      row_above_(row_) {
  for (std::vector<Word>& coins : coins_) coins.resize(band_rows_ * row_.size() + spare_words);
}

void Clusters::begin(Rows rows, std::uint64_t sweep) {
  if (rows.count() != rows_.count()) {
    starts_.move_to(0, 8 * words_ * rows.count() + 8);
    labels_.move_to(0, 4 * model_.lattice.width * rows.count() + 4);
  }
  rows_ = rows;
  sweep_ = sweep;
  runs_ = 0;
}

Clusters::Word* Clusters::starts(std::int64_t y) const {
  return reinterpret_cast<Word*>(starts_.at(0)) + words_ * (y - rows_.begin);
}

void Clusters::toss(Rows rows, Draw draw) {
  kernel_.toss(rows, 4 * sweep_ + draw, draw == new_spins ? certain / 2 : model_.bond_threshold,
               coins_[draw].data());
}

// `run` and `run_above` are the last runs that started before the word in hand.
ISING_COUNTS_BITS void Clusters::label_row(std::int64_t y, std::int64_t in_coins) {
  const Forest labels = forest();
  const bool is_top = y == rows_.begin;
  const Word* const left_coins = &coins_[left_bonds][in_coins];
  const Word* const upward_coins = &coins_[upward_bonds][in_coins];
  const Word* const spin_coins = &coins_[new_spins][in_coins];
  Word* const own_starts = starts(y);
  const Word* const upper_starts = is_top ? own_starts : own_starts - words_;
  std::uint64_t run = runs_ - 1;
  std::uint64_t run_above = std::exchange(last_row_, runs_) - 1;

  // What the last site of the word before passes on. Site 0 always starts a run.
  Word left_spin = ~row_[0] & 1;
  Word was_linked = 0;
  Word was_to_be_up = 0;
  for (std::int64_t i = 0; i < words_; ++i) {
    const Word spins = row_[i];
    const Word joined = left_coins[i] & ~(spins ^ (spins << 1 | left_spin)) & sites(i);
    const Word begins = own_starts[i] = ~joined & sites(i);
    const Word begins_above = upper_starts[i];

    // A bond upwards is needless if one before it links the same two runs.
    const Word upward = is_top ? 0 : upward_coins[i] & ~(spins ^ row_above_[i]) & sites(i);
    const Word links = upward & ~after(upward, joined & ~begins_above, 0);
    const Word linked_before = after(links, joined, was_linked);
    const Word linked = linked_before | links;
    const Word first_coins = spin_coins[i] & begins;
    const Word to_be_up = first_coins | after(first_coins, joined, was_to_be_up);

    // A run without a link is a new root. If it has one in the next word, that will overwrite this.
    for (Word ends = ~(joined >> 1) & ~linked & sites(i); ends != 0; ends &= ends - 1) {
      const std::uint64_t own = run + count_until(ends, begins);
      labels[own] = label_of(own, (to_be_up & ends & ~(ends - 1)) != 0);
    }
    for (Word first = links & ~linked_before; first != 0; first &= first - 1) {
      labels[run + count_until(first, begins)] =
          labels.parent(labels[run_above + count_until(first, begins_above)]);
    }
    for (Word later = links & linked_before; later != 0; later &= later - 1)
      labels.unite(run + count_until(later, begins), run_above + count_until(later, begins_above));

    run += std::popcount(begins);
    run_above += std::popcount(begins_above);
    left_spin = spins >> 63;
    was_linked = linked >> 63;
    was_to_be_up = to_be_up >> 63;
  }
  const Word last_spin = row_[words_ - 1] >> (model_.lattice.width - 1) % 64;
  if ((left_coins[0] & ~(row_[0] ^ last_spin) & 1) != 0) labels.unite(runs_, run);
  runs_ = run + 1;
}

void Clusters::label(const Stripe& stripe, Rows band) {
  for (const Draw draw : {left_bonds, upward_bonds, new_spins}) toss(band, draw);
  for (std::int64_t y = band.begin; y < band.end; ++y) {
    row_.swap(row_above_);
    bit_rows::read(stripe, y, row_.data(), std::ssize(row_));
    label_row(y, (y - band.begin) * std::ssize(row_));
  }
}

// The runs at the contacts of row y, whose bonds go upwards from row `boundary`.
ISING_COUNTS_BITS std::vector<Label> Clusters::contacts(const Stripe& stripe, std::int64_t y,
                                                        std::int64_t boundary, Bytes& were_up) {
  toss({boundary, boundary + 1}, upward_bonds);
  bit_rows::read(stripe, y, row_.data(), std::ssize(row_));
  std::vector<Label> runs;
  runs.reserve(model_.lattice.width);
  std::uint64_t run = (y == rows_.begin ? 0 : last_row_) - 1;
  for (std::int64_t i = 0; i < words_; ++i) {
    const Word begins = starts(y)[i];
    for (Word left = coins_[upward_bonds][i] & sites(i); left != 0; left &= left - 1) {
      runs.push_back(static_cast<Label>(run + count_until(left, begins)));
      were_up.push_back((row_[i] >> std::countr_zero(left) & 1) * Outline::was_up);
    }
    run += std::popcount(begins);
  }
  return runs;
}

Outline Clusters::outline(const Stripe& stripe) {
  Outline outline{!rows_.empty()};
  Bytes were_up;
  if (outline.has_rows) {
    outline.top = contacts(stripe, rows_.begin, rows_.begin, were_up);
    outline.bottom = contacts(stripe, rows_.end - 1, model_.lattice.wrap(rows_.end), were_up);
  }
  roots_ = number_clusters(forest(), outline);
  outline.spins.resize(roots_.size());
  auto was_up = were_up.begin();
  for (const std::vector<Label>* side : {&outline.top, &outline.bottom}) {
    for (const Label cluster : *side)
      outline.spins[cluster] = static_cast<std::uint8_t>(*was_up++ | roots_[cluster] % 2);
  }
  return outline;
}

ISING_COUNTS_BITS void Clusters::unite_seam() {
  std::uint64_t run = ~std::uint64_t{0};
  std::uint64_t run_above = last_row_ - 1;
  for (std::int64_t i = 0; i < words_; ++i) {
    const Word begins = starts(0)[i];
    const Word begins_above = starts(rows_.end - 1)[i];
    const Word upward = coins_[upward_bonds][i] & ~(row_[i] ^ row_above_[i]) & sites(i);
    for (Word links = upward; links != 0; links &= links - 1) {
      forest().unite(run + count_until(links, begins),
                     run_above + count_until(links, begins_above));
    }
    run += std::popcount(begins);
    run_above += std::popcount(begins_above);
  }
}

void Clusters::close_ring(const Stripe& stripe) {
  toss({0, 1}, upward_bonds);
  row_.swap(row_above_);
  bit_rows::read(stripe, 0, row_.data(), std::ssize(row_));
  unite_seam();
}

// A label names an earlier run, whose own label has been made the root's by now.
void Clusters::paint_row(std::int64_t y) {
  const Forest labels = forest();
  std::uint64_t run = runs_;
  Word was_up = 0;
  for (std::int64_t i = 0; i < words_; ++i) {
    const Word begins = starts(y)[i];
    Word up = 0;
    for (Word left = begins; left != 0; ++run) {
      const Label root = labels[run] = labels.parent(labels[run]);
      const Word rest = left & (left - 1);
      up |= (left ^ rest) & (Word{0} - root % 2);
      left = rest;
    }
    row_[i] = up | after(up, ~begins & sites(i), was_up);
    was_up = row_[i] >> 63;
  }
  runs_ = run;
}

void Clusters::paint(Stripe& stripe, Rows band) {
  if (band.begin == rows_.begin) runs_ = 0;
  for (std::int64_t y = band.begin; y < band.end; ++y) {
    paint_row(y);
    bit_rows::write(stripe, y, row_.data(), std::ssize(row_));
  }
}

}  // namespace ising
