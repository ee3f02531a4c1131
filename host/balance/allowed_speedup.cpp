#include "host/balance/allowed_speedup.hpp"

#include <numeric>

namespace ising {

void AllowedSpeedup::add(const Period& period) {
  constexpr double stretch_seconds = 0.2;
  times_.resize(period.times.size());
  for (std::size_t i = 0; i < times_.size(); ++i) times_[i] += period.times[i];
  shares_.resize(times_.size());
  for (const int i : period.partition.active()) {
    shares_[i] += static_cast<double>(period.partition.stripe(i).count() * period.sweeps) /
                  static_cast<double>(period.partition.rows());
  }
  rows_ = static_cast<double>(period.partition.rows());
  sweeps_ += static_cast<double>(period.sweeps);
  seconds_ += period.most(&Times::elapsed);
  if (seconds_ >= stretch_seconds) end_stretch();
}

void AllowedSpeedup::add_probe(int worker, const Times& times) {
  if (worker < std::ssize(times_)) times_[worker] += times;
}

void AllowedSpeedup::end_stretch() {
  powers_.resize(times_.size());
  ages_.resize(times_.size());
  double longest = 0;
  for (std::size_t i = 0; i < times_.size(); ++i) {
    ages_[i] = times_[i].work > 0 ? 0 : ages_[i] + 1;
    if (ages_[i] == 0) powers_[i] = times_[i].work / times_[i].busy();
    if (ages_[i] > 2) powers_[i] = 0;
    if (ages_[i] == 0) longest = std::max(longest, shares_[i] / powers_[i]);
    times_[i] = {};
    shares_[i] = 0;
  }
  Powers known = powers_;
  std::erase(known, 0);
  if (!known.empty()) {
    const double seconds = sweeps_ / std::accumulate(known.begin(), known.end(), 0.0);
    balanced_ += seconds;
    actual_ += longest;
    equal_ += seconds * ising::speedup(homogeneity(known));
  }
  seconds_ = sweeps_ = 0;
}

AllowedSpeedup AllowedSpeedup::ended() const {
  AllowedSpeedup whole = *this;
  whole.end_stretch();
  return whole;
}

std::optional<double> AllowedSpeedup::over(double AllowedSpeedup::*seconds) const {
  const AllowedSpeedup whole = ended();
  return whole.*seconds > 0 ? std::optional(whole.equal_ / whole.*seconds) : std::nullopt;
}

}  // namespace ising
