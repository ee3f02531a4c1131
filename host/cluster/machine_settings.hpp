// What the user has asked of the virtual machine.
#pragma once

#include <array>
#include <optional>
#include <string>

namespace ising {

enum class Upload { when_needed, always, never };
inline constexpr std::array upload_names{"auto", "always", "never"};

// How daemons on different computers reach each other.
enum class Network { ssh, direct };
inline constexpr std::array network_names{"ssh", "direct"};

struct MachineSettings {
  static constexpr int all_nodes = 0;

  std::string hostfile;
  std::string hosts;
  std::string master;
  int local_cluster = 0;
  std::optional<Network> network;  // empty: as the nodes suggest
  std::optional<int> min_nodes;    // empty: this computer and one other, if there is one
  double boot_timeout = 12;        // seconds for a node's login, and for its daemon to start
  Upload upload = Upload::when_needed;
  bool console = false;
};

}  // namespace ising
