#include "host/checkpoint/lattice_stream.hpp"

namespace ising {
namespace {

constexpr std::size_t pieces_under_way = 4;

// Calls ask(worker, rows) for each piece in order, and answered(worker) a few pieces later.
void for_each_piece(const Partition& partition, const Lattice& lattice, auto ask, auto answered) {
  std::deque<int> asked;
  const auto wait_until_only = [&](std::size_t left) {
    for (; asked.size() > left; asked.pop_front()) answered(asked.front());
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

Checkpoint::Source lattice_of(Team& team, const Partition& partition, const Lattice& lattice,
                              std::int64_t sweep) {
  return [&team, partition, lattice, sweep](const std::function<void(const Bytes&)>& take) {
    // If `take` fails, the answers under way are still taken in, or the next fetch would get them.
    std::exception_ptr failure;
    int waiting = 0;
    for_each_piece(
        partition, lattice,
        [&](int worker, Rows rows) {
          if (failure) return;
          team.send(worker, Fetch{rows}, sweep);
          ++waiting;
        },
        [&](int worker) {
          if (waiting == 0) return;
          const Bytes slices = team.await<Fetched>(worker).slices;
          --waiting;
          try {
            if (!failure) take(slices);
          } catch (const std::exception&) {
            failure = std::current_exception();
          }
        });
    if (failure) std::rethrow_exception(failure);
  };
}

void restore_lattice(Team& team, const Partition& partition, const Checkpoint& checkpoint) {
  const SavedRun& run = checkpoint.run();
  for_each_piece(
      partition, run.physics.lattice,
      [&](int worker, Rows rows) {
        team.send(worker, Restore{rows, checkpoint.read(rows)}, run.progress.sweep);
      },
      [&](int worker) { team.await<Restored>(worker); });
}

}  // namespace ising
