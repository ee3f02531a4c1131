// The virtual machine of a run: the user's own, or one booted for the run and halted after it.
#pragma once

#include <optional>
#include <vector>

#include "common/pvm.hpp"
#include "host/keeper.hpp"

namespace ising {

// Whether this user has a daemon that answers, under the current PVM_TMP and PVM_VMID.
bool pvm_is_running();

class Machine {
 public:
  // Enrols this process, after booting a private daemon on loopback unless it is to `join`.
  explicit Machine(bool join);

 private:
  void boot();

  std::optional<Keeper> keeper_;
  std::optional<pvm::Enrolment> enrolment_;
};

}  // namespace ising
