// The built-in model: spins as bits, one of the kernels, and perhaps clusters.
#include "worker/kernels/clusters.hpp"
#include "worker/kernels/sites.hpp"

namespace ising {
namespace {

class IsingSites final : public Sites {
 public:
  IsingSites(const Model& model, Rows owned, const std::string& kernel,
             const std::function<void()>& now_and_then)
      : spins_(model, owned, now_and_then), kernel_(make_kernel(kernel, model)) {
    if (model.plan.has_clusters)
      clusters_ = std::make_unique<Clusters>(model, *kernel_,
                                             kernel.starts_with("avx") && has_quick_pdep());
  }

  Stripe& stripe() override { return spins_; }
  Clusters* clusters() override { return clusters_.get(); }

  void update(Rows rows, std::int64_t half_sweep) override {
    kernel_->update(spins_, rows, half_sweep);
  }

  void measure(Rows rows, Share /*share*/, std::int64_t /*sweeps*/,
               std::span<std::int64_t> sums) override {
    const Totals totals = kernel_->measure(spins_, rows);
    sums[0] += totals.energy;
    sums[1] += totals.magnetization;
  }

 private:
  Spins spins_;
  std::unique_ptr<Kernel> kernel_;
  std::unique_ptr<Clusters> clusters_;
};

}  // namespace

std::unique_ptr<Sites> ising_sites(const Model& model, Rows owned, const std::string& kernel,
                                   const std::function<void()>& now_and_then) {
  return std::make_unique<IsingSites>(model, owned, kernel, now_and_then);
}

}  // namespace ising
