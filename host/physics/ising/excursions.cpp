#include "host/physics/ising/excursions.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/physics/ising/exact_solution.hpp"

namespace ising {
namespace {

constexpr double dynamic_exponent = 2.17;  // Nightingale and Bloete, Phys. Rev. Lett. 76, 4548

// Fitted to the scatter and the tau of long runs, at sides of 16 to 64.
constexpr double sweeps_of_one_site = 0.063;  // the unit of lifetimes under Metropolis
constexpr double heat_bath_slowness = 3.2;
constexpr double droplet_density = 0.014;  // where walls cost nothing, in droplets for each area
constexpr double wall_entropy = 1.4;       // the power of a wall's cost that counts its shapes
constexpr double correlated_area = 3;      // in squared correlation lengths

// Roughly the tau of Swendsen-Wang at T_c, at sides of 32 to 512.
constexpr double sweeps_of_a_cluster = 0.7;
constexpr double cluster_exponent = 0.2;

constexpr double sizes_per_halving = 3;
constexpr double never = 1e-9;  // as a share of var(M); the thresholds have 32 bits

// Onsager's free energy of a wall, per length and in units of T. Above T_c it is negative, and its
// size is the inverse correlation length.
double tension(double temperature) {
  return 2 / temperature + std::log(std::tanh(1 / temperature));
}

double shorter_side(const Lattice& lattice) {
  return static_cast<double>(std::min(lattice.width, lattice.height));
}

// The most that turns over as one. Along a strip, order ends at the next wall across it.
double largest_area(const Physics& physics) {
  const double sigma = tension(physics.temperature);
  const double side = shorter_side(physics.lattice);
  return std::min(static_cast<double>(physics.lattice.sites()) / 2,
                  sigma >= 0 ? side * side * std::exp(sigma * side)
                             : std::min(side * side, correlated_area / (sigma * sigma)));
}

// Single spins must move a region's walls, and those of a wide band have further to go. A cluster
// step turns a region over whole, and only its ragged rim takes a few steps more.
double lifetime(double area, double width, const Physics& physics) {
  if (physics.has_clusters()) {
    return sweeps_of_a_cluster * (1 + 2 / (2 + static_cast<double>(physics.local_sweeps))) *
           std::pow(area, cluster_exponent / 2);
  }
  return sweeps_of_one_site * (physics.update == Update::heatbath ? heat_bath_slowness : 1) *
         std::pow(area, dynamic_exponent / 2) * width;
}

}  // namespace

// A region is a round droplet, or a band across the lattice if that has less wall. A band's two
// walls wander apart, so a wide one is likelier and lives longer by the square of its width.
std::vector<Excursion> excursions(const Physics& physics) {
  const auto sites = static_cast<double>(physics.lattice.sites());
  const double side = shorter_side(physics.lattice);
  const double sigma = std::max(0.0, tension(physics.temperature));
  const double energy_per_length =
      2 + 2 / std::sinh(2 / std::min(physics.temperature, critical_temperature));
  std::vector<Excursion> all;
  const double largest = largest_area(physics);
  for (int step = 0; step <= sizes_per_halving * std::log2(largest); ++step) {
    const double area = largest * std::exp2(-step / sizes_per_halving);
    const double wall = std::min(2 * std::sqrt(std::numbers::pi * area), 2 * side);
    const double width = std::max(1.0, 2 * area / (side * side));  // against a square's band
    const double weight =
        std::exp(-sigma * wall) * std::pow(1 + sigma * wall, wall_entropy) * width * width;
    const double probability = droplet_density * sites / area * std::min(weight, 1.0);
    if (probability * area * area > never) {
      all.push_back({area, energy_per_length * wall, probability, lifetime(area, width, physics)});
    }
  }
  return all;
}

double expected_tau(const Physics& physics) {
  const double sigma = tension(physics.temperature);
  const double inverse_length = sigma > 0 ? 2 * sigma : -sigma;
  const double area =
      std::min(0.8 * largest_area(physics), correlated_area / (inverse_length * inverse_length));
  return 1 + lifetime(area, 1, physics);
}

}  // namespace ising
