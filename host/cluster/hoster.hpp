// The hoster: the one process that holds the logins to all the other nodes of a machine.
//
// It is a PVM task, and has registered to start daemons in pvmd's place. So a node comes in the
// same way whether it is listed in the hostfile, was lost and is tried again, or is added at the
// console. Under --network ssh it also carries the daemons' datagrams. README.md has the picture.
#pragma once

#include "host/cluster/session.hpp"

namespace ising {

// What the hoster tells the host. Without a node, it says that each has joined or failed.
struct News {
  std::string node;
  Launch launch;

  std::string text() const;
  static News read(const std::string& text);
};

// Returns when the master has gone, and the nodes have cleared themselves. The nodes that are in
// by the `roster` are started at once, and those that have failed are tried from time to time.
void run_hoster(SessionPlan plan, const Roster& roster);

}  // namespace ising
