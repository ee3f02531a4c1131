// The virtual machine of a run: the user's own, or one booted for the run and halted after it.
//
// A daemon exits when its address or its route goes, however briefly. On a machine of its own the
// host therefore boots again what has died, while the hoster keeps trying the nodes that are lost.
#pragma once

#include "common/pvm.hpp"
#include "host/cluster/master_daemon.hpp"

namespace ising {

class VirtualMachine {
 public:
  // Boots the plan's machine, if there is one. Throws if too few of its nodes start.
  explicit VirtualMachine(const std::optional<BootPlan>& plan);
  ~VirtualMachine();

  // Makes this process one of its tasks.
  void enrol();

  // Returns when the console has ended.
  void open_console();

  // Whether the host has lost its own machine's master by accident, and not by `halt` or a signal.
  bool broke_down();

  // Whether all its nodes can be started again without asking anybody.
  bool may_reboot() const { return master_ && !plan_.needs_a_person(); }

  bool is_local_cluster() const { return master_ && plan_.shell.empty(); }

  // Halts what is left, and boots the nodes that it last had. There must be no team at work.
  void reboot(const std::string& reason);

  // Tells the user of nodes that are lost. It waits that long for the first news.
  void take_news(int milliseconds = 0);

  // Those that were to be in the machine, and are not.
  Words absent_nodes() const;

  // For the end of a run that has failed.
  void tell_of_log();

 private:
  void boot();
  void tell_of(const std::string& node, const Launch& launch, const char* fate) const;

  BootPlan plan_;
  std::optional<MasterDaemon> master_;
  std::optional<pvm::Enrolment> enrolment_;
  Roster roster_;
  bool is_booting_ = false;
  bool has_begun_ = false;
};

}  // namespace ising
