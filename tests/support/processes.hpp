// Finds the processes that descend from a run, by a variable that they all inherit.
#pragma once

#include <sys/types.h>

#include <vector>

#include "host/support/text_file.hpp"

namespace ising {

// The live processes with `mark`, like "NAME=value", in their environment. With a name, only those
// whose own begins so: a daemon built from PVM's source is pvmd3.
inline std::vector<pid_t> marked_processes(const std::string& mark, const std::string& name = "") {
  std::vector<pid_t> found;
  for (const auto& entry : std::filesystem::directory_iterator("/proc")) {
    const pid_t id = std::atoi(entry.path().filename().c_str());
    if (id == 0 || (!name.empty() && !file_text(entry.path() / "comm").starts_with(name))) continue;
    if (file_text(entry.path() / "environ").find(mark + '\0') != std::string::npos)
      found.push_back(id);
  }
  return found;
}

}  // namespace ising
