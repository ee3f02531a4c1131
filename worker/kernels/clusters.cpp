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

Clusters::Clusters(const Model& model, const Kernel& kernel, bool is_quick)
    : kernel_(kernel),
      model_(model),
      is_quick_(is_quick),
      words_(ceil_div(model.lattice.width, 64)),
      last_sites_(~Word{0} >> (64 * words_ - model.lattice.width)),
      band_rows_(std::min(model.lattice.height, ceil_div(256, tossed_words(model.lattice)))),
      row_(tossed_words(model.lattice)),
      row_above_(row_),
      marks_(band_rows_ * words_),
      wraps_(band_rows_) {
  for (std::vector<Word>& coins : coins_) coins.resize(band_rows_ * row_.size() + spare_words);
}

void Clusters::begin(Rows rows, std::uint64_t sweep) {
  if (rows.count() != rows_.count()) {
    starts_.move_to(0, 8 * words_ * rows.count() + 8);
    labels_.move_to(0, 4 * (model_.lattice.width * rows.count() + runs::spare_labels));
  }
  rows_ = rows;
  sweep_ = sweep;
  runs_ = runs_above_ = 0;
}

Clusters::Word* Clusters::starts(std::int64_t y) const {
  return reinterpret_cast<Word*>(starts_.at(0)) + words_ * (y - rows_.begin);
}

void Clusters::toss(Rows rows, Draw draw) {
  kernel_.toss(rows, 4 * sweep_ + draw, draw == new_spins ? certain / 2 : model_.bond_threshold,
               coins_[draw].data());
}

// Finds the row's runs and links, and makes each run a root.
template <class Runs>
void Clusters::mark_row(const Stripe& stripe, std::int64_t y, std::int64_t in_band) {
  row_.swap(row_above_);
  bit_rows::read<Runs>(stripe, y, row_.data(), std::ssize(row_));
  Label* const labels = forest().labels;
  const Word has_above = y == rows_.begin ? 0 : ~Word{0};
  const Word* const left_coins = &coins_[left_bonds][in_band * row_.size()];
  const Word* const upward_coins = &coins_[upward_bonds][in_band * row_.size()];
  const Word* const spin_coins = &coins_[new_spins][in_band * row_.size()];
  Word* const own_starts = starts(y);
  const Word* const upper_starts = y == rows_.begin ? own_starts : own_starts - words_;
  runs::Marks* const marks = &marks_[in_band * words_];
  std::uint64_t run = last_row_ = runs_;

  // What the last site of the word before passes on. Site 0 always starts a run.
  Word left_spin = ~row_[0] & 1;
  Word was_linked = 0;
  for (std::int64_t i = 0; i < words_; ++i) {
    const Word spins = row_[i];
    const Word joined = left_coins[i] & ~(spins ^ (spins << 1 | left_spin)) & sites(i);
    const Word begins = own_starts[i] = ~joined & sites(i);
    const Word begins_above = upper_starts[i] & has_above;

    // A bond upwards is needless if one before it links the same two runs.
    const Word upward = upward_coins[i] & ~(spins ^ row_above_[i]) & sites(i) & has_above;
    const Word links = upward & ~after(upward, joined & ~begins_above, 0);
    const Word linked_before = after(links, joined, was_linked);
    marks[i] = {begins, begins_above, links & ~linked_before, links & linked_before};
    Runs::make_roots(labels, run, begins, spin_coins[i]);
    run += std::popcount(begins);
    left_spin = spins >> 63;
    was_linked = (linked_before | links) >> 63;
  }
  const Word last_spin = row_[words_ - 1] >> (model_.lattice.width - 1) % 64;
  wraps_[wrap_count_] = {runs_, run - 1};
  wrap_count_ += left_coins[0] & ~(row_[0] ^ last_spin) & 1;
  runs_ = run;
}

// The runs above follow each other from row to row, just as a row's own do. So the words that are
// listed together may begin and end anywhere.
template <class Runs>
void Clusters::label_band(const Stripe& stripe, Rows band) {
  std::uint64_t run = runs_ - 1;
  wrap_count_ = 0;
  for (std::int64_t y = band.begin; y < band.end; ++y) mark_row<Runs>(stripe, y, y - band.begin);

  const Forest labels = forest();
  for (std::span left(marks_.data(), band.count() * words_); !left.empty();) {
    const auto some = left.first(std::min(std::ssize(left), runs::Links::most_words));
    const auto [own, above] = Runs::list(some, first_links_, later_links_);
    const std::uint64_t run_above = runs_above_ - 1;
#pragma GCC unroll 4
    for (std::size_t i = 0, count = first_links_.count; i < count; ++i)
      labels[run + first_links_.own[i]] = labels.parent(labels[run_above + first_links_.above[i]]);
    for (std::size_t i = 0, count = later_links_.count; i < count; ++i)
      pairs_[i] = {labels.parent(labels[run + later_links_.own[i]]),
                   labels.parent(labels[run_above + later_links_.above[i]])};
    labels.unite(std::span(pairs_).first(later_links_.count));
    run += own;
    runs_above_ += above;
    left = left.subspan(some.size());
  }
  for (const auto& [first, last] : std::span(wraps_).first(wrap_count_)) labels.unite(first, last);
}

ISING_COUNTS_BITS __attribute__((flatten)) void Clusters::label_plainly(const Stripe& stripe,
                                                                        Rows band) {
  label_band<runs::Plain>(stripe, band);
}

ISING_QUICK __attribute__((flatten)) void Clusters::label_quickly(const Stripe& stripe, Rows band) {
  model_.lattice.width <= 32 ? label_band<runs::Quick<32>>(stripe, band)
                             : label_band<runs::Quick<64>>(stripe, band);
}

void Clusters::label(const Stripe& stripe, Rows band) {
  for (const Draw draw : {left_bonds, upward_bonds, new_spins}) toss(band, draw);
  is_quick_ ? label_quickly(stripe, band) : label_plainly(stripe, band);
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
template <class Runs>
void Clusters::paint_band(Stripe& stripe, Rows band) {
  const Forest labels = forest();
  std::uint64_t run = band.begin == rows_.begin ? 0 : runs_;
  std::uint64_t end = run;
  for (const Word begins : std::span(starts(band.begin), starts(band.end)))
    end += std::popcount(begins);
#pragma GCC unroll 4
  for (std::uint64_t i = run; i < end; ++i) labels[i] = labels.parent(labels[i]);
  runs_ = end;

  for (std::int64_t y = band.begin; y < band.end; ++y) {
    const Word* const own_starts = starts(y);
    Word was_up = 0;
    for (std::int64_t i = 0; i < words_; ++i) {
      const Word begins = own_starts[i];
      const Word up = Runs::up_runs(&labels[run], begins);
      was_up = (row_[i] = up | after(up, ~begins & sites(i), was_up)) >> 63;
      run += std::popcount(begins);
    }
    bit_rows::write<Runs>(stripe, y, row_.data(), std::ssize(row_));
  }
}

ISING_COUNTS_BITS __attribute__((flatten)) void Clusters::paint_plainly(Stripe& stripe, Rows band) {
  paint_band<runs::Plain>(stripe, band);
}

ISING_QUICK __attribute__((flatten)) void Clusters::paint_quickly(Stripe& stripe, Rows band) {
  model_.lattice.width <= 32 ? paint_band<runs::Quick<32>>(stripe, band)
                             : paint_band<runs::Quick<64>>(stripe, band);
}

void Clusters::paint(Stripe& stripe, Rows band) {
  is_quick_ ? paint_quickly(stripe, band) : paint_plainly(stripe, band);
}

}  // namespace ising
