#include "worker/stripes/departure.hpp"

#include <deque>
#include <map>

#include "common/computer.hpp"
#include "common/partition.hpp"
#include "tests/support/lattices.hpp"
#include "worker/stripes/epoch.hpp"

using namespace ising;

TEST_CASE(
    "whoever leaves at an exchange, in any order of delivery, the rest have the right lattice") {
  Dice dice(11);
  const std::string kernel_name = runnable_kernels().front();
  for (int trial = 0; trial < 1000; ++trial) {
    INFO("trial ", trial);
    const Model model = random_model(dice, {2 * dice.between(2, 80), 2 * dice.between(4, 30)});
    const auto kernel = make_kernel(kernel_name, model);
    const int n = static_cast<int>(dice.between(2, 7));
    const Partition a(dice.heights(n, model.lattice.height, 1));
    const std::int64_t depth = dice.between(1, a.thinnest());
    const std::int64_t surely_stays = dice.between(0, n - 1);

    // A worker's task id is its number. Only messages between the same two keep their order.
    std::deque<Spins> stripes;
    std::vector<Neighbours> beside(n);
    std::map<int, HaloExchange> stayers;
    std::map<int, Departure> leavers;
    std::map<std::pair<int, int>, std::deque<Message>> routes;
    const auto sender = [&](int from) {
      return [&, from](Tid to, Message message) {
        routes[{from, to}].push_back(std::move(message));
      };
    };
    const auto update = [&](int i) {
      return [&, i](Rows some, std::int64_t step) { kernel->update(stripes[i], some, step); };
    };
    for (int i = 0; i < n; ++i) {
      stripes.emplace_back(model, a.stripe(i)).set_halo(depth);
      beside[i] = {(i + n - 1) % n, (i + 1) % n};
      if (i != surely_stays && dice.between(0, 2) > 0) {
        leavers.try_emplace(i, stripes[i], beside[i], 0, depth);
        continue;
      }
      stayers.try_emplace(i, stripes[i], beside[i], 0, depth).first->second.send_edges(sender(i));
      Epoch{a.stripe(i), depth}.for_interior(depth, 4, update(i));
    }
    const auto deliver = [&](int to, const auto& message) {
      if (leavers.contains(to)) {
        REQUIRE_FALSE(leavers.at(to).done());
        leavers.at(to).attach(message, sender(to));
        return true;
      }
      REQUIRE_FALSE(stayers.at(to).done());
      if (!stayers.at(to).wants(message)) return false;
      stayers.at(to).attach(message);
      return true;
    };
    for (int tries = 0; !routes.empty(); ++tries) {
      REQUIRE(tries < 10000);
      const auto route = std::next(routes.begin(), dice.between(0, std::ssize(routes) - 1));
      const Message message = route->second.front();
      const int to = route->first.second;
      const auto* halo = std::get_if<Halo>(&message);
      if (halo != nullptr ? deliver(to, *halo) : deliver(to, std::get<Handover>(message)))
        route->second.pop_front();
      if (route->second.empty()) routes.erase(route);
    }

    Bytes lattice;
    for (int above = stayers.rbegin()->first; const auto& [i, exchange] : stayers) {
      REQUIRE(exchange.done());
      REQUIRE(beside[i].above == above);
      REQUIRE(beside[std::exchange(above, i)].below == i);
      Epoch{a.stripe(i), depth, depth}.for_edges(stripes[i].owned(), update(i));
      const Bytes slices = stripes[i].read(stripes[i].owned());
      lattice.insert(lattice.end(), slices.begin(), slices.end());
    }
    WholeLattice whole(model, kernel_name);
    for (std::int64_t step = 0; step < depth; ++step) whole.update(step);
    for (const auto& leaver : leavers) REQUIRE(stripes[leaver.first].owned().empty());
    REQUIRE(lattice == whole.slices());
  }
}
