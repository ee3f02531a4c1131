#include "worker/kernels/outline.hpp"

#include <stdexcept>
#include <utility>

namespace ising {

// For a moment each root holds its number in place of its label, which saves a search.
std::vector<Label> number_clusters(Forest forest, Outline& outline) {
  constexpr Label seen = ~Label{0};
  const std::array sides{&outline.top, &outline.bottom};
  for (std::vector<Label>* side : sides) {
    for (Label& contact : *side) contact = forest.root(contact);
  }
  std::vector<Label> roots(outline.top.size() + outline.bottom.size() + 1);
  std::size_t count = 0;
  for (const std::vector<Label>* side : sides) {
    for (const Label root : *side) {
      roots[count] = root;
      count += std::exchange(forest[root / 2], seen) != seen ? 1 : 0;
    }
  }
  roots.resize(count);
  std::ranges::stable_sort(roots);
  for (Label number = 0; const Label root : roots) forest[root / 2] = number++;
  for (std::vector<Label>* side : sides) {
    for (Label& contact : *side) contact = forest.parent(contact);
  }
  for (const Label root : roots) forest[root / 2] = root;
  return roots;
}

void Merger::add(const Outline& below) {
  const auto offset = static_cast<Label>(labels_.size());
  for (const std::uint8_t flags : below.spins)
    labels_.push_back(label_of(labels_.size(), (flags & Outline::will_be_up) != 0));
  all_.spins.insert(all_.spins.end(), below.spins.begin(), below.spins.end());
  ends_.push_back(labels_.size());
  if (!below.has_rows) return;

  if (std::exchange(all_.has_rows, true)) {
    join(all_.bottom, below.top, offset);
  } else {
    all_.top = below.top;
  }
  all_.bottom = below.bottom;
  for (Label& contact : all_.bottom) contact += offset;
}

// Clusters of opposite spins unite one of the two with itself, which is quicker than a branch.
void Merger::join(const std::vector<Label>& above, const std::vector<Label>& below, Label offset) {
  if (above.size() != below.size()) throw std::logic_error("two outlines do not fit together");
  for (std::size_t i = 0; i < above.size(); ++i) {
    const Label a = above[i];
    const Label b = below[i] + offset;
    forest().unite(a, ((all_.spins[a] ^ all_.spins[b]) & Outline::was_up) == 0 ? b : a);
  }
}

Outline Merger::outline() {
  Outline outline{all_.has_rows, all_.top, all_.bottom};
  roots_ = number_clusters(forest(), outline);
  outline.spins.reserve(roots_.size());
  for (const Label root : roots_) outline.spins.push_back(all_.spins[root / 2]);
  return outline;
}

void Merger::close_ring() { join(all_.bottom, all_.top, 0); }

Bytes Merger::new_spins(std::size_t part) {
  Bytes spins(ends_[part + 1] - ends_[part]);
  for (std::size_t i = 0; i < spins.size(); ++i) spins[i] = forest().root(ends_[part] + i) % 2;
  return spins;
}

}  // namespace ising
