#include "host/checkpoint/lattice_stream.hpp"

namespace ising {
namespace {

constexpr std::size_t pieces_under_way = 4;

template <class Answer>
Answer oldest_answer(Crew& crew, std::deque<int>& asked) {
  const int worker = asked.front();
  asked.pop_front();
  return crew.await<Answer>(worker);
}

}  // namespace

LatticeSource lattice_of(Crew& crew, const Partition& partition) {
  return [&crew, partition](const std::function<void(const Bytes&)>& take) {
    std::deque<int> asked;
    const auto pass_on = [&] {
      const Bytes slices = oldest_answer<Fetched>(crew, asked).slices;
      try {
        take(slices);
      } catch (const std::exception&) {  // or the next fetch would get the answers under way
        while (!asked.empty()) oldest_answer<Fetched>(crew, asked);
        throw;
      }
    };
    const std::int64_t most = rows_per_piece(crew.lattice());
    for (const int i : partition.active()) {
      const Rows stripe = partition.stripe(i);
      for (std::int64_t y = stripe.begin; y < stripe.end; y += most) {
        if (asked.size() == pieces_under_way) pass_on();
        crew.send(i, Fetch{Rows{y, y + most}.within(stripe)});
        asked.push_back(i);
      }
    }
    while (!asked.empty()) pass_on();
  };
}

void restore_lattice(Crew& crew, const Partition& partition, const LatticeSource& source) {
  const std::int64_t slice = crew.lattice().slice_bytes();
  std::deque<int> asked;
  Rows piece;
  source([&](const Bytes& slices) {
    piece = {piece.end, piece.end + std::ssize(slices) / slice};
    for (const int i : partition.active()) {
      const Rows rows = piece.within(partition.stripe(i));
      if (rows.empty()) continue;
      if (asked.size() == pieces_under_way) oldest_answer<Restored>(crew, asked);
      const auto first = slices.begin() + (rows.begin - piece.begin) * slice;
      crew.send(i, Restore{rows, Bytes(first, first + rows.count() * slice)});
      asked.push_back(i);
    }
  });
}

}  // namespace ising
