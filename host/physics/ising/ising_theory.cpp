// The built-in model, whose quantities are the total energy E and magnetization M.
#include <bit>

#include "host/physics/ising/exact_solution.hpp"
#include "host/physics/ising/excursions.hpp"
#include "host/physics/ising/thresholds.hpp"
#include "host/physics/jackknife.hpp"
#include "host/physics/statistics.hpp"

namespace ising {
namespace {

constexpr std::size_t e = 0;
constexpr std::size_t m = 1;

double spins(const Averages& a) { return static_cast<double>(a.physics->lattice.sites()); }
double heat(const Averages& a) { return a.physics->temperature; }

// A point's verdict and each of its exact columns ask for the same one.
Exact exact_of(const Physics& physics) {
  thread_local std::tuple<Lattice, double, Exact> last;
  auto& [lattice, temperature, exact] = last;
  if (lattice != physics.lattice || temperature != physics.temperature)
    exact = exact_solution(lattice = physics.lattice, temperature = physics.temperature);
  return exact;
}

// Yang's.
double spontaneous_magnetization(double temperature) {
  return std::pow(std::max(0.0, 1 - std::pow(std::sinh(2 / temperature), -4)), 0.125);
}

bool is_far(const Estimate& estimate, double truth, double least_error) {
  constexpr double wrong_sigmas = 5;
  constexpr double rounding = 1e-9;
  return estimate.mean && estimate.error &&
         std::abs(*estimate.mean - truth) >
             wrong_sigmas * std::max(*estimate.error, least_error) + rounding;
}

struct IsingTheory final : Theory {
  IsingTheory() {
    using Of = const Averages&;
    title = "2D Ising model";
    quantities = {"energy", "magnetization"};
    fourth_powers = 1;
    are_totals = last_loses_sign = true;
    observables = {{"energy", "energy", "energy", [](Of a) { return a.mean(e) / spins(a); },
                    [](Of a) { return a.variance(e) / spins(a) / spins(a); },
                    [](const Physics& physics) { return exact_of(physics).energy; }},
                   {"abs_magnetization", "|m|", "|m|", [](Of a) { return a.mean(m) / spins(a); },
                    [](Of a) { return a.variance(m) / spins(a) / spins(a); }, nullptr,
                    spontaneous_magnetization},
                   {"specific_heat", "specific heat", "specific heat",
                    [](Of a) { return a.variance(e) / spins(a) / heat(a) / heat(a); }, nullptr,
                    [](const Physics& physics) { return exact_of(physics).specific_heat; }},
                   {"susceptibility", "susceptibility", "susceptibility",
                    [](Of a) { return a.variance(m) / spins(a) / heat(a); }},
                   {"binder", "Binder cumulant", "Binder",
                    [](Of a) { return 1 - a.mean4(m) / (3 * a.mean2(m) * a.mean2(m)); }}};
    critical_temperature = ising::critical_temperature;
    critical_binder = 0.61069;  // Kamieniarz and Bloete, J. Phys. A 26, 201
    nu = 1;
    gamma_over_nu = 1.75;
    beta_over_nu = 0.125;
  }

  Model model(const Physics& physics) const override { return model_of(physics); }

  void read(std::span<const std::int64_t> sums, const Physics&, std::int64_t,
            Values& values) const override {
    values = {static_cast<double>(sums[e]), static_cast<double>(sums[m])};
  }

  // The sums are over the bonds to the right and upwards, so the first row comes again at the end.
  Values measure(const LatticeSource& source, const Lattice& lattice) const override {
    const std::int64_t half = lattice.part_bytes();
    const auto ones = [](int bits) { return std::popcount(static_cast<std::uint8_t>(bits)); };
    std::int64_t up = 0;
    std::int64_t opposed = 0;
    Bytes first;
    Bytes above;
    const auto add_upward_bonds = [&](const Bytes& slice) {
      for (std::int64_t i = 0; i < half && !above.empty(); ++i)
        opposed += ones(slice[i] ^ above[half + i]) + ones(slice[half + i] ^ above[i]);
      above = slice;
    };
    source([&, y = std::int64_t{0}](const Bytes& slices) mutable {
      for (auto row = slices.begin(); row != slices.end(); row += 2 * half, ++y) {
        const Bytes slice(row, row + 2 * half);
        const std::uint8_t* even = &slice[colour_of(0, y) * half];  // the sites of even x
        const std::uint8_t* odd = &slice[colour_of(1, y) * half];
        for (std::int64_t i = 0; i < half; ++i) {
          const int carried =
              i + 1 < half ? even[i + 1] << 7 : (even[0] & 1) << (lattice.width / 2 - 1) % 8;
          up += ones(even[i]) + ones(odd[i]);
          opposed += ones(even[i] ^ odd[i]) + ones(odd[i] ^ (even[i] >> 1 | carried));
        }
        add_upward_bonds(slice);
        if (y == 0) first = slice;
      }
    });
    add_upward_bonds(first);
    return {static_cast<double>(2 * opposed - 2 * lattice.sites()),
            static_cast<double>(2 * up - lattice.sites())};
  }

  double expected_tau(const Physics& physics) const override {
    return ising::expected_tau(physics);
  }

  // Single flipped spins give some susceptibility, even if the run has seen none.
  Foresight foresight(const Averages& a) const override {
    const auto swing = [&](std::size_t x) { return far_swing * std::sqrt(a.variance(x)); };
    Foresight known{{}, find("susceptibility"), 4 * std::exp(-8 / heat(a)) / heat(a)};
    known.swings = {
        {{0, std::min(swing(m), a.mean(m))}, {swing(e), std::min(swing(m), spins(a) - a.mean(m))}}};
    for (const Excursion& one : excursions(*a.physics)) {
      known.events.push_back(
          {{one.energy, -2 * a.mean(m) * one.area / spins(a)}, one.probability, one.lifetime});
    }
    return known;
  }

  // A run that has seen few flips cannot know its errors. They are at least those that the exact
  // variance gives to independent measurements. In the cold that comes of rare flipped spins, each
  // of which adds 8 squared.
  Doubt doubt(const Statistics& statistics, const Physics& physics) const override {
    constexpr double many_flips = 50;
    const Exact exact = exact_of(physics);
    const auto sites = static_cast<double>(physics.lattice.sites());
    const auto count = static_cast<double>(statistics.measurements);
    const double squares = std::max(
        exact.specific_heat * physics.temperature * physics.temperature * sites * count, 1e-100);
    const bool has_errors = count >= fewest_bins;
    const bool is_wrong =
        has_errors &&
        (is_far(statistics["energy"], exact.energy, std::sqrt(squares) / count / sites) ||
         is_far(statistics["specific_heat"], exact.specific_heat,
                exact.specific_heat * std::sqrt(2 / count + 64 / squares)));
    const bool may_have_walls = physics.start != Start::cold && !physics.has_clusters() &&
                                physics.temperature < critical_temperature &&
                                statistics["energy"].mean > exact.energy;
    // Walls that went early are an ordinary start, which can be left out.
    const bool was_brief =
        statistics.settled && statistics.feels_start() && !statistics.too_short();
    if (may_have_walls && ((is_wrong && !was_brief) || !statistics.settled)) return Doubt::walls;
    if (has_errors && statistics["specific_heat"].mean == 0.0 && squares > 64 * many_flips)
      return Doubt::frozen;
    return is_wrong ? Doubt::disagreement : Doubt::none;
  }
};

}  // namespace

const Theory& built_in_theory() {
  static const IsingTheory theory;
  return theory;
}

}  // namespace ising
