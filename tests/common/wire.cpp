#include "common/wire.hpp"

#include <deque>

#include "common/messages.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

// Through a channel that, like PVM's, has nothing wider than 32 bits or a double.
template <class M>
M round_trip(M message) {
  std::deque<double> channel;
  Wire([&](auto&& item) {
    if constexpr (requires { item.size(); }) {
      static_assert(sizeof(item[0]) <= 4);
      channel.insert(channel.end(), item.begin(), item.end());
    } else {
      channel.push_back(item);
    }
  })(message);
  const auto next = [&](auto& value) {
    value = static_cast<std::remove_reference_t<decltype(value)>>(channel.at(0));
    channel.pop_front();
  };
  M copy;
  Wire([&](auto&& item) {
    if constexpr (requires { item.size(); }) {
      for (auto& value : item) next(value);
    } else {
      next(item);
    }
  })(copy);
  CHECK(channel.empty());
  return copy;
}

}  // namespace

TEST_CASE("messages keep all 64 bits, signs, text and nested lists") {
  const Model model{{1 << 22, 6}, {0, 1, certain, certain - 1, 7}, ~std::uint64_t{0}, Start::hot};
  const Setup setup = round_trip(Setup{model, {-3, 5}, "avx2", INT64_MAX, -1, true});
  CHECK(setup.model.lattice == model.lattice);
  CHECK(setup.model.thresholds == model.thresholds);
  CHECK(setup.model.seed == model.seed);
  CHECK(setup.model.start == Start::hot);
  CHECK(setup.rows == Rows{-3, 5});
  CHECK(setup.kernel == "avx2");
  CHECK(setup.measure_every == INT64_MAX);
  CHECK(setup.place == -1);
  CHECK(setup.trace);

  const Report report = round_trip(Report{{.computing = 0.1, .exchanges = 1LL << 35}, {}});
  CHECK(report.times.computing == 0.1);
  CHECK(report.times.exchanges == 1LL << 35);
  CHECK(round_trip(Halo{1, {0, 1}, {0, 255, 7}}).slices == Bytes{0, 255, 7});
}

TEST_CASE("a series comes back whole, whatever the sizes and signs of its numbers") {
  Sums series{INT64_MIN, INT64_MAX, 0, -1};
  for (int bit = 0; bit < 63; ++bit) {
    for (const std::int64_t near : {-1, 0, 1})
      series.insert(series.end(), {(1LL << bit) + near, near - (1LL << bit)});
  }
  Sums copy;
  round_trip(PackedSeries(series)).add_to(copy);
  CHECK(copy == series);
}

TEST_CASE("the totals of a lattice of 48 x 48 take four bytes") {
  PackedSeries series(Sums(200, -2 * 48 * 48));
  std::size_t bytes = 0;
  const auto count = [&](const Bytes& packed) { bytes = packed.size(); };
  series.fields(count);
  CHECK(bytes == 400);
}
