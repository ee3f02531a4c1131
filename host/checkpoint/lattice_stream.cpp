#include "host/checkpoint/lattice_stream.hpp"

#include <bit>

namespace ising {
namespace {

constexpr std::size_t pieces_under_way = 4;

// Calls ask(worker, rows) for each piece in order, and answered(worker, still_asked) a few pieces
// later.
void for_each_piece(const Partition& partition, const Lattice& lattice, auto ask, auto answered) {
  std::deque<int> asked;
  const auto wait_until_only = [&](std::size_t left) {
    while (asked.size() > left) {
      const int worker = asked.front();
      asked.pop_front();
      answered(worker, asked);
    }
  };
  const std::int64_t most = rows_per_piece(lattice);
  for (const int i : partition.active()) {
    const Rows stripe = partition.stripe(i);
    for (std::int64_t y = stripe.begin; y < stripe.end; y += most) {
      wait_until_only(pieces_under_way - 1);
      ask(i, Rows{y, y + most}.within(stripe));
      asked.push_back(i);
    }
  }
  wait_until_only(0);
}

}  // namespace

Checkpoint::Source lattice_of(Team& team, const Partition& partition, const Lattice& lattice) {
  return [&team, partition, lattice](const std::function<void(const Bytes&)>& take) {
    // If `take` fails, the answers under way are still taken in, or the next fetch would get them.
    const auto ask = [&](int worker, Rows rows) { team.send(worker, Fetch{rows}); };
    for_each_piece(partition, lattice, ask, [&](int worker, const std::deque<int>& asked) {
      const Bytes slices = team.await<Fetched>(worker).slices;
      try {
        take(slices);
      } catch (const std::exception&) {
        for (const int other : asked) team.await<Fetched>(other);
        throw;
      }
    });
  };
}

void restore_lattice(Team& team, const Partition& partition, const Checkpoint& checkpoint) {
  for_each_piece(
      partition, checkpoint.header().physics.lattice,
      [&](int worker, Rows rows) {
        team.send(worker, Restore{rows, checkpoint.read(rows)});
      },
      [&](int worker, const auto& /*asked*/) { team.await<Restored>(worker); });
}

void restore_lattice(Team& team, int worker, const Lattice& lattice,
                     const Checkpoint::Source& source) {
  Rows rows;
  source([&](const Bytes& slices) {
    rows = {rows.end, rows.end + std::ssize(slices) / lattice.slice_bytes()};
    team.send(worker, Restore{rows, slices});
    team.await<Restored>(worker);
  });
}

Totals totals_of(const Checkpoint& checkpoint) {
  const Lattice& lattice = checkpoint.header().physics.lattice;
  const std::int64_t half = lattice.half_slice_bytes();
  const auto ones = [](int bits) { return std::popcount(static_cast<std::uint8_t>(bits)); };
  std::int64_t up = 0;
  std::int64_t opposed = 0;
  Bytes above = checkpoint.read({lattice.height - 1, lattice.height});
  for (std::int64_t y = 0; y < lattice.height; ++y) {
    Bytes slice = checkpoint.read({y, y + 1});
    const std::uint8_t* even = &slice[colour_of(0, y) * half];  // the sites of even x
    const std::uint8_t* odd = &slice[colour_of(1, y) * half];
    for (std::int64_t i = 0; i < half; ++i) {
      const int carried =
          i + 1 < half ? even[i + 1] << 7 : (even[0] & 1) << (lattice.width / 2 - 1) % 8;
      up += ones(even[i]) + ones(odd[i]);
      opposed += ones(even[i] ^ odd[i]) + ones(odd[i] ^ (even[i] >> 1 | carried));
      opposed += ones(slice[i] ^ above[half + i]) + ones(slice[half + i] ^ above[i]);
    }
    above = std::move(slice);
  }
  return {2 * opposed - 2 * lattice.sites(), 2 * up - lattice.sites()};
}

}  // namespace ising
