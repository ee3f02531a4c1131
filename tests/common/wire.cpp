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
  CHECK(setup.cpu == -1);
  CHECK(setup.trace);

  const std::vector<Totals> series{{INT64_MIN, -1}, {-(1LL << 33), 1LL << 40}};
  const Report report = round_trip(Report{{.computing = 0.1, .exchanges = 1LL << 35}, series});
  CHECK(report.series == series);
  CHECK(report.times.computing == 0.1);
  CHECK(report.times.exchanges == 1LL << 35);
  CHECK(round_trip(Halo{1, {0, 1}, {0, 255, 7}}).slices == Bytes{0, 255, 7});
}
