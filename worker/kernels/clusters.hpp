// A stripe's part in a Swendsen-Wang step: it finds its own clusters, and gives them new spins once
// the outlines of all stripes have been merged. It reads no ghost row.
//
// The elements of the union-find are not sites but *runs*, the stretches of a row that its bonds
// hold together. Most runs just take the label of a run above. Only a run's second and later bonds
// upwards need a union, and at T_c there is one of those for ten sites. The links of some
// words are first put into lists, so that the loops over them are long and have no other branch.
#pragma once

#include <vector>

#include "worker/kernels/kernel.hpp"
#include "worker/kernels/outline.hpp"
#include "worker/kernels/runs.hpp"

namespace ising {

class Clusters {
 public:
  // If it `is_quick`, it uses the instructions of runs::Quick.
  Clusters(const Model& model, const Kernel& kernel, bool is_quick = false);

  // A step calls these in their order. label() and paint() are given each band in turn.
  void begin(Rows rows, std::uint64_t sweep);
  void label(const Stripe& stripe, Rows band);
  Outline outline(const Stripe& stripe);
  void settle(const Bytes& new_spins) { forest().settle(roots_, new_spins); }  // of the outline's
  void paint(Stripe& stripe, Rows band);

  void for_bands(auto take) const {
    for (std::int64_t y = rows_.begin; y < rows_.end; y += band_rows_)
      take(Rows{y, y + band_rows_}.within(rows_));
  }

  // In place of outline() and settle(), if the rows are the whole lattice.
  void close_ring(const Stripe& stripe);

 private:
  using Word = std::uint64_t;
  enum Draw { left_bonds, upward_bonds, new_spins, draws };

  void toss(Rows rows, Draw draw);
  template <class Runs>
  void mark_row(const Stripe& stripe, std::int64_t y, std::int64_t in_band);
  template <class Runs>
  void label_band(const Stripe& stripe, Rows band);
  template <class Runs>
  void paint_band(Stripe& stripe, Rows band);
  void label_plainly(const Stripe& stripe, Rows band);
  void paint_plainly(Stripe& stripe, Rows band);
  ISING_QUICK void label_quickly(const Stripe& stripe, Rows band);
  ISING_QUICK void paint_quickly(Stripe& stripe, Rows band);
  void unite_seam();
  std::vector<Label> contacts(const Stripe& stripe, std::int64_t y, std::int64_t boundary,
                              Bytes& were_up);
  Word* starts(std::int64_t y) const;
  Word sites(std::int64_t word) const { return word + 1 < words_ ? ~Word{0} : last_sites_; }
  Forest forest() const { return {reinterpret_cast<Label*>(labels_.at(0))}; }

  const Kernel& kernel_;
  Model model_;
  bool is_quick_;
  std::int64_t words_;  // that a row's sites take
  Word last_sites_;     // in the last of them
  std::int64_t band_rows_;
  std::array<std::vector<Word>, draws> coins_;       // for a band
  std::vector<Word> row_;                            // spins, of the row in hand ...
  std::vector<Word> row_above_;                      // ... and of the one before
  std::vector<runs::Marks> marks_;                   // for a band
  std::vector<std::array<std::uint64_t, 2>> wraps_;  // its runs that are bonded round a row's end
  std::size_t wrap_count_ = 0;
  runs::Links first_links_;
  runs::Links later_links_;
  std::array<std::array<Label, 2>, 64 * runs::Links::most_words> pairs_;  // of those

  Rows rows_;
  std::uint64_t sweep_ = 0;
  Window starts_;                 // for each row, the sites at which a run starts
  Window labels_;                 // for each run
  std::uint64_t runs_ = 0;        // that have been labelled, and later painted
  std::uint64_t runs_above_ = 0;  // that start above the words that have been labelled
  std::uint64_t last_row_ = 0;    // the first run of the last row labelled
  std::vector<Label> roots_;      // of the outline's clusters
};

}  // namespace ising
