// Step 5 of the paper's algorithm, to the letter.
#include <fmt/format.h>

#include "host/balance/balancer.hpp"
#include "host/balance/memory_limits.hpp"

namespace ising {
namespace {

constexpr double shortest_measurable = 1e-6;  // seconds; reading the clock takes a good part of it

class PaperBalancer : public Balancer {
 public:
  explicit PaperBalancer(std::optional<double> epsilon) : epsilon_(epsilon) {}

  // Eq. (18), on the wall-clock time of computing, without that of communication.
  Measurement measure(const Period& period, const Outlook& outlook) const override {
    Measurement measured{.outlook = {period.partition, outlook.sweeps_left, outlook.most_rows}};
    for (const Times& times : period.times) measured.seconds.push_back(times.computing);
    if (std::ranges::min(measured.seconds) < shortest_measurable) return measured;
    for (int i = 0; i < period.partition.workers(); ++i)
      measured.powers.push_back(power(period.partition.stripe(i).count(), measured.seconds[i]));
    return measured;
  }

  // Eqs. (19) and (20), as far as memory allows.
  Heights new_heights(const Measurement& measured) const override {
    const Partition& a = measured.outlook.partition;
    if (measured.powers.empty() || !epsilon_) return a.heights();
    return within(measured.outlook.most_rows, proportional_heights(measured.powers, a.rows()));
  }

  // Eq. (21).
  Verdict test(const Measurement& measured, const Heights& proposed) const override {
    if (measured.powers.empty()) return {proposed, false, "a delta t is too small to measure"};
    if (!epsilon_) return {proposed, false, "balancing is off"};
    const Partition& a = measured.outlook.partition;
    const std::int64_t change = largest_change(a.heights(), proposed);
    const double limit = *epsilon_ * static_cast<double>(a.rows());
    const bool resize = static_cast<double>(change) > limit;
    return {proposed, resize,
            fmt::format("max |L_i' - L_i| = {} {} epsilon L = {:g}", change,
                        resize ? ">" : "<=", limit)};
  }

 private:
  std::optional<double> epsilon_;
};

}  // namespace

std::unique_ptr<Balancer> make_paper_balancer(std::optional<double> epsilon) {
  return std::make_unique<PaperBalancer>(epsilon);
}

}  // namespace ising
