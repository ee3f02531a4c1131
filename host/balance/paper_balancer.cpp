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
  Measurement measure(const Period& period, const Outlook& outlook) override {
    most_rows_ = outlook.most_rows;
    heights_ = period.partition.heights();
    rows_ = period.partition.rows();
    Measurement measured;
    for (const Times& times : period.times) measured.seconds.push_back(times.computing);
    measurable_ = std::ranges::min(measured.seconds) >= shortest_measurable;
    for (std::size_t i = 0; measurable_ && i < heights_.size(); ++i) {
      measured.powers.push_back(power(heights_[i], measured.seconds[i]));
    }
    return measured;
  }

  // Eqs. (19) and (20), as far as memory allows.
  Heights new_heights(const Powers& powers) const override {
    return measurable_ && epsilon_ ? within(most_rows_, proportional_heights(powers, rows_))
                                   : heights_;
  }

  // Eq. (21).
  Verdict test(const Heights& proposed) override {
    if (!measurable_) return {proposed, false, "a delta t is too small to measure"};
    if (!epsilon_) return {proposed, false, "balancing is off"};
    const std::int64_t change = largest_change(heights_, proposed);
    const double limit = *epsilon_ * static_cast<double>(rows_);
    const bool resize = static_cast<double>(change) > limit;
    return {proposed, resize,
            fmt::format("max |L_i' - L_i| = {} {} epsilon L = {:g}", change,
                        resize ? ">" : "<=", limit)};
  }

 private:
  std::optional<double> epsilon_;
  Heights heights_;        // L_i
  std::int64_t rows_ = 0;  // L
  Heights most_rows_;
  bool measurable_ = false;
};

}  // namespace

std::unique_ptr<Balancer> make_paper_balancer(std::optional<double> epsilon) {
  return std::make_unique<PaperBalancer>(epsilon);
}

}  // namespace ising
