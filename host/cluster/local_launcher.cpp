#include "host/cluster/local_launcher.hpp"

#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <stdexcept>

#include "host/cluster/hostfile.hpp"
#include "host/support/values.hpp"

namespace ising {

void launch_daemon(const std::vector<std::string>& words) {
  const char* parent = std::getenv("PVM_TMP");
  if (words.size() < 2 || parent == nullptr || !words.front().starts_with("127.")) {
    throw std::runtime_error("a local cluster takes only loopback addresses, like 127.0.0.9");
  }
  const auto directory = std::filesystem::path(parent) / parse_node_name(words.front());
  std::filesystem::remove_all(directory);  // an earlier daemon of this node may have been killed
  std::filesystem::create_directory(directory);
  setenv("PVM_TMP", directory.c_str(), 1);

  std::vector<std::string> command = split(words.back(), ' ');
  execvp(command[0].c_str(), argument_vector(command).data());
  throw std::runtime_error("cannot run " + printable(command[0]));
}

}  // namespace ising
