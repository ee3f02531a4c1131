// From a hostfile to the daemons to start: which node is this computer, and what it is called.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "host/cluster/hostfile.hpp"
#include "host/cluster/machine_settings.hpp"
#include "host/cluster/remote_shell.hpp"

namespace ising {

struct BootPlan {
  NodeEntry master{"127.0.0.1"};
  std::vector<NodeEntry> others;
  NodeOptions defaults;
  bool all_on_this_computer = true;
  Network network = Network::direct;

  // How the others are started.
  Words shell = {};  // empty for --local-cluster, which needs none
  double boot_timeout = MachineSettings().boot_timeout;
  double patience = 60;  // seconds after which a node that hears nothing clears up
  Upload upload = Upload::when_needed;
  std::string worker = {};  // --worker
  int min_nodes = 1;

  // Whether a person must be there to start it: so=pw or so=ms.
  bool needs_a_person() const;

  // For pvmd. It starts no node: they are added afterwards, which tells of each one that fails.
  std::string hostfile_text() const;
};

// Daemons on 127.0.0.2, 127.0.0.3 and so on. A master on 127.0.0.1 refuses to add nodes.
BootPlan local_cluster_plan(int nodes);

struct Address {
  std::uint32_t number = 0;
  bool is_ours = false;            // of one of this computer's interfaces
  std::uint32_t ours_towards = 0;  // the address from which this computer would send there

  bool is_loopback() const { return number >> 24 == 127; }
};

using Resolver = std::function<std::optional<Address>(const std::string& name)>;

std::optional<Address> resolve(const std::string& name);

// A loopback address that nothing else is likely to have, for a daemon under --network ssh.
std::uint32_t stand_in_address();

// `computer` is this one's name. Throws if the names cannot make a working machine.
BootPlan plan_boot(const Hostfile& hostfile, const MachineSettings& settings,
                   const std::string& computer, const Resolver& resolver,
                   const std::map<std::string, Alias>& aliases = {});

}  // namespace ising
