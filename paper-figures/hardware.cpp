#include "paper-figures/hardware.hpp"

#include <fmt/format.h>
#include <sys/utsname.h>

#include "common/computer.hpp"
#include "common/kernel_names.hpp"
#include "host/support/file_text.hpp"
#include "host/support/values.hpp"

namespace ising {

std::string hardware() {
  utsname system{};
  uname(&system);
  std::string cpu = system.machine;
  for (const std::string& line : split(file_text("/proc/cpuinfo"), '\n')) {
    if (line.starts_with("model name")) cpu = split(line, ':').back();
  }
  return fmt::format("{}; {} CPUs; {}; Linux {}", cpu, allowed_cpus().size(),
                     runnable_kernels().front(), split(system.release, '-').front());
}

}  // namespace ising
