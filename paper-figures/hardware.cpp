#include "paper-figures/hardware.hpp"

#include <fmt/format.h>
#include <sys/utsname.h>

#include "host/support/text_file.hpp"
#include "host/support/values.hpp"
#include "paper-figures/subprocess.hpp"

namespace ising {

std::string hardware() {
  utsname system{};
  uname(&system);
  std::string cpu = system.machine;
  for (const std::string& line : split(file_text("/proc/cpuinfo"), '\n')) {
    if (line.starts_with("model name")) cpu = split(line, ':').back();
  }
  const auto first_line = [](const Words& command) {
    return split(Subprocess({command}).wait(60).output, '\n').front();
  };
  return fmt::format("{}; {} CPUs; {}; Linux {}", cpu, first_line({"nproc"}),
                     first_line({sibling_program("ising-host"), "--list-kernels"}),
                     split(system.release, '-').front());
}

}  // namespace ising
