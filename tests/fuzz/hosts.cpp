// Any --hosts is refused, or gives no more than the most nodes, with names that are safe for ssh.
#include "host/cluster/hostfile.hpp"
#include "host/support/values.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace ising;
  Hostfile hosts;
  try {
    hosts = parse_hosts({reinterpret_cast<const char*>(data), size});
  } catch (const BadValue&) {
  }
  if (hosts.nodes.size() > max_workers) std::abort();
  for (const NodeEntry& node : hosts.nodes) {
    for (const std::string& word : {node.name, "x" + node.option("lo")}) {
      if (word.starts_with('-') || shell_line({word}) != word) std::abort();
    }
    if (parse_hosts(node.name).nodes.at(0).name != node.name) std::abort();
  }
  return 0;
}
