// The files that a node needs to run this computer's daemon and worker.
#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string>
#include <vector>

namespace ising {

// One of node.sh's orders.
struct UploadStep {
  std::string order;
  std::string if_it_fails;
};

// The daemon is the program of that running process, and `chosen` is --worker.
std::vector<UploadStep> upload_steps(pid_t daemon, const std::string& chosen);

// A program without the symbols and debugging information at its end. Other files stay whole.
std::string stripped(const std::filesystem::path& program);

// A variable of that process's environment.
std::string environment_of(pid_t process, const std::string& name);

// This computer's worker, for --worker. Empty for a bare name, which is for a node's search path.
std::string local_worker(const std::string& chosen);

// The name under which a node's daemon finds an uploaded worker. With `is_users_own`, the program
// of --worker.
std::string uploaded_worker_name(bool is_users_own);

}  // namespace ising
