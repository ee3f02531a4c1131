#include <optional>

#include "common/computer.hpp"
#include "tests/support/lattices.hpp"
#include "tests/support/tables.hpp"
#include "worker/kernels/random_bits.hpp"

using namespace ising;

namespace {

void check_against_reference(const Model& model, std::uint64_t first, std::uint64_t half_sweeps) {
  WholeLattice reference(model, "reference");
  for (std::uint64_t h = first; h < first + half_sweeps; ++h) reference.update(h);
  for (const std::string& kernel : runnable_kernels()) {
    INFO(kernel, " on ", model.lattice.width, " x ", model.lattice.height, " from ", first);
    WholeLattice lattice(model, kernel);
    for (std::uint64_t h = first; h < first + half_sweeps; ++h) lattice.update(h);
    REQUIRE(lattice.slices() == reference.slices());
    REQUIRE(lattice.totals() == reference.totals());
  }
}

}  // namespace

TEST_CASE("every kernel gives the totals of the known trajectories") {
  for (const CsvRow& row : table("trajectories.csv")) {
    const Model model{
        {std::stol(row.at("width")), std::stol(row.at("height"))},
        thresholds_for(row.at("update") == "heatbath" ? Update::heatbath : Update::metropolis,
                       std::stod(row.at("temperature"))),
        std::stoull(row.at("seed")),
        row.at("start") == "hot" ? Start::hot : Start::cold};
    for (const std::string& kernel : runnable_kernels()) {
      if (kernel == "reference" && model.lattice.width >= 1000) continue;  // whole runs do these
      INFO(kernel, " on ", row.at("width"));
      WholeLattice lattice(model, kernel);
      for (std::uint64_t h = 0; h < 2 * std::stoull(row.at("sweeps")); ++h) lattice.update(h);
      CHECK(lattice.totals().energy == std::stol(row.at("final_energy")));
      CHECK(lattice.totals().magnetization == std::stol(row.at("final_magnetization")));
    }
  }
}

TEST_CASE("every kernel equals the reference where rows end inside, at and past a word or vector") {
  Dice dice(2);
  for (const std::int64_t edge : {6, 128, 256, 512, 1024, 2048, 4352, 7936, 18688}) {
    for (const std::int64_t width : {edge - 2, edge, edge + 2}) {
      check_against_reference(random_model(dice, {width, 6}), 0, 6);
    }
  }
}

TEST_CASE(
    "every kernel equals the reference at every even width to 1100, on stripes of odd height") {
  Dice dice(31);
  std::vector<std::string> names = runnable_kernels();
  std::ranges::reverse(names);  // the reference first
  for (std::int64_t width = 4; width <= 1100; width += 2) {
    for (const Update update : {Update::metropolis, Update::heatbath}) {
      Model model = random_model(dice, {width, 2 * dice.between(6, 150)});
      model.thresholds = thresholds_for(update, 1 + 3 * dice.uniform());
      // Anywhere on the lattice, or reaching into the ghost rows at either end.
      const std::int64_t height = model.lattice.height;
      const std::int64_t top = std::array{dice.between(0, height - 9), dice.between(-4, 0),
                                          height - dice.between(0, 4)}[dice.between(0, 2)];
      const Rows rows{top, top + 2 * dice.between(0, 3) + 1};
      const Spins start(model, {0, height});
      const std::uint64_t first = dice.bits() >> 40;
      std::optional<std::pair<Bytes, Totals>> expected;
      for (const std::string& name : names) {
        Spins stripe(model, {0, 0});
        stripe.set_owned(rows.widened(3));  // no row but those of `rows` may change
        for (std::int64_t y = rows.begin - 3; y < rows.end + 3; ++y) {
          stripe.write({y, y + 1}, start.read({model.lattice.wrap(y), model.lattice.wrap(y) + 1}));
        }
        const auto kernel = make_kernel(name, model);
        for (const std::uint64_t h : {first, first + 1}) kernel->update(stripe, rows, h);
        const std::pair found(stripe.read(stripe.owned()), kernel->measure(stripe, rows));
        if (!expected) expected = found;
        REQUIRE_MESSAGE((found == *expected), name, " at width ", width, " from row ", top);
      }
    }
  }
}

TEST_CASE("every kernel equals the reference on random lattices and half-sweeps") {
  Dice dice(3);
  for (int trial = 0; trial < 60; ++trial) {
    const Lattice lattice{2 * dice.between(2, 700), 2 * dice.between(2, 12)};
    check_against_reference(random_model(dice, lattice), dice.bits() >> dice.between(1, 63), 4);
  }
}

TEST_CASE("every kernel equals the reference where a byte of the counter carries") {
  Dice dice(4);
  for (const int bit : {8, 16, 24, 32, 40, 48, 56}) {
    check_against_reference(random_model(dice, {70, 8}), (std::uint64_t{1} << bit) - 2, 4);
  }
  check_against_reference(random_model(dice, {4, 66000}), 0, 2);  // the row
  check_against_reference(random_model(dice, {70000, 4}), 0, 2);  // the block
}

TEST_CASE("every kernel equals the reference for any thresholds, even 0 and 2^32") {
  Dice dice(5);
  for (int trial = 0; trial < 60; ++trial) {
    Model model = random_model(dice, {300, 8});
    for (std::uint64_t& threshold : model.thresholds) {
      const Thresholds choices{0, 1, certain - 1, certain, dice.bits() >> 32};
      threshold = choices[dice.between(0, 4)];
    }
    if (trial % 2 == 0) {  // as for Metropolis, with and without leading zeros
      for (const int n : {0, 1})
        model.thresholds[n] = (model.thresholds[n] % certain) >> dice.between(0, 3);
      std::fill(model.thresholds.begin() + 2, model.thresholds.end(), certain);
    }
    check_against_reference(model, 0, 4);
  }
}

TEST_CASE("the last of the 32 planes decides, and a uniform equal to its threshold does not flip") {
  Model model{{4, 4}, {}, 77, Start::cold};
  std::uint64_t uniform = 0;  // of site (0, 0) in half-sweep 0
  for (int plane = 0; plane < planes; ++plane) {
    uniform = 2 * uniform + (ars(counter(0, plane, 0, 0), round_keys(77, Purpose::update))[0] & 1);
  }
  for (const std::string& kernel : runnable_kernels()) {
    for (const std::uint64_t threshold : {uniform, uniform + 1}) {
      INFO(kernel);
      model.thresholds = {threshold, 0, certain, certain, certain};
      WholeLattice lattice(model, kernel);
      lattice.update(0);
      CHECK(lattice.stripe().spin(0, 0) == (threshold > uniform ? -1 : 1));
    }
  }
}

TEST_CASE("a kernel that the CPU cannot run is refused") {
  CHECK_THROWS_AS(make_kernel("mmx", Model{{4, 4}}), std::runtime_error);
}
