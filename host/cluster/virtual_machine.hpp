// The virtual machine of a run: the user's own, or one booted for the run and halted after it.
#pragma once

#include <optional>

#include "common/pvm.hpp"
#include "host/cluster/boot_plan.hpp"
#include "host/cluster/daemon_guard.hpp"

namespace ising {

// Whether this user has a daemon that answers, under the current PVM_TMP and PVM_VMID.
bool pvm_is_running();

class VirtualMachine {
 public:
  // Enrols this process: in the running PVM if there is no plan. Throws if any node fails to start.
  explicit VirtualMachine(const std::optional<BootPlan>& plan);

  // The command that attaches a console to a booted machine.
  static std::string console_command();

 private:
  void boot_master(const BootPlan& plan);

  std::optional<DaemonGuard> guard_;
  std::optional<pvm::Enrolment> enrolment_;
};

// What stands in for ssh in a --local-cluster: ising-host itself, called through a link of this
// name. It starts a node's daemon right here, with a PVM_TMP of its own, and without a shell.
constexpr const char* launcher_name = "ising-launcher";

// `words` are ssh's: the node, and last the command. Returns only by throwing.
[[noreturn]] void launch_daemon(const std::vector<std::string>& words);

}  // namespace ising
