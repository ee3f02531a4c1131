// How the workers agree on the clusters that reach across stripes.
//
// Outlines go up a tree, and are merged on the way. Its root closes the ring of the periodic
// lattice, and the new spins come down again. For six workers:
//
//     stripes   1   2   3   4   5   6
//               <---    <---    <---
//               <-------
//               <---------------
//
// No message is larger than two rows' labels, and n workers need 2 log2(n) of them in a row.
#pragma once

#include "worker/kernels/outline.hpp"
#include "worker/mailbox.hpp"

namespace ising {

// Returns the new spins of the clusters in the worker's `own` outline. A child sends no labels for
// the next sweep before it has had its answer, so these messages need no numbers.
inline Bytes merge_outlines(Mailbox& mailbox, const Family& family, const Outline& own) {
  Merger merger;
  merger.add(own);
  for (const Tid child : family.children) {
    const auto its =
        std::get<Labels>(mailbox.take([&](const Labels& labels) { return labels.child == child; }));
    merger.add({its.has_rows, its.top.unpacked(), its.bottom.unpacked(), its.spins});
  }

  if (family.parent == 0) {
    merger.close_ring();
  } else {
    const Outline all = family.children.empty() ? own : merger.outline();
    mailbox.send(family.parent, Labels{mailbox.self(), all.has_rows, PackedLabels(all.top),
                                       PackedLabels(all.bottom), all.spins});
    auto answer = std::get<NewSpins>(mailbox.take([](const NewSpins&) { return true; }));
    if (family.children.empty()) return std::move(answer.spins);
    merger.settle(answer.spins);
  }

  for (std::size_t part = family.children.size(); part > 0; --part)  // the largest branch first
    mailbox.send(family.children[part - 1], NewSpins{merger.new_spins(part)});
  return merger.new_spins(0);
}

}  // namespace ising
