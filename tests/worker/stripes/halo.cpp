#include "worker/stripes/halo.hpp"

#include <deque>

#include "common/computer.hpp"
#include "common/partition.hpp"
#include "tests/support/lattices.hpp"
#include "worker/stripes/epoch.hpp"

using namespace ising;

TEST_CASE("whichever worker leaves at an exchange, the others end the epoch on the right lattice") {
  Dice dice(11);
  const std::string kernel_name = runnable_kernels().front();
  for (int trial = 0; trial < 400; ++trial) {
    INFO("trial ", trial);
    const Model model = random_model(dice, {2 * dice.between(2, 80), 2 * dice.between(3, 30)});
    const auto kernel = make_kernel(kernel_name, model);
    const int n = static_cast<int>(dice.between(2, 5));
    const Partition a(dice.heights(n, model.lattice.height, 1));
    const std::int64_t depth = dice.between(1, a.thinnest());
    const int leaver = static_cast<int>(dice.between(0, n - 1));
    const Rows rows = a.stripe(leaver);
    const std::int64_t split = leaver == 0       ? 0
                               : leaver == n - 1 ? rows.end
                                                 : dice.between(rows.begin, rows.end);

    // A worker's task id is its number.
    std::deque<Spins> stripes;
    std::deque<HaloExchange> exchanges;
    std::vector<std::vector<Message>> inboxes(n);
    const auto beside = [&](int i) { return Neighbours{(i + n - 1) % n, (i + 1) % n}; };
    const auto send = [&](Tid to, Message message) { inboxes[to].push_back(std::move(message)); };
    const auto update = [&](int i) {
      return [&, i](Rows some, std::int64_t step) { kernel->update(stripes[i], some, step); };
    };
    const auto take_in = [&](int i) {
      for (const Message& message : inboxes[i]) {
        REQUIRE_FALSE(exchanges[i].done());
        if (const auto* halo = std::get_if<Halo>(&message)) exchanges[i].attach(*halo);
        if (const auto* handover = std::get_if<Handover>(&message)) exchanges[i].attach(*handover);
      }
      REQUIRE(exchanges[i].done());
    };
    for (int i = 0; i < n; ++i) {
      stripes.emplace_back(model, a.stripe(i)).set_halo(depth);
      exchanges.emplace_back(stripes[i], 0, depth);
      if (i == leaver) continue;
      exchanges[i].send_edges(beside(i), send);
      Epoch{a.stripe(i), depth}.for_interior(4, update(i));
    }
    take_in(leaver);
    exchanges[leaver].hand_over({.split = split}, leaver, beside(leaver), send);

    Bytes lattice;
    for (int i = 0; i < n; ++i) {
      if (i == leaver) continue;
      take_in(i);
      Epoch{a.stripe(i), depth}.for_edges(stripes[i].owned(), update(i));
      const Bytes slices = stripes[i].read(stripes[i].owned());
      lattice.insert(lattice.end(), slices.begin(), slices.end());
    }
    WholeLattice whole(model, kernel_name);
    for (std::int64_t step = 0; step < depth; ++step) whole.update(step);
    REQUIRE(stripes[leaver].owned() == Rows{split, split});
    REQUIRE(lattice == whole.slices());
  }
}
