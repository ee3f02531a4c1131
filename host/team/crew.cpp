#include "host/team/crew.hpp"

namespace ising {

Rooms rooms_of(const Team& team, int first, int size) {
  Rooms rooms(size);
  for (int i = 0; i < size; ++i) rooms[i] = {team[first + i].computer, team[first + i].room};
  return rooms;
}

Crew::Crew(Team& team, int first, int size, const Lattice& lattice, std::int64_t sweep,
           const SweepPlan& plan)
    : team_(team),
      first_(first),
      size_(size),
      lattice_(lattice),
      plan_(plan),
      sweeps_ordered_(sweep),
      capacity_(capacity_of(rooms_of(team, first, size), lattice, plan)) {
  team_.trace_as(sweep);
}

void Crew::grow() {
  ++size_;
  capacity_ = capacity_of(rooms_of(team_, first_, size_), lattice_, plan_);
}

void Crew::order_sweeps(const Partition& partition, std::int64_t count, std::int64_t depth,
                        double patience, bool is_ahead) {
  const std::vector<Neighbours> beside = neighbours(partition);
  const std::vector<int> ring = partition.active();
  for (std::size_t place = 0; const int i : ring)
    send(i, Sweep{sweeps_ordered_, count, depth, beside[i], patience, family(ring, place++),
                  is_ahead});
  sweeps_ordered_ += count;
  team_.trace_as(sweeps_ordered_);
}

void Crew::excuse_parked(const Partition& partition) {
  for (int i = 0; i < partition.workers(); ++i) {
    if (partition.stripe(i).empty()) team_.excuse(in_team(i));
  }
}

void Crew::order_totals(const Partition& partition, bool with_slices) {
  const std::vector<Neighbours> beside = neighbours(partition);
  for (const int i : partition.active()) send(i, Tally{sweeps_ordered_, beside[i], with_slices});
}

// For each worker: the tasks that hold the rows next to its stripe.
std::vector<Neighbours> Crew::neighbours(const Partition& partition) const {
  const std::vector<int> ring = partition.active();
  std::vector<Neighbours> neighbours(size_);
  for (std::size_t i = 0; i < ring.size(); ++i) {
    const int next = ring[(i + 1) % ring.size()];
    neighbours[ring[i]].below = (*this)[next].task;
    neighbours[next].above = (*this)[ring[i]].task;
  }
  return neighbours;
}

// A binomial tree: a parent's place in the ring is its child's without the lowest bit that is set.
Family Crew::family(const std::vector<int>& ring, std::size_t place) const {
  Family family;
  if (!plan_.has_clusters) return family;
  if (place > 0) family.parent = (*this)[ring[place & (place - 1)]].task;
  for (std::size_t step = 1; (place & step) == 0 && place + step < ring.size(); step *= 2)
    family.children.push_back((*this)[ring[place + step]].task);
  return family;
}

}  // namespace ising
