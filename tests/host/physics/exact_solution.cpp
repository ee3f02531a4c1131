#include "host/physics/ising/exact_solution.hpp"

#include <bit>
#include <numbers>

#include "tests/support/tables.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("the exact solver matches the 50-digit table") {
  for (const CsvRow& row : table("exact.csv")) {
    INFO(row.at("width"), " at ", row.at("temperature"));
    const Exact exact = exact_solution({std::stol(row.at("width")), std::stol(row.at("height"))},
                                       std::stod(row.at("temperature")));
    CHECK(std::abs(exact.energy - std::stod(row.at("energy_per_spin"))) < 1e-10);
    CHECK(std::abs(exact.specific_heat - std::stod(row.at("specific_heat_per_spin"))) < 1e-10);
  }
}

TEST_CASE("the exact solver matches a count of all 4 x 4 states, from frozen to boiling") {
  for (const double t : {1e-3, 0.049, 0.051, 0.3, 1.0, critical_temperature, 10.0, 9e5, 2e6}) {
    long double z = 0;
    long double e = 0;
    long double e2 = 0;
    for (unsigned s = 0; s < 1 << 16; ++s) {
      const unsigned beside = (s >> 1 & 0x7777) | (s << 3 & 0x8888);
      const unsigned below = (s >> 4 | s << 12) & 0xffff;
      const int above_ground = 2 * (std::popcount(s ^ beside) + std::popcount(s ^ below));
      const long double weight = std::exp(-above_ground / static_cast<long double>(t));
      z += weight;
      e += weight * above_ground;
      e2 += weight * above_ground * above_ground;
    }
    INFO("T = ", t);
    const Exact exact = exact_solution({4, 4}, t);
    CHECK(std::abs(exact.energy - (e / z / 16 - 2)) < 1e-10);
    CHECK(std::abs(exact.specific_heat - (e2 / z - e / z * e / z) / 16 / t / t) < 1e-10);
  }
}

TEST_CASE("at T_c on a huge lattice the specific heat still grows as Onsager's logarithm") {
  const Exact small = exact_solution({50000, 50000}, critical_temperature);
  const Exact large = exact_solution({100000, 100000}, critical_temperature);
  const double slope = 8 / std::numbers::pi / critical_temperature / critical_temperature;
  CHECK(std::abs(large.specific_heat - small.specific_heat - slope * std::log(2.0)) < 1e-5);
  CHECK(std::abs(large.energy + std::numbers::sqrt2) < 1e-5);
}
