// The virtual machine of a run: the user's own, or one booted for the run and halted after it.
//
// A daemon exits when its address or its route goes, however briefly. On a machine of its own the
// host therefore boots again what has died, and keeps trying the nodes that it has lost.
#pragma once

#include "common/pvm.hpp"
#include "host/cluster/master_daemon.hpp"
#include "host/cluster/starting_nodes.hpp"

namespace ising {

class VirtualMachine {
 public:
  // Enrols this process: in the running PVM if there is no plan. Throws if any node fails to start.
  explicit VirtualMachine(const std::optional<BootPlan>& plan);
  ~VirtualMachine();

  // Whether the host has lost its own machine's master by accident, and not by `halt` or a signal.
  bool broke_down();

  // Whether all its nodes can be started again without asking anybody.
  bool may_reboot() const { return master_ && !plan_.needs_a_person(); }

  bool is_local_cluster() const { return master_ && plan_.shell.empty(); }

  // Halts what is left, and boots the nodes that it last had. There must be no team at work.
  void reboot(const std::string& reason);

  // Takes note of nodes that were added or deleted at the console, or have died.
  void note_nodes();

  // Does not wait: a node that starts will be in pvm::nodes().
  void try_lost_nodes();

  // For the end of a run that has failed.
  void tell_of_log() const;

 private:
  struct Wanted {
    NodeEntry entry;
    bool present = true;
    double next_try = 0;
    double pause = 0;
  };

  NodeEntry entry_for(const std::string& name) const;
  NodeEntry with_new_id(NodeEntry entry);
  bool start_nodes(std::vector<NodeEntry> nodes, std::map<std::string, Launch>& failures,
                   bool all_needed);
  void tell_of_node_log(const std::string& name) const;
  void lose(const std::string& name, const Launch& launch);

  BootPlan plan_;
  std::optional<MasterDaemon> master_;
  std::optional<pvm::Enrolment> enrolment_;
  std::optional<StartingNodes> retrying_;
  std::map<std::string, Wanted> wanted_;       // all but the master
  std::map<std::string, std::size_t> deaths_;  // that the master's log has told of so far
  int restarts_ = 0;
};

}  // namespace ising
