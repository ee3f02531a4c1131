// All that the rest of the lattice needs to know of the clusters in some rows, and how the
// outlines of neighbouring rows are merged.
//
// Both sides of a boundary toss the same coins for the bonds across it. A bond whose coin says yes
// is a *contact*, and it joins two clusters if their old spins are equal.
#pragma once

#include <vector>

#include "common/lattice.hpp"
#include "worker/kernels/forest.hpp"

namespace ising {

// The clusters that have a contact are numbered in the row order of their first sites.
struct Outline {
  static constexpr std::uint8_t will_be_up = 1;  // as far as these rows can tell
  static constexpr std::uint8_t was_up = 2;

  bool has_rows = false;
  std::vector<Label> top = {};  // the cluster at each contact, from left to right
  std::vector<Label> bottom = {};
  Bytes spins = {};  // of each cluster, as the two flags above
};

// Joins outlines, given from the top down, into that of all their rows. Once the new spins of that
// one's clusters are known, it gives those of its parts.
class Merger {
 public:
  void add(const Outline& below);
  Outline outline();

  // In place of outline() and settle(), if the parts are the whole lattice.
  void close_ring();

  // One for each cluster of outline(), with 1 for up.
  void settle(const Bytes& new_spins) { forest().settle(roots_, new_spins); }
  Bytes new_spins(std::size_t part);

 private:
  void join(const std::vector<Label>& above, const std::vector<Label>& below, Label offset);
  Forest forest() { return {labels_.data()}; }

  Outline all_;                       // with every cluster of every part
  std::vector<Label> labels_;         // of those
  std::vector<std::size_t> ends_{0};  // of the parts among them
  std::vector<Label> roots_;          // of the clusters of outline()
};

// Replaces the contacts' elements by the numbers of their clusters, and returns the labels of those
// clusters' roots.
std::vector<Label> number_clusters(Forest forest, Outline& outline);

}  // namespace ising
