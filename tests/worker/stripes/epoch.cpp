#include "worker/stripes/epoch.hpp"

#include "common/computer.hpp"
#include "tests/support/lattices.hpp"

using namespace ising;

TEST_CASE("an epoch on any stripe, at any depth and band, equals as many plain half-sweeps") {
  Dice dice(6);
  const std::string kernel_name = runnable_kernels().front();
  for (int trial = 0; trial < 400; ++trial) {
    const Model model = random_model(dice, {2 * dice.between(2, 80), 2 * dice.between(2, 30)});
    const std::int64_t top = dice.between(0, model.lattice.height - 1);
    const Rows owned{top, dice.between(top + 1, model.lattice.height)};
    Epoch epoch{owned, dice.between(1, owned.count())};
    const std::int64_t first = dice.between(0, 1000);
    INFO("trial ", trial);

    WholeLattice whole(model, kernel_name);
    Spins stripe(model, owned);
    stripe.set_halo(epoch.depth);
    const auto kernel = make_kernel(kernel_name, model);
    std::vector<Totals> measured(epoch.depth);
    const auto update = [&](Rows rows, std::int64_t step) {
      kernel->update(stripe, rows, first + step);
      if (const Rows own = rows.within(owned); !own.empty()) {
        measured[step] += kernel->measure(stripe, own);
      }
    };

    // Before the ghost rows are there.
    for (std::int64_t calls = dice.between(0, 3); calls > 0; --calls)
      epoch.for_interior(dice.between(epoch.steps_done, epoch.depth), dice.between(1, 9), update);
    for (std::int64_t y = top - epoch.depth; y < owned.end + epoch.depth; ++y) {
      if (y >= top && y < owned.end) continue;
      const std::int64_t original = model.lattice.wrap(y);
      stripe.write({y, y + 1}, whole.stripe().read({original, original + 1}));
    }
    epoch.for_edges(epoch.owned, update);

    for (std::int64_t step = 0; step < epoch.depth; ++step) {
      whole.update(first + step);
      if ((first + step) % 2 == 1)
        REQUIRE(measured[step] == kernel->measure(whole.stripe(), owned));
    }
    REQUIRE(stripe.read(owned) == whole.stripe().read(owned));
  }
}
