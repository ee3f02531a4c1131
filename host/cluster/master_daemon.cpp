#include "host/cluster/master_daemon.hpp"

#include <fmt/format.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <random>

#include "host/cluster/hoster.hpp"
#include "host/support/files.hpp"
#include "host/support/signals.hpp"
#include "host/support/text_file.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t longest_temporary_path = 40;  // socket paths below it must fit 108 bytes
constexpr std::size_t most_log_bytes = 1 << 20;

std::string contents(const fs::path& file) { return std::string(trimmed(file_text(file))); }

// Holds `pvm` and `pvmd`, which find the PVM to use. A host that was copied alone lacks it.
fs::path pvm_commands() {
  return fs::read_symlink("/proc/self/exe").parent_path().parent_path() / "lib/pvm-ising";
}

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

// pvmd needs a few small files, and on a full disk fails without saying so.
bool has_room(const std::string& directory) {
  const std::string trial(32 << 10, '.');
  const int descriptor = open_nameless(directory);
  if (descriptor < 0) return false;
  std::FILE* file = fdopen(descriptor, "w");
  const bool is_written = std::fputs(trial.c_str(), file) >= 0;
  return std::fclose(file) == 0 && is_written;
}

std::string random_letters(std::size_t count) {
  constexpr std::string_view letters =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";
  std::random_device source;
  std::string text;
  while (text.size() < count) text += letters[source() % letters.size()];
  return text;
}

// It is not made here, where a kill would leave it behind, but by its guard.
fs::path name_private_directory() {
  std::string trouble;
  for (const std::string& parent : {environment("TMPDIR"), std::string("/tmp")}) {
    if (!parent.starts_with('/') || parent.size() > longest_temporary_path) continue;
    if (has_room(parent)) {
      if (trouble.find(std::strerror(ENOSPC)) != std::string::npos)
        say("warning: TMPDIR is full, so pvmd's files go to /tmp");
      return parent + "/pvm-ising." + random_letters(6);
    }
    trouble += fmt::format("{}{}: {}", trouble.empty() ? "" : ", nor in ", printable(parent),
                           std::strerror(errno));
  }
  throw std::runtime_error("cannot write pvmd's files in " + trouble +
                           "; make room, or set TMPDIR to a short, writable path");
}

// pvmd and libpvm take their settings from the environment, and libpvm reads it only once. Under
// --network ssh all daemons have one port, below those that systems hand out by themselves.
void enter_private_environment(const fs::path& directory, const BootPlan& plan) {
  for (const char* name : {"PVMSOCK", "PVMEPID", "PVMHOSTFILE", "PVM_TASKER", "PVM_HOSTER",
                           "PVM_RM", "PVM_TRACER", "PVM_MAX_TASKS"}) {
    unsetenv(name);
  }
  const std::string own_id = "ising" + directory.extension().string().substr(1);
  const NodeOptions& options = plan.master.options;
  setenv("PVM_VMID", (options.contains("id") ? options.at("id") : own_id).c_str(), 1);
  setenv("PVM_TMP", directory.c_str(), 1);
  setenv("PVMDLOGMAX", "50000000", 1);  // the log must not stop: it tells a breakdown from `halt`
  setenv("ISING_NETWORK", network_names[static_cast<int>(plan.network)], 1);
  if (plan.network == Network::ssh)
    setenv("PVMNETSOCKPORT", std::to_string(10000 + std::random_device()() % 20000).c_str(), 1);
  setenv("PATH", (pvm_commands().string() + ":" + environment("PATH", "/usr/bin")).c_str(), 1);
  if (geteuid() == 0) setenv("PVM_ALLOW_ROOT", "1", 1);
}

}  // namespace

// Asking libpvm would fix its idea of PVM_TMP for good, before it is known which machine to use.
bool pvm_is_running(bool may_ask) {
  const std::string address = environment("PVMSOCK", contents(daemon_file("pvmd")));
  if (address.empty()) return false;
  return !may_ask || !address.starts_with('/') || answers(address);  // one for TCP is not asked
}

fs::path daemon_log() { return daemon_file("pvml"); }

std::string console_command() {
  std::string line;
  for (const char* name : {"PVM_ROOT", "PVM_TMP", "PVM_VMID", "PVM_ALLOW_ROOT", "ISING_NETWORK"}) {
    const std::string value = environment(name);
    if (!value.empty() && value != "direct")
      line += fmt::format("{}={} ", name, shell_line({value}));
  }
  const fs::path console = pvm_commands() / "pvm";
  return line + shell_line({fs::exists(console) ? console.string() : "pvm"});
}

MasterDaemon::MasterDaemon(const BootPlan& plan)
    : plan_(plan), directory_(name_private_directory()) {
  const char* terminal = ttyname(isatty(STDIN_FILENO) != 0 ? STDIN_FILENO : STDERR_FILENO);
  setenv("ISING_TERMINAL", terminal != nullptr ? terminal : "", 1);
  for (const NodeEntry& node : plan.others) {
    if (!node.starts_by("pw") || !node.started || terminal != nullptr) continue;
    throw BadInput("node " + node.name +
                   ": so=pw needs a terminal to ask at; use a key (ssh-copy-id) and remove so=pw");
  }
  enter_private_environment(directory_, plan);
}

void MasterDaemon::start(const Roster& roster) {
  if (guard_) earlier_logs_ += file_text(daemon_log());
  earlier_logs_.erase(0, std::max(earlier_logs_.size(), most_log_bytes) - most_log_bytes);
  const pid_t old = guard_ ? guard_->daemon() : 0;
  guard_.reset();
  if (old != 0) forgive_signal_from(old);  // it may not yet have seen this task leave
  const auto hoster = [&](pid_t daemon) {
    for (; !pvm_is_running(); usleep(500)) {
      if (kill(daemon, 0) != 0) return;
    }
    run_hoster({plan_, daemon, directory_.filename()}, roster);
  };
  guard_.emplace(DaemonGuard::Charge{
      directory_,
      plan_.hostfile_text(),
      {"pvmd", "-n" + plan_.master.name, directory_ / "hosts"},
      hoster,
      std::ranges::any_of(plan_.others, [](const NodeEntry& one) { return one.starts_by("ms"); })});
}

std::string MasterDaemon::output() const { return contents(directory_ / "output"); }

bool MasterDaemon::was_halted() const {
  guard().daemon_ended(200);
  const std::string log = file_text(daemon_log());
  return log.find("dm_halt()") != std::string::npos ||
         log.find("catch() caught") != std::string::npos;
}

std::optional<fs::path> MasterDaemon::keep_log() const {
  const std::string log = earlier_logs_ + file_text(daemon_log());
  for (const fs::path& folder : {fs::path("."), directory_.parent_path()}) {
    const fs::path name = destination(folder / fmt::format("ising-pvmd-{}.log", getpid()));
    std::FILE* file = std::fopen(name.c_str(), "wx");
    if (file == nullptr) continue;
    std::fwrite(log.data(), 1, log.size(), file);
    if (std::fclose(file) == 0) return name;
    unlink(name.c_str());
  }
  return std::nullopt;
}

}  // namespace ising
