// A whole lattice in this process, swept by the real kernel as a lone worker would.
#pragma once

#include "worker/kernels/clusters.hpp"

namespace ising {

class Chain {
 public:
  explicit Chain(const Model& model, const std::string& kernel = runnable_kernels().front())
      : plan_(model.plan),
        rows_{0, model.lattice.height},
        spins_(model, rows_),
        kernel_(make_kernel(kernel, model)),
        clusters_(model, *kernel_) {
    spins_.set_halo(1);
  }

  // Returns the totals after it.
  Totals sweep() {
    if (plan_.has_clusters) {
      clusters_.begin(rows_, sweeps_);
      clusters_.for_bands([&](Rows band) { clusters_.label(spins_, band); });
      clusters_.close_ring(spins_);
      clusters_.for_bands([&](Rows band) { clusters_.paint(spins_, band); });
    }
    for (const int colour : {0, 1}) spins_.wrap(colour);
    for (std::int64_t h = 0; h < 2 * plan_.local_sweeps; ++h) {
      kernel_->update(spins_, rows_, 2 * plan_.local_sweeps * sweeps_ + h);
      spins_.wrap(static_cast<int>(h % 2));
    }
    ++sweeps_;
    return kernel_->measure(spins_, rows_);
  }

 private:
  SweepPlan plan_;
  Rows rows_;
  Spins spins_;
  std::unique_ptr<Kernel> kernel_;
  Clusters clusters_;
  std::int64_t sweeps_ = 0;
};

}  // namespace ising
