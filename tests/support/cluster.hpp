// Loopback clusters in a sandbox.
#pragma once

#include "host/support/text_file.hpp"
#include "tests/support/sandbox.hpp"

namespace ising {

inline bool says(const Subprocess& child, const std::string& words, std::size_t from = 0,
                 double seconds = 30) {
  return eventually([&] { return child.errors().find(words, from) != std::string::npos; }, seconds);
}

// Copies the example hostfile and its launcher to where an ordinary user can reach them.
inline void provide_loopback_files(Sandbox& box) {
  box.write("loopback.hosts", file_text("hostfiles/loopback.hosts"));
  box.write_script("loopback-rsh", file_text("hostfiles/loopback-rsh"));
  box.set("PVM_RSH", box.path("loopback-rsh"));
}

// Types at a console attached to the machine that `host` booted, in the way that the host said.
inline std::string console_of(const Sandbox& box, const Subprocess& host,
                              const std::string& commands) {
  const std::string lead = "to attach a console: ";
  if (!says(host, lead)) throw std::runtime_error("no console: " + host.errors());
  const std::string line = host.errors().substr(host.errors().find(lead) + lead.size());
  Subprocess console(box.command({"sh", "-c", line.substr(0, line.find('\n'))}));
  console.type(commands + "\n");
  return console.wait(time_limit).output;
}

// The live daemon of a node that is not the master, or 0.
inline pid_t daemon_of(const Sandbox& box, const std::string& node) {
  for (const pid_t id : box.processes("pvmd")) {
    if (file_text("/proc/" + std::to_string(id) + "/cmdline").find("-n" + node + '\0') !=
        std::string::npos)
      return id;
  }
  return 0;
}

}  // namespace ising
