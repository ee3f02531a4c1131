#include "host/checkpoint/save.hpp"

#include <bit>

#include "host/support/values.hpp"

namespace ising {
namespace {

// The sums are over the bonds to the right and upwards, so the first row comes again at the end.
Totals totals_of(const Save& save, const Lattice& lattice) {
  const std::int64_t half = lattice.half_slice_bytes();
  const auto ones = [](int bits) { return std::popcount(static_cast<std::uint8_t>(bits)); };
  std::int64_t up = 0;
  std::int64_t opposed = 0;
  Bytes first;
  Bytes above;
  const auto add_upward_bonds = [&](const Bytes& slice) {
    for (std::int64_t i = 0; i < half && !above.empty(); ++i)
      opposed += ones(slice[i] ^ above[half + i]) + ones(slice[half + i] ^ above[i]);
    above = slice;
  };
  save.lattice([&, y = std::int64_t{0}](const Bytes& slices) mutable {
    for (auto row = slices.begin(); row != slices.end(); row += 2 * half, ++y) {
      const Bytes slice(row, row + 2 * half);
      const std::uint8_t* even = &slice[colour_of(0, y) * half];  // the sites of even x
      const std::uint8_t* odd = &slice[colour_of(1, y) * half];
      for (std::int64_t i = 0; i < half; ++i) {
        const int carried =
            i + 1 < half ? even[i + 1] << 7 : (even[0] & 1) << (lattice.width / 2 - 1) % 8;
        up += ones(even[i]) + ones(odd[i]);
        opposed += ones(even[i] ^ odd[i]) + ones(odd[i] ^ (even[i] >> 1 | carried));
      }
      add_upward_bonds(slice);
      if (y == 0) first = slice;
    }
  });
  add_upward_bonds(first);
  return {2 * opposed - 2 * lattice.sites(), 2 * up - lattice.sites()};
}

}  // namespace

bool Progress::is_possible() const {
  const Odds own = odds.value_or(Odds{});
  return sweep >= 0 && sweep <= max_sweeps && series.is_possible({max_side, max_side}) &&
         lead_in.is_possible({max_side, max_side}) && std::ranges::max(own.flips) <= certain &&
         own.bond <= certain;
}

Result result_of(const Save& save, const Physics& physics) {
  return result_of(physics, save.progress.sweep, totals_of(save, physics.lattice),
                   analyse(save.progress.series, physics));
}

}  // namespace ising
