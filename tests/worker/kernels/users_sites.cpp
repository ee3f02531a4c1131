#include "host/checkpoint/save_file.hpp"
#include "tests/support/models.hpp"
#include "tests/support/sandbox.hpp"
#include "tests/support/tables.hpp"
#include "tests/support/testing.hpp"
#include "worker/kernels/random_bits.hpp"

using namespace ising;

namespace {

// Its update stirs together all that a site can see.
std::string stirring_model(int dimensions) {
  return "LATTICE(" + std::to_string(dimensions) + R"(, struct { unsigned char bytes[3]; });
#define PHASES 2
static site of(unsigned n) { return (site){{n >> 8, n >> 16, n >> 24}}; }
static unsigned bits(place at) { return (unsigned)(uniform(at) * 0x1p32) ^ 1U << 31; }
site cold_start(place at) { return of(bits(at)); }
site update(place at) {
  unsigned n = phase(at);
  for (int axis = 0; axis < DIMENSIONS; ++axis) n = 31 * n + coordinate(at, axis);
  for (int k = 0; k < (DIMENSIONS == 2 ? 9 : DIMENSIONS == 3 ? 27 : 81); ++k) {
    const site s = near(at, k % 3 - 1, k / 3 % 3 - 1, DIMENSIONS > 2 ? k / 9 % 3 - 1 : 0, DIMENSIONS > 3 ? k / 27 - 1 : 0);
    n = 31 * n + s.bytes[0] + s.bytes[2];
  }
  for (int draws = n % 12; draws > 0; --draws) n = 31 * n + bits(at);
  return of(n);
}
SUMS(whole, real);
void measure(place at) {
  add(at, whole, (here(at).bytes[0] - 100) * 10000000);
  add(at, real, (ahead(at, DIMENSIONS - 1).bytes[1] - behind(at, 0).bytes[2] * 0x1p20) * 0x1p-30);
}
MEASURED(one, total(whole));
MEASURED(other, total(real));
)";
}

// The definition in worker/README.md, one site at a time.
class PlainStirring {
 public:
  using Point = std::array<std::int64_t, 4>;

  explicit PlainStirring(const Physics& physics)
      : sides_(physics.lattice.sides()), seed_(physics.seed), sites_(physics.lattice.sites()) {
    for_sites([&](Point at) { site(at) = draw(at, Purpose::users_start, 0, 0) >> 8; });
  }

  Values sweep() {
    for (int half = 0; half < 4; ++half, ++h_) {
      for (int part = 0; part < 1 << (sides_.size() - 1); ++part) {
        for_sites([&](Point at) {
          if (sublattice(at) == 8 * (half % 2) + part) update(at, half / 2);
        });
      }
    }
    Values totals(2);
    for_sites([&](Point at) {
      Point ahead = at, behind = at;
      ++ahead[sides_.size() - 1];
      --behind[0];
      totals[0] += (static_cast<int>(site(at) & 255) - 100) * 1e7;
      totals[1] += ((site(ahead) >> 8 & 255) - (site(behind) >> 16) * 0x1p20) * 0x1p-30;
    });
    return totals;
  }

 private:
  void for_sites(auto visit) {
    for (std::size_t i = 0; i < sites_.size(); ++i) {
      Point at{};
      for (std::size_t axis = 0, rest = i; axis < sides_.size(); rest /= sides_[axis++])
        at[axis] = static_cast<std::int64_t>(rest) % sides_[axis];
      visit(at);
    }
  }
  std::uint32_t& site(Point at) {
    std::int64_t index = 0;
    for (std::size_t axis = sides_.size(); axis-- > 0;)
      index = index * sides_[axis] + (at[axis] + sides_[axis]) % sides_[axis];
    return sites_[index];
  }
  std::int64_t sublattice(Point at) const {
    std::int64_t number = at[sides_.size() - 1] % 2 * 8;
    for (std::size_t axis = 0; axis + 1 < sides_.size(); ++axis) number += at[axis] % 2 << axis;
    return number;
  }
  std::uint32_t draw(Point at, Purpose purpose, std::uint32_t h, std::uint32_t n) const {
    std::int64_t j = 0;
    for (std::size_t axis = sides_.size(); axis-- > 0;) j = j * (sides_[axis] / 2) + at[axis] / 2;
    const Block counter{static_cast<std::uint32_t>(j / 4), n << 12, h,
                        static_cast<std::uint32_t>(sublattice(at) << 28)};
    return ars(counter, round_keys(seed_, purpose))[j % 4];
  }
  void update(Point at, std::uint32_t n) {
    for (std::size_t axis = 0; axis < sides_.size(); ++axis)
      n = 31 * n + static_cast<std::uint32_t>(at[axis]);
    for (int k = 0; k < std::pow(3, sides_.size()); ++k) {
      const std::uint32_t s = site(
          {at[0] + k % 3 - 1, at[1] + k / 3 % 3 - 1, at[2] + k / 9 % 3 - 1, at[3] + k / 27 - 1});
      n = 31 * n + (s & 255) + (s >> 16);
    }
    for (std::uint32_t i = 0, draws = n % 12; i < draws; ++i)
      n = 31 * n + draw(at, Purpose::users_update, h_, i);
    site(at) = n >> 8;
  }

  std::vector<std::int64_t> sides_;
  std::uint64_t seed_;
  std::vector<std::uint32_t> sites_;
  std::uint32_t h_ = 0;
};

}  // namespace

TEST_CASE("a user's model sees its neighbours, coordinates and numbers as they are defined") {
  const Sandbox box;
  using Sides = std::vector<std::int64_t>;
  for (const Sides& sides : {Sides{4, 4}, Sides{6, 1400}, Sides{4102, 4}, Sides{6, 10, 4},
                             Sides{98, 90, 4}, Sides{4, 6, 8, 4}, Sides{30, 26, 22, 4}}) {
    const std::string file = box.path("stir" + std::to_string(sides.size()) + ".c");
    box.write(file, stirring_model(static_cast<int>(sides.size())));
    const Physics physics = physics_of(file, sides, 1);
    PlainStirring plain(physics);
    Chain chain(physics);
    for (int sweep = 1; sweep <= (physics.lattice.sites() < 10'000 ? 3 : 1); ++sweep) {
      Values values;
      physics.theory->read(chain.sweep(), physics, sweep, values);
      CHECK_MESSAGE(values == plain.sweep(), physics.lattice.text());
    }
  }
}

TEST_CASE("the examples give the same bits with every kernel, and in every release") {
  for (const CsvRow& row : table("model-trajectories.csv")) {
    Physics physics = physics_of(row.at("model"), {22}, std::stod(row.at("temperature")));
    physics.start = physics.theory->has_hot_start ? Start::hot : Start::cold;
    CHECK(std::to_string(compile_model(row.at("model"), "m").checksum) == row.at("source"));
    for (const std::string& kernel : runnable_kernels()) {
      Chain chain(physics.model(), kernel, physics.theory->code);
      for (int sweep = 1; sweep < 20; ++sweep) chain.sweep();
      Values values;
      physics.theory->read(chain.sweep(), physics, 20, values);
      CHECK_MESSAGE(values[0] == std::stod(row.at("first_quantity")), row.at("model"), " ", kernel);
      CHECK(std::to_string(checksum(chain.slices())) == row.at("lattice"));
    }
  }
}

TEST_CASE("the header's mathematics agrees with the C library's") {
  const Sandbox box;
  struct Function {
    std::string call;
    double (*truth)(double);
    double reach, tolerance;
  };
  const std::vector<Function> functions{
      {"exp(x) * 1e-300", [](double x) { return std::exp(x) * 1e-300; }, 700, 1e-15},
      {"log(fabs(x))", [](double x) { return std::log(std::abs(x)); }, 1e300, 1e-15},
      {"sin(x) + 2", [](double x) { return std::sin(x) + 2; }, 1e5, 1e-15},
      {"cos(x) + 2", [](double x) { return std::cos(x) + 2; }, 1e5, 1e-15},
      {"sinf(x) + 2.0", [](double x) { return std::sin(static_cast<float>(x)) + 2.0; }, 1e3, 4e-7},
      {"cosf(x) + 2.0", [](double x) { return std::cos(static_cast<float>(x)) + 2.0; }, 1e3, 4e-7},
      {"atan2(x, -3)", [](double x) { return std::atan2(x, -3); }, 1e3, 2e-15},
      {"atan(x)", [](double x) { return std::atan(x); }, 1e3, 2e-15},
      {"acos(x)", [](double x) { return std::acos(x); }, 1, 2e-15},
      {"tanh(x) + 2", [](double x) { return std::tanh(x) + 2; }, 1e3, 1e-15},
      {"sinh(x) + 2 * cosh(x)", [](double x) { return std::sinh(x) + 2 * std::cosh(x); }, 99,
       2e-15},
      {"pow(x, 3)", [](double x) { return std::pow(x, 3); }, 1e3, 4e-14},
      {"pow(fabs(x), 0.3)", [](double x) { return std::pow(std::abs(x), 0.3); }, 1e3, 4e-15},
      {"floor(x)", [](double x) { return std::floor(x); }, 1e17, 0},
      {"ising_halvings(fabs(x), 0)",
       [](double x) { return std::exp2(-double{std::abs(static_cast<float>(x))}); }, 100, 2.5e-7}};
  std::string text =
      "LATTICE(2, char); site cold_start(place at) { return 0; } site update(place at) { return 0; "
      "}\n"
      "SUMS(s); void measure(place at) {}\n#define x total(s)\n";
  for (std::size_t i = 0; i < functions.size(); ++i)
    text += "MEASURED(f" + std::to_string(i) + ", " + functions[i].call + ");\n";
  box.write("maths.c", text);
  const LoadedModel& code = workers_code(physics_of(box.path("maths.c"), {4}, 1).theory->code);
  Dice dice(31);
  for (std::size_t i = 0; i < functions.size(); ++i) {
    double worst = 0;
    for (int trial = 0; trial < 20'000; ++trial) {
      const double x = functions[i].reach * (2 * dice.uniform() - 1) *
                       std::pow(1e-6 / functions[i].reach, trial % 2 * dice.uniform());
      const double truth = functions[i].truth(x);
      const double miss =
          std::abs(code->measured[i].value(&x) - truth) / std::max(std::abs(truth), 1e-290);
      worst = miss <= worst ? worst : miss;
    }
    CHECK_MESSAGE(worst <= functions[i].tolerance, functions[i].call);
  }
}
