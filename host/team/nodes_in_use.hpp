// Which of the virtual machine's nodes a run uses, as nodes come and go.
//
// A killed daemon stays listed for three minutes, and meanwhile the master holds back its packets
// to all other nodes by seconds, behind those that it keeps repeating to the dead one. So healthy
// nodes may fall silent too. A machine of the run's own is then booted anew. On the user's, the
// silent nodes are left out, and taken in again once they answer promptly.
#pragma once

#include <set>

#include "host/cluster/virtual_machine.hpp"
#include "host/team/team.hpp"

namespace ising {

class NodesInUse {
 public:
  NodesInUse(VirtualMachine& machine, const TeamSettings& settings)
      : machine_(machine), settings_(settings) {}

  // Hires a new team, for a lattice of so many rows. The first team needs every node; a later one
  // does without those that have left or fallen silent.
  void staff(Team& team, std::int64_t rows);

  // A node that is new or has come back. With a fixed number of workers, only the latter. One that
  // is offered and not admitted is not offered again.
  std::optional<pvm::Node> newcomer(Team& team, std::int64_t rows);

  // Hires workers on a newcomer, calls `set_up` for each, and admits it. False, with a warning, if
  // it is unfit.
  bool take_in(Team& team, const pvm::Node& node, std::int64_t rows,
               const std::function<void()>& set_up);

  // Once the team is set up: says if it leaves most CPUs unused.
  void give_advice(const Team& team) const;

  // For a fixed number of workers: the next team may use the newcomer.
  void readmit(const pvm::Node& node);

  // It is not used again.
  void shun(const std::string& name) { settings_.slots[name] = 0; }

  // False if that would leave no node.
  bool leave_out(const std::string& name) {
    return admitted_.erase(name) > 0 && !admitted_.empty();
  }

 private:
  void admit(const pvm::Node& node) { admitted_.insert(node.name); }
  std::vector<pvm::Node> admitted_nodes() const;
  std::vector<pvm::Node> live_nodes(Team& team);
  int cpus_of(const Team::Member& worker) const;
  void hire_for_all_cpus(Team& team, std::vector<pvm::Node> nodes, std::int64_t rows);

  VirtualMachine& machine_;
  TeamSettings settings_;
  std::set<std::string> admitted_;
  std::set<Tid> offered_;  // by their daemons
  double next_look_ = 0;
};

}  // namespace ising
