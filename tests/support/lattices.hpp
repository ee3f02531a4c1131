// Lattices in one process, for testing the worker's parts without PVM.
#pragma once

#include "host/physics/ising/thresholds.hpp"
#include "tests/support/testing.hpp"
#include "worker/kernels/kernel.hpp"

namespace ising {

inline Model random_model(Dice& dice, Lattice lattice) {
  const Update update = dice.between(0, 1) == 0 ? Update::metropolis : Update::heatbath;
  return {lattice, thresholds_for(update, 0.5 + 5 * dice.uniform()), dice.bits(), Start::hot};
}

// The plainest way to run a kernel: all rows at once, with one ghost row a side.
class WholeLattice {
 public:
  WholeLattice(const Model& model, const std::string& kernel)
      : rows_{0, model.lattice.height}, stripe_(model, rows_), kernel_(make_kernel(kernel, model)) {
    stripe_.set_halo(1);
    wrap();
  }

  void update(std::uint64_t half_sweep) {
    kernel_->update(stripe_, rows_, half_sweep);
    wrap();
  }
  Totals totals() const { return kernel_->measure(stripe_, rows_); }
  Bytes slices() const { return stripe_.read(rows_); }
  const Spins& stripe() const { return stripe_; }

 private:
  void wrap() {
    stripe_.write({-1, 0}, stripe_.read({rows_.end - 1, rows_.end}));
    stripe_.write({rows_.end, rows_.end + 1}, stripe_.read({0, 1}));
  }

  Rows rows_;
  Spins stripe_;
  std::unique_ptr<Kernel> kernel_;
};

}  // namespace ising
