// ising-rsh: what the pvmd of a machine of the user's own calls in place of rsh.
//
// It is ising-host, through a link. It holds one session, for as long as that master lives.
#pragma once

#include "host/support/values.hpp"

namespace ising {

constexpr const char* rsh_name = "ising-rsh";

// Its main. `words` are rsh's: the node, any login name, and last the command.
int act_as_rsh(const Words& words);

}  // namespace ising
