// The workers of one run: the whole team, or one of it. The run counts them from 0.
#pragma once

#include "host/team/placement.hpp"
#include "host/team/team.hpp"

namespace ising {

// Of `size` workers from the team's `first` on.
Rooms rooms_of(const Team& team, int first, int size);

class Crew {
 public:
  // `size` workers from the team's `first` on, for a run that has done `sweep` sweeps. Throws if
  // they cannot hold the lattice.
  Crew(Team& team, int first, int size, const Lattice& lattice, std::int64_t sweep = 0,
       const SweepPlan& plan = {});

  int size() const { return size_; }
  int in_team(int worker) const { return first_ + worker; }
  const Team::Member& operator[](int worker) const { return team_[in_team(worker)]; }
  const Lattice& lattice() const { return lattice_; }
  const SweepPlan& plan() const { return plan_; }
  const Capacity& capacity() const { return capacity_; }

  // Takes in the team's next worker.
  void grow();

  void set_up(int worker, const Model& model, Rows rows, std::int64_t measure_every) {
    team_.set_up(in_team(worker), model, rows, measure_every);
  }

  // Workers obey in order, so whatever they are sent next takes effect after sweeps_ordered().
  void order_sweeps(const Partition& partition, std::int64_t count, std::int64_t depth,
                    double patience, bool is_ahead);
  std::int64_t sweeps_ordered() const { return sweeps_ordered_; }

  // Resizes are numbered across all runs of a team, so that no worker can confuse two.
  std::int64_t begin_resize() { return ++team_.resizes; }

  // Nobody waits for a worker that holds no rows, until it is relied on again.
  void excuse_parked(const Partition& partition);
  void rely_on(int worker) { team_.rely_on(in_team(worker)); }

  bool probe(int worker, double seconds, double pause = 0) {
    return team_.probe(in_team(worker), seconds, pause);
  }
  void listen() { team_.listen(); }
  double listened() const { return team_.listened(); }

  // Has each worker that has a stripe measure it.
  void order_totals(const Partition& partition, bool with_slices);

  void send(int worker, Message message) { team_.send(in_team(worker), std::move(message)); }

  template <class M>
  std::optional<M> arrived(int worker) {
    return team_.arrived<M>(in_team(worker));
  }

  template <class M>
  M await(int worker) {
    return team_.await<M>(in_team(worker));
  }

 private:
  std::vector<Neighbours> neighbours(const Partition& partition) const;
  Family family(const std::vector<int>& ring, std::size_t place) const;

  Team& team_;
  int first_;
  int size_;
  Lattice lattice_;
  SweepPlan plan_;
  std::int64_t sweeps_ordered_;
  Capacity capacity_;
};

}  // namespace ising
