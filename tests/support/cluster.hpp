// Loopback clusters in a sandbox.
#pragma once

#include "host/support/text_file.hpp"
#include "tests/support/sandbox.hpp"

namespace ising {

inline bool says(const Subprocess& child, const std::string& words, std::size_t from = 0,
                 double seconds = 30) {
  return eventually([&] { return child.errors().find(words, from) != std::string::npos; }, seconds);
}

// The last character of each worker's node, in the order of their stripes.
inline std::string nodes_of(const JsonReader& summary) {
  std::string digits;
  for (std::size_t i = 0; i < summary.size("workers"); ++i)
    digits += summary.text("workers/" + std::to_string(i) + "/host").back();
  return digits;
}

// Copies the example hostfile and its launcher to where an ordinary user can reach them.
inline void provide_loopback_files(Sandbox& box) {
  box.write("loopback.hosts", file_text("hostfiles/loopback.hosts"));
  box.write_script("loopback-rsh", file_text("hostfiles/loopback-rsh"));
  box.set("PVM_RSH", box.path("loopback-rsh"));
}

// A PVM_RSH that gives each node a network of its own, with nothing but loopback. False on a system
// that does not allow that.
inline bool provide_islands(Sandbox& box) {
  box.write_script("island-rsh", R"(unset PVM_TMP; echo "$1" >>"$HOME/logins"
    exec unshare --map-current-user --keep-caps --net sh -c 'PATH=$PATH:/sbin ip link set lo up && exec sh')");
  box.set("PVM_RSH", box.path("island-rsh"));
  return box.shell("./island-rsh trial </dev/null").status == 0;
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

// The user's own machine, of the example hostfile's four nodes.
inline void start_users_cluster(Sandbox& box) {
  provide_loopback_files(box);
  box.start_pvm({"-n127.0.0.2", "loopback.hosts"});
  if (!eventually([&] { return box.console("conf").find("4 hosts") != std::string::npos; }))
    throw std::runtime_error("the cluster did not start");
}

// The command that a run printed to go on with.
inline std::string command_to_go_on(const Outcome& outcome) {
  const std::string lead = "to go on, run: ";
  const std::size_t at = outcome.errors.find(lead);
  if (at == std::string::npos) throw std::runtime_error("no way to go on in: " + outcome.errors);
  return outcome.errors.substr(at + lead.size(), outcome.errors.find('\n', at) - at - lead.size());
}

// A node's live daemon, or 0. A child that it has just forked looks the same.
inline pid_t daemon_of(const Sandbox& box, const std::string& node) {
  for (const pid_t id : box.processes("pvmd")) {
    const std::string folder = "/proc/" + std::to_string(id);
    const Words status = words(file_text(folder + "/stat"));
    if (file_text(folder + "/cmdline").find("-n" + node + '\0') != std::string::npos &&
        status.size() > 3 && !file_text("/proc/" + status[3] + "/comm").starts_with("pvmd"))
      return id;
  }
  return 0;
}

}  // namespace ising
