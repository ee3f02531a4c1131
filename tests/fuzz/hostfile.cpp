// Any bytes are refused, or give lines that mean the same when they are read again.
#include "host/cluster/hostfile.hpp"

#include <cstdint>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace ising;
  Faults faults;
  const Hostfile hostfile =
      parse_hostfile({reinterpret_cast<const char*>(data), size}, "f", faults);
  for (const NodeEntry& node : hostfile.nodes) {
    if (node.name.starts_with('-') || node.address().starts_with('-')) std::abort();
    const Hostfile again = parse_hostfile(node.line(), "f", faults);
    if (again.nodes.size() != 1 || again.nodes[0].line() != node.line()) std::abort();
  }
  return 0;
}
