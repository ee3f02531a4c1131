// Several nodes on one CPU, for computers that have fewer CPUs than the figures have nodes.
//
// Linux shares a CPU equally among login sessions, or among control groups, before it looks at
// their processes. So a worker in a session of its own is a node with a fixed share of the CPU, and
// its competitors can take only from that share. A process of the lowest priority uses up the share
// whenever the worker waits, so that no other node gains by that.
#pragma once

#include <array>
#include <filesystem>

namespace ising {

// The commands that run a program in a session, or else a control group, of its own.
struct Sharing {
  const char* name;
  const char* command;
};
inline constexpr std::array ways_of_sharing{
    Sharing{"sessions", "setsid"},
    Sharing{"scopes", "systemd-run --user --scope --quiet --property CPUWeight=100"}};

// Writes the program for ising-host's --worker. All its copies run on the same CPU.
void write_shared_worker(const std::filesystem::path& file, const Sharing& way);

}  // namespace ising
