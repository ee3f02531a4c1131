// The files that a node needs to run this computer's daemon and worker.
#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string>
#include <vector>

namespace ising {

struct UploadFile {
  std::string name;  // on the node
  std::filesystem::path source;
  bool is_of_system = false;  // like the C library: sent only if the node's own will not do
};

// The daemon is the program of that running process. `worker` may be empty.
std::vector<UploadFile> files_to_upload(pid_t daemon, const std::string& worker);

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
