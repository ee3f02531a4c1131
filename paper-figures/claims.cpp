#include "paper-figures/claims.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "host/balance/performance_model.hpp"
#include "paper-figures/points.hpp"

namespace ising {
namespace {

using Claims = std::vector<Claim>;

std::string mode_of(const Sample& run) {
  return fmt::format("{} nodes, {} load", run.nodes, run.load_mode);
}

Points only(Points points, const std::string& series) {
  std::erase_if(points, [&](const Point& point) { return point.series != series; });
  return points;
}

void judge_curve(Claims& claims, const Points& points, const char* claim,
                 double (*model)(int, double)) {
  if (points.empty()) return;
  std::vector<double> shares;
  for (const Point& p : points)
    shares.push_back(100 * p.value / model(static_cast<int>(p.first.nodes), p.measured_h));
  const auto [low, high] = std::ranges::minmax(shares);
  claims.push_back(
      {claim, fmt::format("{:.0f}% to {:.0f}% of it; {}", low, high, mode_of(points[0].first)),
       low >= 90 && high <= 110});
}

// At the lowest H.
void judge_factor(Claims& claims, const Points& points, const std::string& who) {
  if (points.empty()) return;
  const Point& p = points.front();
  claims.push_back(
      {"A speedup of 5 to 6: " + who,
       fmt::format("{:.2f} at H = {:.3f}; {}", p.value, p.measured_h, mode_of(p.first)),
       p.value >= 5});
}

void judge_homogeneous(Claims& claims, Points points) {
  std::erase_if(points, [](const Point& point) { return point.first.nominal != 1; });
  if (points.empty()) return;
  const Point& worst = *std::ranges::min_element(points, {}, &Point::value);
  claims.push_back({"Almost no loss at H = 1 (under 5%)",
                    fmt::format("{:.1f}% of the unbalanced rate at worst; {}", 100 * worst.value,
                                mode_of(worst.first)),
                    worst.value >= 0.95});
}

void judge_convergence(Claims& claims, const Samples& samples) {
  std::vector<double> resizes;
  std::string mode;
  for (const Sample& run : samples) {
    if (run.experiment != "model" || run.balance != shown_period || run.nominal == 1) continue;
    resizes.push_back(run.first_resizes);
    mode = mode_of(run);
  }
  if (resizes.empty()) return;
  claims.push_back({"Fast convergence (up to 3 resizes)",
                    fmt::format("at rest after a median of {}, and at most {}; {}", median(resizes),
                                std::ranges::max(resizes), mode),
                    median(resizes) <= 3});
}

// It holds only if no repeat at one size has the winner of any repeat at the other.
void judge_best_period(Claims& claims, const Samples& samples) {
  const std::vector<double> sizes = sizes_of(samples);
  if (sizes.size() < 2) return;
  std::vector<std::set<std::string>> winners(2);
  std::string measured;
  for (std::size_t i = 0; i < 2; ++i) {
    std::vector<std::string> by_repeat;
    for (double repeat = 0; !best_period(samples, sizes[i], repeat).empty(); ++repeat) {
      by_repeat.push_back(best_period(samples, sizes[i], repeat));
    }
    winners[i].insert(by_repeat.begin(), by_repeat.end());
    measured += fmt::format("{} at L = {} (by repeat: {}); ", best_period(samples, sizes[i]),
                            sizes[i], fmt::join(by_repeat, ", "));
  }
  claims.push_back({"The best n_resize depends on the size",
                    measured + mode_of(rates(samples, sizes[0]).at(0).first),
                    std::ranges::none_of(
                        winners[0], [&](const std::string& w) { return winners[1].contains(w); })});
}

}  // namespace

std::vector<Claim> judge_claims(const Samples& samples) {
  Claims claims;
  const Points relative = relative_rates(samples);
  const Points speedups = speedups_by_h(samples);
  judge_curve(claims, only(relative, "paper"), "Balanced, eq. (16) holds (within 10%)",
              balanced_rate);
  judge_curve(claims, only(relative, "off"), "Unbalanced, eq. (17) holds (within 10%)",
              unbalanced_rate);
  judge_factor(claims, only(speedups, "paper-slow"), "paper, reference kernel");
  judge_factor(claims, only(speedups, "paper-fast"), "paper, default kernel");
  judge_factor(claims, only(speedups, "adaptive-fast"), "adaptive, default kernel");
  judge_homogeneous(claims, only(relative, "paper"));
  judge_convergence(claims, samples);
  judge_best_period(claims, samples);
  return claims;
}

std::string claims_table(const std::vector<Claim>& claims) {
  std::size_t width = 0;
  for (const Claim& claim : claims) width = std::max(width, claim.claim.size());
  std::string text =
      fmt::format("| {0:<{1}} | Holds | Measured |\n|-{2:-<{1}}-|-------|----------|\n",
                  "The paper's claim", width, "");
  for (const Claim& claim : claims) {
    text += fmt::format("| {:<{}} | {:<5} | {} |\n", claim.claim, width, claim.holds ? "yes" : "no",
                        claim.measured);
  }
  return text;
}

}  // namespace ising
