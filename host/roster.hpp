// Which of the virtual machine's nodes a run uses, as nodes come and go.
#pragma once

#include <set>

#include "host/team.hpp"

namespace ising {

class Roster {
 public:
  explicit Roster(const Settings& settings) : settings_(settings) {}

  // A node for each worker of a new team. The first team needs every node; a later one does
  // without those that have left or fallen silent.
  std::vector<pvm::Node> staff(Team& team);

  // A node that was added at the console, if the run is to take such nodes in. Each is offered
  // once, and comes back after a rollback only if it was admitted.
  std::optional<pvm::Node> newcomer(Team& team);
  void admit(const pvm::Node& node) { admitted_.insert(node.daemon); }

 private:
  const Settings& settings_;
  std::set<Tid> seen_;
  std::set<Tid> admitted_;
  double next_look_ = 0;
};

}  // namespace ising
