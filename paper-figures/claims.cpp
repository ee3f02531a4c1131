#include "paper-figures/claims.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>
#include <functional>
#include <span>

#include "host/balance/performance_model.hpp"
#include "paper-figures/communication_model.hpp"
#include "paper-figures/points.hpp"

namespace ising {
namespace {

// Balancing may beat 1/H a little, since it can also save halos. More than this factor means that
// something else slowed the unbalanced run.
constexpr double most_beyond_model = 1.25;
constexpr double fewest_repeats = 3;  // for a median that one disturbed run cannot move

Judgement yes_if(bool holds) { return holds ? Judgement::yes : Judgement::no; }

// For claims that need more than one run of each point. `judge` adds them.
bool is_repeated(const Samples& samples) {
  return std::ranges::any_of(samples,
                             [](const Sample& run) { return run.repeat + 1 >= fewest_repeats; });
}

void judge_if_repeated(Claims& claims, const Samples& samples, const std::function<void()>& judge) {
  const std::size_t first = claims.size();
  judge();
  if (is_repeated(samples)) return;
  for (Claim& claim : std::span(claims).subspan(first)) {
    if (claim.judgement != Judgement::disturbed) claim.judgement = Judgement::not_judged;
  }
}

std::string mode_of(const Sample& run) {
  if (run.load_mode == "shared") return fmt::format("{} nodes on one CPU, real load", run.nodes);
  return fmt::format(
      fmt::runtime(run.load_mode == "real" ? "{} nodes, real load" : "{} emulated nodes"),
      run.nodes);
}

Points only(Points points, const std::function<bool(const Point&)>& wanted) {
  std::erase_if(points, std::not_fn(wanted));
  return points;
}

Points only(Points points, const std::string& series) {
  return only(std::move(points), [&](const Point& point) { return point.series == series; });
}

Points all_rates(const Samples& samples) {
  Points all;
  for (const double size : sizes_of(samples))
    std::ranges::copy(rates(samples, size), std::back_inserter(all));
  return all;
}

double eq16(const Point& p) { return balanced_rate(static_cast<int>(p.first.nodes), p.measured_h); }
double eq17(const Point& p) { return eq16(p) * p.measured_h; }

// Every point's value must be from `least` to `most` per cent of its yardstick.
void judge_shares(Claims& claims, const std::string& claim, const Points& points,
                  const std::function<double(const Point&)>& yardstick, double least,
                  double most = HUGE_VAL) {
  if (points.empty()) return;
  std::vector<double> shares;
  for (const Point& p : points) shares.push_back(100 * p.value / yardstick(p));
  const auto [low, high] = std::ranges::minmax(shares);
  claims.push_back({claim,
                    fmt::format("{:.1f}% to {:.1f}%; {}", low, high, mode_of(points.back().first)),
                    yes_if(low >= least && high <= most)});
}

void judge_qualitative(Claims& claims, const Points& points) {
  if (points.empty()) return;
  std::size_t agreeing = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Point& p = points[i];
    const bool starts =
        i == 0 || points[i - 1].series != p.series || points[i - 1].first.size != p.first.size;
    const bool nearer_16 = std::abs(p.value - eq16(p)) < std::abs(p.value - eq17(p));
    const bool on_its_side = p.first.nominal == 1 || nearer_16 == (p.series == "paper");
    if (on_its_side && (starts || p.value > points[i - 1].value)) ++agreeing;
  }
  claims.push_back({"Section 4: the rates agree qualitatively with the model",
                    fmt::format("{} of {} points rise with H and are nearer their own curve; {}",
                                agreeing, points.size(), mode_of(points[0].first)),
                    yes_if(agreeing == points.size())});
}

// At the lowest H.
void judge_factor(Claims& claims, const std::string& claim, const Points& points) {
  if (points.empty()) return;
  const Point& p = points.front();
  claims.push_back({claim,
                    fmt::format("{:.2f} ({:.2f} to {:.2f}) at H = {:.3f}; {}", p.value, p.low,
                                p.high, p.measured_h, mode_of(p.first)),
                    yes_if(p.value >= 5)});
  if (speedup(p.first.nominal) < 5) {
    claims.back().judgement = Judgement::not_judged;
    claims.back().measured += "; that needs an H of 0.2 or less";
  }
  if (p.value <= most_beyond_model * speedup(p.measured_h)) return;
  claims.back().judgement = Judgement::disturbed;
  claims.back().measured += fmt::format(
      "; far above 1/H = {:.2f}, so measure again on a quiet computer", speedup(p.measured_h));
}

// The rates of equal nodes, and their predictions, as shares of the unbalanced run's.
Points on_equal_nodes(const Samples& samples) {
  const Points all = only(all_rates(samples), [](const Point& p) { return p.first.nominal == 1; });
  Points shares;
  for (const Point& off : only(all, "off")) {
    for (Point p : all) {
      if (p.series == "off" || p.first.size != off.first.size) continue;
      p.value /= off.value;
      if (p.predicted) *p.predicted /= off.predicted.value_or(NAN);
      shares.push_back(p);
    }
  }
  return shares;
}

void judge_prediction(Claims& claims, const std::string& claim, const Points& points) {
  judge_shares(
      claims, claim, only(points, [](const Point& p) { return p.predicted.has_value(); }),
      [](const Point& p) { return p.predicted.value(); }, 95, 105);
}

// Between two exchanges of the default kernel, the paper's clock sees too little of the load.
void judge_blindness(Claims& claims, const Points& speedups) {
  const Points paper = only(speedups, "paper-fast");
  const Points adaptive = only(speedups, "adaptive-fast");
  if (paper.empty() || adaptive.empty()) return;
  claims.push_back(
      {"With the fast update code, paper's clock is blind, so it gains less",
       fmt::format("{:.2f} ({:.2f} to {:.2f}) at H = {:.3f}; {}", paper[0].value, paper[0].low,
                   paper[0].high, paper[0].measured_h, mode_of(paper[0].first)),
       yes_if(paper[0].value < adaptive[0].value)});
}

void judge_convergence(Claims& claims, const std::string& claim, const Samples& samples,
                       bool every_run) {
  std::vector<double> resizes;
  std::string mode;
  for (const Sample& run : samples) {
    if (run.experiment != "model" || run.balance == "off" || run.nominal == 1) continue;
    if (run.balance == shown_period ||
        (every_run && std::stod(run.balance) > std::stod(shown_period)))
      resizes.push_back(run.first_resizes);
    mode = mode_of(run);
  }
  if (resizes.empty()) return;
  const double most = std::ranges::max(resizes);
  claims.push_back(
      {claim,
       fmt::format("resizes before the stripes first stay: {} (median), {} at most; {}",
                   median(resizes), most, mode),
       yes_if((every_run ? most : median(resizes)) <= 3)});
}

void judge_best_period(Claims& claims, const Samples& samples) {
  const std::vector<double> sizes = sizes_of(samples);
  const Points points = period_points(samples);
  if (sizes.size() < 2 || best_period(samples, sizes[0]) * best_period(samples, sizes[1]) == 0 ||
      points.empty())
    return;
  std::string measured;
  for (const double size : sizes) {
    std::vector<double> by_repeat;
    for (double repeat = 0; best_period(samples, size, repeat) > 0; ++repeat)
      by_repeat.push_back(best_period(samples, size, repeat));
    measured += fmt::format("{} at L = {} (by repeat: {}); ", best_period(samples, size), size,
                            fmt::join(by_repeat, ", "));
  }
  claims.push_back({"Section 4: the best n_resize depends on the size",
                    measured + mode_of(points[0].first),
                    yes_if(best_period(samples, sizes[0]) != best_period(samples, sizes[1]))});
}

void judge_predicted_period(Claims& claims, const Samples& samples) {
  for (const double size : sizes_of(samples)) {
    const Points points =
        only(period_points(samples), [&](const Point& p) { return p.first.size == size; });
    if (points.empty()) continue;
    const double predicted = std::ranges::max_element(points, {}, &Point::predicted)->x;
    const double best = best_period(samples, size);
    claims.push_back(
        {fmt::format("It predicts the best n_resize at L = {} within a factor of 2", size),
         fmt::format("{} predicted, {} measured; {}", predicted, best, mode_of(points[0].first)),
         yes_if(predicted <= 2 * best && best <= 2 * predicted)});
  }
}

void judge_scaling(Claims& claims, const Samples& samples, double nodes) {
  const auto wanted = [&](const Sample& run) {
    return run.experiment == "scaling" && run.balance == "adaptive" && run.nodes == nodes;
  };
  const Points points =
      only(scaling_points(samples), [&](const Point& p) { return wanted(p.first); });
  if (points.empty()) return;
  judge_shares(
      claims, fmt::format("adaptive reaches 95% of {} nodes' summed rates, and parks none", nodes),
      points, [](const Point&) { return 1; }, 95);
  double parked = 0;
  for (const Sample& run : samples) parked += wanted(run) ? run.parked : 0;
  claims.back().measured += fmt::format(", {} parked", parked);
  if (parked > 0) claims.back().judgement = Judgement::no;
}

void judge_strictly(Claims& claims, const Samples& samples) {
  const Points relative = relative_rates(samples);
  const Points speedups = speedups_by_h(samples);
  judge_shares(claims, "paper is at 95 to 101% of eq. (16)", only(relative, "paper"), eq16, 95,
               101);
  judge_shares(claims, "off is at 95 to 101% of eq. (17)", only(relative, "off"), eq17, 95, 101);
  judge_prediction(claims, "Figures 2 to 4 are within 5% of the model with communication",
                   all_rates(samples));
  judge_predicted_period(claims, samples);
  judge_shares(
      claims, "paper's speedup is at least 95% of 1/H", only(speedups, "paper-fixed"),
      [](const Point& p) { return speedup(p.measured_h); }, 95);
  judge_shares(
      claims, "With slow update code and real load, it is 85 to 110% of 1/H",
      only(speedups, "paper-slow"), [](const Point& p) { return speedup(p.measured_h); }, 85, 110);
  judge_prediction(claims, "Equal nodes lose what their decisions cost by that model, within 5%",
                   on_equal_nodes(samples));
  judge_convergence(claims, "From n_resize = 8 on, every run is at rest after at most 3 resizes",
                    samples, true);
  judge_factor(claims, "adaptive gains 5 with the fast update code",
               only(speedups, "adaptive-fast"));
  judge_blindness(claims, speedups);
  for (const double nodes : {16, 64}) judge_scaling(claims, samples, nodes);
}

std::string table(const char* title, const Claims& claims) {
  constexpr std::array words{"no", "yes", "disturbed", "not judged"};
  std::string text = fmt::format("| {} | Holds | Measured |\n|---|---|---|\n", title);
  for (const Claim& claim : claims)
    text += fmt::format("| {} | {} | {} |\n", claim.claim, words[static_cast<int>(claim.judgement)],
                        claim.measured);
  return text + "\n";
}

}  // namespace

Claims papers_claims(const Samples& samples) {
  Claims claims;
  const Points speedups = speedups_by_h(samples);
  judge_qualitative(claims, relative_rates(samples));
  judge_if_repeated(claims, samples, [&] { judge_best_period(claims, samples); });
  judge_factor(claims, "Section 5: it may give a speedup of 5 to 6", only(speedups, "paper-fixed"));
  judge_if_repeated(claims, samples, [&] {
    judge_factor(claims, "Section 5: the same, with slow update code and real load",
                 only(speedups, "paper-slow"));
    judge_shares(
        claims, "Section 5: almost nothing is lost if the nodes are equal",
        only(on_equal_nodes(samples), shown_period), [](const Point&) { return 1; }, 95);
  });
  judge_convergence(claims, "Section 5: it converges very fast", samples, false);
  return claims;
}

Claims stricter_tests(const Samples& samples) {
  Claims claims;
  judge_if_repeated(claims, samples, [&] { judge_strictly(claims, samples); });
  return claims;
}

std::string claims_text(const Samples& samples) {
  std::string costs;
  for (const double size : sizes_of(samples)) {
    if (const auto c = costs_at(samples, size))
      costs += fmt::format("| {} | {:.3f} | {:.3f} | {:.3f} | {:.3f} |\n", size, 1e3 * c->computing,
                           1e3 * c->exchange, 1e3 * c->decision, 1e3 * c->resize);
  }
  if (!costs.empty())
    costs =
        "| Milliseconds at L | Fast sweep | Exchange | Decision | Resize "
        "|\n|---|---|---|---|---|\n" +
        costs;
  const std::string tables = table("The paper's claim", papers_claims(samples)) +
                             table("Our stricter test", stricter_tests(samples));
  const char* why =
      "What is not judged turns on a few per cent, or on real load. That takes at least\n"
      "--repeats 3, as in a run without --quick.\n\n";
  return tables + (is_repeated(samples) ? "" : why) + costs;
}

}  // namespace ising
