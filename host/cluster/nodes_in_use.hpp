// Which of the virtual machine's nodes a run uses, as nodes come and go.
//
// A killed daemon stays listed for three minutes, and meanwhile the master holds back its packets
// to all other nodes by seconds, behind those that it keeps repeating to the dead one. So healthy
// nodes may fall silent too. They are left out, and taken in again once they answer promptly.
#pragma once

#include <set>

#include "host/cluster/team.hpp"

namespace ising {

class NodesInUse {
 public:
  NodesInUse(const TeamSettings& settings, std::int64_t rows) : settings_(settings), rows_(rows) {}

  // A node for each worker of a new team. The first team needs every node; a later one does
  // without those that have left or fallen silent.
  std::vector<pvm::Node> staff(Team& team);

  // A node that is new or has woken up, if the run is to take such nodes in. One that is offered
  // and not admitted is not offered again.
  std::optional<pvm::Node> newcomer(Team& team);
  void admit(const pvm::Node& node) { admitted_.insert(node.daemon); }

 private:
  const TeamSettings& settings_;
  std::int64_t rows_;
  std::set<Tid> admitted_;  // all of these by their daemons
  std::set<Tid> offered_;
  double next_look_ = 0;
};

}  // namespace ising
