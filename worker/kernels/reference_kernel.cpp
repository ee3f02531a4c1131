// The definition of the trajectory, one spin at a time. The other kernels are tested against it.
#include "worker/kernels/kernel.hpp"
#include "worker/kernels/random_bits.hpp"

namespace ising {
namespace {

int opposed_neighbours(const Spins& stripe, std::int64_t x, std::int64_t y) {
  const int field =
      stripe.spin(x - 1, y) + stripe.spin(x + 1, y) + stripe.spin(x, y - 1) + stripe.spin(x, y + 1);
  return (4 - stripe.spin(x, y) * field) / 2;
}

using Uniforms = std::array<std::uint32_t, sites_per_block>;

// The uniforms of a block's 128 sites. Plane 0 gives each its top digit, plane 31 its last.
Uniforms draw(const RoundKeys& keys, std::int64_t block, std::int64_t y, std::uint64_t half_sweep) {
  Uniforms uniforms{};
  for (int plane = 0; plane < planes; ++plane) {
    const Block digits = ars(counter(block, plane, y, half_sweep), keys);
    for (std::size_t i = 0; i < uniforms.size(); ++i) {
      uniforms[i] = uniforms[i] << 1 | (digits[i / 32] >> (i % 32) & 1);
    }
  }
  return uniforms;
}

class ReferenceKernel : public Kernel {
 public:
  explicit ReferenceKernel(const Model& model)
      : model_(model), keys_(round_keys(model.seed, Purpose::update)) {}

  void update(Spins& stripe, Rows rows, std::uint64_t half_sweep) override {
    const int colour = static_cast<int>(half_sweep % 2);
    Uniforms uniforms{};
    for (std::int64_t y = rows.begin; y < rows.end; ++y) {
      for (std::int64_t x = (y + colour) & 1; x < model_.lattice.width; x += 2) {
        const std::int64_t block = x / 2 / sites_per_block;
        const std::int64_t i = x / 2 % sites_per_block;
        if (i == 0) uniforms = draw(keys_, block, model_.lattice.wrap(y), half_sweep);
        if (uniforms[i] < model_.thresholds[opposed_neighbours(stripe, x, y)]) stripe.flip(x, y);
      }
    }
  }

  Totals measure(const Spins& stripe, Rows rows) const override {
    Totals totals;
    for (std::int64_t y = rows.begin; y < rows.end; ++y) {
      for (std::int64_t x = 0; x < model_.lattice.width; ++x) {
        totals.magnetization += stripe.spin(x, y);
        if (colour_of(x, y) == 1) totals.energy += 2 * opposed_neighbours(stripe, x, y) - 4;
      }
    }
    return totals;
  }

  void toss(Rows rows, std::uint64_t number, std::uint64_t threshold,
            std::uint64_t* words) const override {
    const RoundKeys keys = round_keys(model_.seed, Purpose::clusters);
    for (std::int64_t y = rows.begin; y < rows.end; ++y) {
      for (std::int64_t block = 0; block < tossed_words(model_.lattice) / 2; ++block, words += 2) {
        const Uniforms uniforms = draw(keys, block, y, number);
        words[0] = words[1] = 0;
        for (std::size_t i = 0; i < uniforms.size(); ++i) {
          if (uniforms[i] < threshold) words[i / 64] |= std::uint64_t{1} << i % 64;
        }
      }
    }
  }

 private:
  Model model_;
  RoundKeys keys_;
};

}  // namespace

std::unique_ptr<Kernel> make_reference_kernel(const Model& model) {
  return std::make_unique<ReferenceKernel>(model);
}

}  // namespace ising
