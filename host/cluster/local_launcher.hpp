// What stands in for ssh in a --local-cluster: ising-host itself, called through a link of this
// name. It starts a node's daemon right here, with a PVM_TMP of its own, and without a shell.
#pragma once

#include <string>
#include <vector>

namespace ising {

constexpr const char* launcher_name = "ising-launcher";

// `words` are ssh's: the node, and last the command. Returns only by throwing.
[[noreturn]] void launch_daemon(const std::vector<std::string>& words);

}  // namespace ising
