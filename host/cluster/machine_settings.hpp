// What the user has asked of the virtual machine.
#pragma once

#include <array>
#include <string>

namespace ising {

enum class Upload { when_needed, always, never };
inline constexpr std::array upload_names{"auto", "always", "never"};

struct MachineSettings {
  std::string hostfile;
  std::string hosts;
  std::string master;
  int local_cluster = 0;
  double boot_timeout = 12;  // seconds for a node's login, and for its daemon to start
  Upload upload = Upload::when_needed;
};

}  // namespace ising
