// The definition of a cluster step, one spin at a time. The worker's is tested against it.
#pragma once

#include <vector>

#include "worker/kernels/random_bits.hpp"
#include "worker/kernels/spins.hpp"

namespace ising {

// `spins` is the whole lattice.
inline void plain_cluster_step(Spins& spins, const Model& model, std::uint64_t sweep) {
  const std::int64_t width = model.lattice.width;
  const std::int64_t height = model.lattice.height;
  const RoundKeys keys = round_keys(model.seed, Purpose::clusters);
  struct Site {
    std::int64_t x, y;
  };
  const auto uniform = [&](Site site, std::uint64_t draw) {
    std::uint64_t digits = 0;
    for (int plane = 0; plane < planes; ++plane) {
      const Block block = ars(counter(site.x / 128, plane, site.y, 4 * sweep + draw), keys);
      digits = 2 * digits + (block[site.x % 128 / 32] >> site.x % 32 & 1);
    }
    return digits;
  };

  // In row order, each cluster is met at its first site. Sites that it has not reached still have
  // their old spins.
  std::vector<bool> is_reached(width * height);
  for (std::int64_t first = 0; first < width * height; ++first) {
    if (is_reached[first]) continue;
    is_reached[first] = true;
    std::vector<Site> open{{first % width, first / width}};
    const int old_spin = spins.spin(open[0].x, open[0].y);
    const int new_spin = uniform(open[0], 2) < certain / 2 ? 1 : -1;
    const auto reach = [&](Site site, Site owner_of_bond, std::uint64_t draw) {
      if (is_reached[site.y * width + site.x] || spins.spin(site.x, site.y) != old_spin ||
          uniform(owner_of_bond, draw) >= model.bond_threshold)
        return;
      is_reached[site.y * width + site.x] = true;
      open.push_back(site);
    };
    while (!open.empty()) {
      const Site site = open.back();
      open.pop_back();
      if (new_spin != old_spin) spins.flip(site.x, site.y);
      const Site right{(site.x + 1) % width, site.y};
      const Site below{site.x, (site.y + 1) % height};
      reach({(site.x + width - 1) % width, site.y}, site, 0);
      reach(right, right, 0);
      reach({site.x, (site.y + height - 1) % height}, site, 1);
      reach(below, below, 1);
    }
  }
}

}  // namespace ising
