#include "host/machine.hpp"

#include <fmt/core.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>

#include "common/clocks.hpp"
#include "host/files.hpp"
#include "host/signals.hpp"
#include "host/values.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

constexpr double boot_seconds = 20;
constexpr std::size_t longest_temporary_path = 50;  // socket paths below it must fit 108 bytes

std::string environment(const char* name, const char* otherwise = "") {
  const char* value = std::getenv(name);
  return value != nullptr ? value : otherwise;
}

std::string contents(const fs::path& file) { return std::string(trimmed(file_text(file))); }

// One of pvmd's files: "pvmd" holds the address of its socket, and "pvml" is its log.
fs::path daemon_file(const char* kind) {
  const std::string id = environment("PVM_VMID");
  return fmt::format("{}/{}.{}{}", environment("PVM_TMP", "/tmp"), kind, getuid(),
                     id.empty() ? "" : "." + id);
}

bool answers(const std::string& socket_path) {
  sockaddr_un address{AF_UNIX, {}};
  socket_path.copy(address.sun_path, sizeof address.sun_path - 1);
  const int probe = socket(AF_UNIX, SOCK_STREAM, 0);
  const bool connected = connect(probe, reinterpret_cast<sockaddr*>(&address), sizeof address) == 0;
  close(probe);
  return connected;
}

fs::path make_private_directory() {
  const std::string preferred = environment("TMPDIR");
  for (const std::string& parent : {preferred, std::string("/tmp")}) {
    if (!parent.starts_with('/') || parent.size() > longest_temporary_path) continue;
    std::string name = parent + "/pvm-ising.XXXXXX";
    if (mkdtemp(name.data()) != nullptr) return name;
  }
  throw std::runtime_error(fmt::format(
      "cannot make a directory for pvmd in /tmp: {}; set TMPDIR to a short, writable path",
      std::strerror(errno)));
}

// pvmd and libpvm take their settings from the environment, and libpvm reads it only once.
void enter_private_environment(const fs::path& directory) {
  for (const char* name : {"PVMSOCK", "PVMEPID", "PVM_VMID", "PVMHOSTFILE", "PVMNETSOCKPORT",
                           "PVM_TASKER", "PVM_HOSTER", "PVM_RM", "PVM_TRACER", "PVM_MAX_TASKS"}) {
    unsetenv(name);
  }
  setenv("PVM_TMP", directory.c_str(), 1);
  if (geteuid() == 0) setenv("PVM_ALLOW_ROOT", "1", 1);
}

}  // namespace

// Asking libpvm would fix its idea of PVM_TMP for good, before it is known which machine to use.
bool pvm_is_running() {
  const std::string address = environment("PVMSOCK", contents(daemon_file("pvmd")).c_str());
  if (address.empty()) return false;
  return !address.starts_with('/') || answers(address);  // a PVM built for TCP is taken on trust
}

Machine::Machine(bool join) {
  if (!join) {
    boot();
  } else if (geteuid() == 0 && std::getenv("PVM_ALLOW_ROOT") == nullptr) {
    throw std::runtime_error(
        "PVM does not let root join its running machine; set "
        "PVM_ALLOW_ROOT=1, as for that machine's daemon");
  }
  enrolment_.emplace(pvm::Route::through_daemons);
}

void Machine::boot() {
  const fs::path directory = make_private_directory();
  enter_private_environment(directory);
  keeper_.emplace(directory, std::vector<std::string>{"pvmd", "-n127.0.0.1"});

  const double deadline = wall_seconds() + boot_seconds;
  while (!pvm_is_running()) {
    if (stop_signalled()) throw Interrupted();
    if (keeper_->daemon_ended(1) || wall_seconds() > deadline) {
      throw std::runtime_error(fmt::format(
          "pvmd did not start; check that PVM is installed (Debian's package pvm). It said:\n{}",
          contents(directory / "output")));
    }
  }
}

}  // namespace ising
