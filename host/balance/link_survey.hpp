// Which workers sound which links, and what that says of each node's own link.
//
// A sounding shows the worse of two nodes' links. Round a ring each node takes part in two, and its
// link is as good as the better of them.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "common/times.hpp"

namespace ising {

class LinkSurvey {
 public:
  struct Sounding {
    int worker = 0;
    int peer = 0;
    bool in_ring = true;  // or else the worker is parked, and its peer is busy with sweeps
  };

  // Workers with the same `node` need no link.
  void add_worker(int node) { nodes_.push_back(node); }

  // Unless there is nothing to sound, or the worker has yet to answer.
  void plan(Sounding sounding);

  // Takes those who are parked out of the ring.
  void drop(auto is_parked) {
    std::erase_if(planned_, [&](const auto& entry) { return is_parked(entry.second.peer); });
    for (auto* soundings : {&planned_, &under_way_}) {
      for (auto& [worker, sounding] : *soundings)
        sounding.in_ring = sounding.in_ring && !is_parked(worker);
    }
  }

  // The planned ones that can begin now. Two at one node would spoil each other's times.
  std::vector<Sounding> begin();

  // Without a link, if the worker has given up.
  void answer(int worker, std::optional<Link> link);

  bool is_sounding_ring() const;

  // Zero until it has been sounded.
  Link of(int worker) const;

 private:
  struct Results {
    std::optional<Link> as_worker;
    std::optional<Link> as_peer;
  };

  std::vector<int> nodes_;  // by worker
  std::map<int, Sounding> planned_;
  std::map<int, Sounding> under_way_;
  std::map<int, Results> results_;  // by node
};

}  // namespace ising
