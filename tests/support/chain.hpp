// A whole lattice in this process, swept by the real kernel as a lone worker would.
#pragma once

#include <map>

#include "host/physics/parameters.hpp"
#include "worker/kernels/clusters.hpp"
#include "worker/kernels/sites.hpp"

namespace ising {

// A worker's copy of a user's model. It serves one lattice and temperature at a time.
inline LoadedModel& workers_code(const Bytes& code) {
  static std::map<Bytes, LoadedModel> loaded;
  return loaded.try_emplace(code, code).first->second;
}

class Chain {
 public:
  explicit Chain(const Model& model, const std::string& kernel = runnable_kernels().front(),
                 const Bytes& users_code = {}, std::int64_t sweeps_done = 0)
      : plan_(model.plan),
        rows_{0, model.lattice.height},
        sites_(users_code.empty() ? ising_sites(model, rows_, kernel, [] {})
                                  : users_sites(
                                        model, rows_, kernel, [] {}, workers_code(users_code))),
        sums_(model.sums),
        sweeps_(sweeps_done) {
    sites_->stripe().set_halo(1);
  }
  explicit Chain(const Physics& physics, std::int64_t sweeps_done = 0)
      : Chain(physics.model(), runnable_kernels().front(), physics.theory->code, sweeps_done) {}

  // Returns the sums after it.
  const Sums& sweep() {
    Stripe& stripe = sites_->stripe();
    if (Clusters* clusters = sites_->clusters()) {
      clusters->begin(rows_, sweeps_);
      clusters->for_bands([&](Rows band) { clusters->label(stripe, band); });
      clusters->close_ring(stripe);
      clusters->for_bands([&](Rows band) { clusters->paint(stripe, band); });
    }
    for (const int half : {0, 1}) stripe.wrap(half);
    for (std::int64_t h = 0; h < 2 * plan_.local_sweeps; ++h) {
      sites_->update(rows_, 2 * plan_.local_sweeps * sweeps_ + h);
      stripe.wrap(static_cast<int>(h % 2));
    }
    std::ranges::fill(sums_, 0);
    sites_->measure(rows_, Share::all, ++sweeps_, sums_);
    return sums_;
  }

  Bytes slices() const { return sites_->stripe().read(rows_); }

 private:
  SweepPlan plan_;
  Rows rows_;
  std::unique_ptr<Sites> sites_;
  Sums sums_;
  std::int64_t sweeps_;
};

}  // namespace ising
