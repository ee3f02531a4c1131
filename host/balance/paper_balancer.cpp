// Step 5 of the paper's algorithm, to the letter.
#include <fmt/format.h>

#include "host/balance/balancer.hpp"

namespace ising {
namespace {

constexpr double shortest_measurable = 1e-6;  // seconds; reading the clock takes a good part of it

class PaperBalancer : public Balancer {
 public:
  explicit PaperBalancer(std::optional<double> epsilon) : epsilon_(epsilon) {}

  Decision decide(const Period& period, const Outlook& /*outlook*/) override {
    const Heights heights = period.partition.heights();
    const std::int64_t rows = period.partition.rows();
    Decision decision;
    decision.heights = heights;

    for (const Times& times : period.times) decision.seconds.push_back(times.computing);
    if (std::ranges::min(decision.seconds) < shortest_measurable) {
      decision.reason = "a delta t is too small to measure";
      return decision;
    }
    for (std::size_t i = 0; i < heights.size(); ++i) {
      decision.powers.push_back(power(heights[i], decision.seconds[i]));  // (18)
    }
    if (!epsilon_) {
      decision.reason = "balancing is off";
      return decision;
    }

    decision.heights = proportional_heights(decision.powers, rows);  // (19), (20)
    const std::int64_t change = largest_change(heights, decision.heights);
    const double limit = *epsilon_ * static_cast<double>(rows);
    decision.resize = static_cast<double>(change) > limit;  // (21)
    decision.reason = fmt::format("max |L_i' - L_i| = {} {} epsilon L = {:g}", change,
                                  decision.resize ? ">" : "<=", limit);
    return decision;
  }

 private:
  std::optional<double> epsilon_;
};

}  // namespace

std::unique_ptr<Balancer> make_paper_balancer(std::optional<double> epsilon) {
  return std::make_unique<PaperBalancer>(epsilon);
}

}  // namespace ising
