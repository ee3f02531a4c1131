#include "worker/stripes/transfer.hpp"

#include <deque>

#include "host/balance/transfer_plan.hpp"
#include "tests/support/lattices.hpp"

using namespace ising;

namespace {

// A worker without PVM. Its task id is its number.
struct Node {
  Node(const Model& model, Rows rows) : stripe(model, rows) {}

  // Does one thing, if it can. Slices may overtake each other, which is more than PVM allows.
  bool step(std::deque<Node>& all, Dice& dice) {
    if (!transfer || transfer->done()) {
      if (orders.empty()) return false;
      transfer.emplace(stripe, orders.front());
      orders.pop_front();
    } else if (auto piece = transfer->next_piece()) {
      CHECK(std::ssize(piece->slices) <= piece_bytes);
      sent += piece->rows.count();
      auto& inbox = all[transfer->receiver()].inbox;
      inbox.insert(inbox.begin() + dice.between(0, std::ssize(inbox)), *piece);
    } else {
      const auto found = std::ranges::find_if(inbox, [&](auto& s) { return transfer->wants(s); });
      if (found == inbox.end()) return false;
      transfer->attach(*found);
      inbox.erase(found);
    }
    return true;
  }

  Spins stripe;
  std::deque<Transfer::Order> orders;
  std::optional<Transfer> transfer;
  std::vector<Slices> inbox;
  std::int64_t sent = 0;
};

// Several resizes are under way at once, and the workers take turns at random.
void check_resizes(Dice& dice, Lattice lattice, std::int64_t workers) {
  const Model model = random_model(dice, lattice);
  Partition partition(dice.heights(workers, lattice.height, dice.between(0, 1)));
  std::deque<Node> nodes;
  for (int i = 0; i < workers; ++i) nodes.emplace_back(model, partition.stripe(i));

  std::int64_t planned = 0;
  for (std::int64_t resize = 1; resize <= 3; ++resize) {
    const Partition next(dice.heights(workers, lattice.height, dice.between(0, 1)));
    for (const int i : next.active()) {
      if (partition.stripe(i).empty())
        nodes[i].orders.emplace_back(Settle{resize, 0, partition.stripe(i)});
    }
    for (const Move& move : plan_transfer(partition, next)) {
      const Instruction instruction{resize, 0, move.slices, move.to};
      nodes[move.from].orders.push_back(move.sends_first() ? Transfer::Order(SendFirst{instruction})
                                                           : SendLast{instruction});
      planned += move.slices;
    }
    for (int i = 0; i < workers; ++i)
      nodes[i].orders.emplace_back(Settle{resize, 0, next.stripe(i)});
    partition = next;
  }

  for (bool moved = true; moved;) {
    moved = false;
    const std::int64_t first = dice.between(0, workers - 1);
    for (std::int64_t k = 0; k < workers && !moved; ++k) {
      moved = nodes[(first + k) % workers].step(nodes, dice);
    }
  }

  const Spins whole(model, {0, lattice.height});
  std::int64_t sent = 0;
  for (int i = 0; i < workers; ++i) {
    const Rows rows = partition.stripe(i);
    REQUIRE_MESSAGE(nodes[i].orders.empty(), "deadlock");
    REQUIRE(nodes[i].inbox.empty());
    REQUIRE(nodes[i].stripe.owned() == rows);
    REQUIRE(nodes[i].stripe.read(rows) == whole.read(rows));
    sent += nodes[i].sent;
  }
  REQUIRE(sent == planned);
}

}  // namespace

TEST_CASE("for any boundaries and message order, each row arrives once and in its place") {
  Dice dice(9);
  for (int trial = 0; trial < 1000; ++trial) {
    INFO("trial ", trial);
    check_resizes(dice, {64, 2 * dice.between(6, 30)}, dice.between(1, 12));
  }
}

TEST_CASE("large transfers go in bounded pieces") {
  Dice dice(10);
  for (int trial = 0; trial < 5; ++trial) check_resizes(dice, {400000, 40}, 4);
}
