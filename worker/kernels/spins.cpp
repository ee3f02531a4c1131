#include "worker/kernels/spins.hpp"

#include "worker/kernels/random_bits.hpp"

namespace ising {

std::uint64_t sites_in_word(const Lattice& lattice, std::int64_t word) {
  const std::int64_t sites = std::clamp<std::int64_t>(lattice.width / 2 - 64 * word, 0, 64);
  return sites == 64 ? ~std::uint64_t{0} : (std::uint64_t{1} << sites) - 1;
}

Spins::Spins(const Model& model, Rows owned, const std::function<void()>& now_and_then)
    : Stripe(model.lattice, owned) {
  const std::int64_t step = ceil_div(1 << 24, model.lattice.width);
  for (std::int64_t y = owned.begin; y < owned.end; y += step) {
    start(model, Rows{y, y + step}.within(owned));
    now_and_then();
  }
}

void Spins::start(const Model& model, Rows rows) {
  const RoundKeys keys = round_keys(model.seed, Purpose::hot_start);
  const std::int64_t blocks = ceil_div(model.lattice.width / 2, sites_per_block);
  for (int colour = 0; colour < 2; ++colour) {
    for (std::int64_t y = rows.begin; y < rows.end; ++y) {
      for (std::int64_t block = 0; block < blocks; ++block) {
        const Block up = model.start == Start::hot ? ars(counter(block, 0, y, colour), keys)
                                                   : Block{~0U, ~0U, ~0U, ~0U};
        for (int half = 0; half < 2; ++half) {
          const std::int64_t word = 2 * block + half;
          words(colour, y)[word] = half_of(up, half) & sites_in_word(model.lattice, word);
        }
      }
    }
  }
}

}  // namespace ising
