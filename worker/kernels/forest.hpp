// Union-find for clusters, whose elements are numbered in row order.
//
// Each element has a label, which names an earlier element of its cluster, or itself if it is the
// first. So a cluster's root is its first element. A label's lowest bit is the spin that the named
// element would give its cluster, with 1 for up, and so a root's label has the cluster's new spin.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace ising {

using Label = std::uint32_t;

constexpr Label label_of(std::uint64_t element, bool is_up) {
  return static_cast<Label>(2 * element + (is_up ? 1 : 0));
}

// A view of an array of labels.
struct Forest {
  Label* labels;

  Label& operator[](std::uint64_t element) const { return labels[element]; }
  Label parent(Label label) const { return labels[label / 2]; }

  // The root's label. Nearly all paths are this short, so the loop is seldom entered.
  Label root(std::uint64_t element) const {
    Label label = parent(labels[element]);
    while (parent(label) != label) label = labels[label / 2] = parent(parent(label));
    return label;
  }

  void unite(std::uint64_t a, std::uint64_t b) const {
    const Label root_a = root(a);
    const Label root_b = root(b);
    const Label first = std::min(root_a, root_b);
    labels[(root_a ^ root_b ^ first) / 2] = labels[a] = labels[b] = first;
  }

  // Unites the clusters of each pair of labels, and uses the pairs up. The later of the two takes
  // the earlier as its parent. If it had one already, that makes a new pair. Unlike a search for
  // the roots, this has no branch, and no step waits for the one before.
  void unite(std::span<std::array<Label, 2>> pairs) const {
    while (!pairs.empty()) {
      std::size_t left = 0;
      for (const auto [a, b] : pairs) {
        const Label earlier = std::min(a, b);
        const Label later = a ^ b ^ earlier;
        const Label old = labels[later / 2];
        labels[later / 2] = std::min(old, earlier);
        pairs[left] = {old, earlier};
        left += static_cast<std::size_t>(old != later) & static_cast<std::size_t>(old != earlier);
      }
      pairs = pairs.first(left);
    }
  }

  // Gives each of these clusters its new spin.
  void settle(const std::vector<Label>& roots, const std::vector<std::uint8_t>& are_up) const {
    for (std::size_t i = 0; i < roots.size(); ++i)
      labels[roots[i] / 2] = label_of(roots[i] / 2, are_up.at(i) != 0);
  }
};

}  // namespace ising
