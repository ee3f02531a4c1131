#include "worker/kernels/clusters.hpp"

#include <deque>

#include "common/computer.hpp"
#include "host/physics/ising/thresholds.hpp"
#include "tests/support/chain.hpp"
#include "tests/support/plain_clusters.hpp"
#include "tests/support/tables.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

Model cluster_model(Lattice lattice, double temperature, std::uint64_t seed, Start start,
                    std::int64_t local_sweeps = 0) {
  return {lattice,
          thresholds_for(Update::swendsen_wang, temperature),
          seed,
          start,
          {true, local_sweeps},
          bond_threshold_for(temperature)};
}

struct Part {
  Part(const Model& model, const Kernel& kernel, Rows rows, bool is_quick)
      : spins(model, rows), clusters(model, kernel, is_quick) {}

  Spins spins;
  Clusters clusters;
};

// One step on these stripes, whose outlines are merged in groups and then all together.
Bytes stepped_on_stripes(const Model& model, std::uint64_t sweep, const Heights& heights,
                         std::size_t in_a_group, bool is_quick) {
  const auto kernel = make_kernel(runnable_kernels().front(), model);
  std::deque<Part> parts;
  std::deque<Merger> groups;
  for (int i = 0; i < std::ssize(heights); ++i) {
    const Rows rows = Partition(heights).stripe(i);
    Part& part = parts.emplace_back(model, *kernel, rows, is_quick);
    part.clusters.begin(rows, sweep);
    for (std::int64_t y = rows.begin; y < rows.end; ++y)
      part.clusters.label(part.spins, {y, y + 1});
    if (i % in_a_group == 0) groups.emplace_back();
    groups.back().add(part.clusters.outline(part.spins));
  }
  Merger all;
  for (Merger& group : groups) all.add(group.outline());
  all.close_ring();
  for (std::size_t i = 0; i < groups.size(); ++i) groups[i].settle(all.new_spins(i));
  Bytes slices;
  for (std::size_t i = 0; Part & part : parts) {
    part.clusters.settle(groups[i / in_a_group].new_spins(i % in_a_group));
    part.clusters.paint(part.spins, part.spins.owned());
    std::ranges::copy(part.spins.read(part.spins.owned()), std::back_inserter(slices));
    ++i;
  }
  return slices;
}

}  // namespace

TEST_CASE("every kernel gives the totals of the known trajectories with clusters") {
  for (const CsvRow& row : table("cluster-trajectories.csv")) {
    const Model model = cluster_model({std::stol(row.at("width")), std::stol(row.at("height"))},
                                      std::stod(row.at("temperature")), std::stoull(row.at("seed")),
                                      row.at("start") == "hot" ? Start::hot : Start::cold,
                                      std::stol(row.at("local_sweeps")));
    for (const std::string& kernel : runnable_kernels()) {
      INFO(kernel, " on ", row.at("width"));
      Chain chain(model, kernel);
      Sums totals;
      for (int sweep = 0; sweep < std::stoi(row.at("sweeps")); ++sweep) totals = chain.sweep();
      CHECK(totals ==
            Sums{std::stol(row.at("final_energy")), std::stol(row.at("final_magnetization"))});
    }
  }
}

TEST_CASE("every kernel tosses the reference's coins, for any threshold and draw") {
  Dice dice(61);
  for (int trial = 0; trial < 200; ++trial) {
    const Model model{{2 * dice.between(2, trial % 3 == 0 ? 20 : 600), 1 << 20}, {}, dice.bits()};
    const std::uint64_t threshold =
        std::array{std::uint64_t{0}, std::uint64_t{1},  certain / 2,      certain - 1,
                   certain,          dice.bits() >> 32, dice.bits() >> 32}[trial % 7];
    const std::int64_t top = dice.between(0, model.lattice.height - 5);
    const Rows rows{top, top + dice.between(1, 5)};
    const std::uint64_t draw = dice.bits() >> dice.between(0, 63);
    const auto tossed = [&](const std::string& kernel) {
      std::vector<std::uint64_t> words(rows.count() * tossed_words(model.lattice) + spare_words);
      make_kernel(kernel, model)->toss(rows, draw, threshold, words.data());
      words.resize(words.size() - spare_words);
      for (std::int64_t i = 0; i < std::ssize(words); ++i) {
        const std::int64_t sites = model.lattice.width - 64 * (i % tossed_words(model.lattice));
        if (sites < 64) words[i] &= (std::uint64_t{1} << std::max<std::int64_t>(sites, 0)) - 1;
      }
      return words;
    };
    const auto expected = tossed("reference");
    for (const std::string& kernel : runnable_kernels())
      REQUIRE_MESSAGE((tossed(kernel) == expected), kernel, ", trial ", trial);
  }
}

TEST_CASE("a cluster step on any stripes, also empty ones, equals the plain definition") {
  Dice dice(62);
  for (int trial = 0; trial < 150; ++trial) {
    const std::int64_t width = trial % 2 == 0 ? 2 * dice.between(2, 80)
                                              : 64 * dice.between(1, 3) + 2 * dice.between(-1, 1);
    Model model = cluster_model({width, 2 * dice.between(2, 7)}, 1, dice.bits(),
                                trial % 3 == 0 ? Start::hot : Start::cold);
    model.bond_threshold = std::array{certain / 2, certain / 2 + (dice.bits() >> 35),
                                      dice.bits() >> 32, certain, std::uint64_t{0}}[trial % 5];
    const std::uint64_t sweep = dice.bits() >> dice.between(4, 63);
    Spins plain(model, {0, model.lattice.height});
    plain_cluster_step(plain, model, sweep);
    for (int way = 0; way < 4; ++way) {
      const Heights heights = dice.heights(dice.between(1, 9), model.lattice.height, 0);
      REQUIRE_MESSAGE(
          (stepped_on_stripes(model, sweep, heights, dice.between(1, 4),
                              way % 2 == 0 && has_quick_pdep()) == plain.read(plain.owned())),
          "trial ", trial);
    }
  }
}
