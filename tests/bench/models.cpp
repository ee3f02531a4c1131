// make bench-models: users' models against textbook programs, on several workers, and their memory.
#include <fmt/format.h>

#include <cmath>
#include <random>

#include "tests/bench/bench.hpp"

namespace ising {
namespace {

constexpr int model_rounds = 5;

// Like the yardstick of the 2D Ising model, these only update, and measure nothing.
struct Textbook {
  std::mt19937 engine{1};
  std::uniform_real_distribution<float> distribution{0, 1};
  float uniform() { return distribution(engine); }

  // Calls update(site, neighbours) in checkerboard order.
  template <class Site, int dimensions>
  static double rate(int side, Site start, auto update) {
    const int planes = dimensions == 3 ? side : 1;
    std::vector<Site> sites(side * side * planes, start);
    return time_updates(std::ssize(sites), [&] {
      for (int colour = 0; colour < 2; ++colour) {
        for (int z = 0; z < planes; ++z) {
          for (int y = 0; y < side; ++y) {
            const auto line = [&](int dy, int dz) {
              return &sites[((z + dz + planes) % planes * side + (y + dy + side) % side) * side];
            };
            Site* row = line(0, 0);
            const std::array others{line(-1, 0), line(1, 0), line(0, -1), line(0, 1)};
            for (int x = (y + z + colour) % 2; x < side; x += 2) {
              std::array<Site, 2 * dimensions> around{row[x == 0 ? side - 1 : x - 1],
                                                      row[x == side - 1 ? 0 : x + 1]};
              for (int i = 2; i < 2 * dimensions; ++i) around[i] = others[i - 2][x];
              update(row[x], around);
            }
          }
        }
      }
    });
  }

  double ising3d(int side, double temperature) {
    std::array<double, 13> odds{};
    for (int cost = 0; cost <= 12; ++cost) odds[cost] = std::exp(-cost / temperature);
    return rate<std::int8_t, 3>(side, 1, [&](std::int8_t& spin, const auto& around) {
      int cost = 0;
      for (const std::int8_t other : around) cost += 2 * spin * other;
      if (cost <= 0 || uniform() < odds[cost]) spin = static_cast<std::int8_t>(-spin);
    });
  }

  double potts(int side, double temperature) {
    std::array<double, 5> odds{};
    for (int cost = 0; cost <= 4; ++cost) odds[cost] = std::exp(-cost / temperature);
    return rate<std::uint8_t, 2>(side, 0, [&](std::uint8_t& state, const auto& around) {
      const auto proposed = static_cast<std::uint8_t>(engine() % 3);
      int cost = 0;
      for (const std::uint8_t other : around) cost += (other == state) - (other == proposed);
      if (cost <= 0 || uniform() < odds[cost]) state = proposed;
    });
  }

  double xy(int side, double temperature) {
    using Vector = std::array<float, 2>;
    return rate<Vector, 2>(side, {1, 0}, [&](Vector& spin, const auto& around) {
      const float angle = 6.2831853F * uniform();
      const Vector proposed{std::cos(angle), std::sin(angle)};
      float cost = 0;
      for (const Vector& other : around)
        cost += (spin[0] - proposed[0]) * other[0] + (spin[1] - proposed[1]) * other[1];
      if (cost <= 0 || uniform() < std::exp(-cost / static_cast<float>(temperature)))
        spin = proposed;
    });
  }
};

void against_textbook(const char* model, double (Textbook::*yardstick)(int, double), int side,
                      double temperature, const char* target) {
  const std::string options =
      fmt::format("--model {} --size {} --temperature {} --workers 1 --sweeps 1e9 --max-time 0.5",
                  model, side, temperature);
  Spread rate;
  Ratio bare;
  Ratio measuring;
  for (int round = 0; round < model_rounds; ++round) {
    rate.add(rate_of(run_host(options + " --measure-every 0")));
    const double textbook = (Textbook().*yardstick)(side, temperature);
    bare.add(rate.values.back(), textbook);
    measuring.add(rate_of(run_host(options)), textbook);
  }
  fmt::print("{} at {}: {}, which is {} times a textbook's; measuring every sweep, {} times; {}\n",
             model, side, rate.text(2), bare.text(1), measuring.text(1), target);
}

}  // namespace

void bench_models() {
  against_textbook("ising3d", &Textbook::ising3d, 64, 4.5115, "must be 5, aim 12");
  against_textbook("potts", &Textbook::potts, 256, 0.995, "must be 2");
  against_textbook("xy", &Textbook::xy, 256, 0.893, "must be 2");

  const std::string cube = "--model ising3d --temperature 4.5115 --sweeps 1e9 --size ";
  Ratio two;
  Spread emulated;
  for (int round = 0; round < 2 * model_rounds; ++round)
    two.add(rate_of(run_host(cube + "128 --max-time 1.5 --workers 2")),
            rate_of(run_host(cube + "128 --max-time 1.5 --workers 1")));
  for (int round = 0; round < model_rounds; ++round)
    emulated.add(rate_of(run_host(cube + "128 --max-time 4 --node-rate 100,100,50,25")) / 0.275);
  fmt::print("Two workers at 128^3: {} times as fast as one; must be 1.8\n", two.text(2));
  fmt::print("Emulated nodes of 100, 100, 50 and 25 MUps: {}% of their sum; must be 95\n",
             emulated.text(1, 100));

  for (const int side : {256, 512, 768}) {
    const JsonReader run = run_host(cube + fmt::format("{} --max-time 1 --workers 2", side));
    fmt::print(
        "At {}^3 a worker's slices take {:.0f} MB, the worker {:.0f} MB, and the host {:.0f} MB\n",
        side, run.number("workers/0/rows") * side * side / 1e6,
        run.number("workers/0/peak_bytes") / 1e6, run.number("performance/host_peak_bytes") / 1e6);
  }
}

}  // namespace ising
