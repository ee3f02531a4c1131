#include "host/cluster/master_daemon.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <random>

#include "common/clocks.hpp"
#include "host/cluster/starting_nodes.hpp"
#include "host/support/files.hpp"
#include "host/support/signals.hpp"
#include "host/support/text_file.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

constexpr double boot_seconds = 20;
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

// pvmd and libpvm take their settings from the environment, and libpvm reads it only once. The
// other nodes' daemons get PVM_VMID too, which keeps them apart from any that the user has there.
void enter_private_environment(const fs::path& directory, const BootPlan& plan) {
  for (const char* name : {"PVMSOCK", "PVMEPID", "PVMHOSTFILE", "PVMNETSOCKPORT", "PVM_TASKER",
                           "PVM_HOSTER", "PVM_RM", "PVM_TRACER", "PVM_MAX_TASKS"}) {
    unsetenv(name);
  }
  const std::string own_id = "ising" + directory.extension().string().substr(1);
  const NodeOptions& options = plan.master.options;
  setenv("PVM_VMID", (options.contains("id") ? options.at("id") : own_id).c_str(), 1);
  setenv("PVM_TMP", directory.c_str(), 1);
  setenv("PVMDLOGMAX", "50000000", 1);  // the log must not stop: it tells a death from a `delete`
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
  for (const char* name : {"PVM_ROOT", "PVM_TMP", "PVM_VMID", "PVM_ALLOW_ROOT"}) {
    const std::string value = environment(name);
    if (!value.empty()) line += fmt::format("{}={} ", name, shell_line({value}));
  }
  const fs::path console = pvm_commands() / "pvm";
  return line + shell_line({fs::exists(console) ? console.string() : "pvm"});
}

MasterDaemon::MasterDaemon(const BootPlan& plan)
    : master_(plan.master.name),
      hostfile_(plan.hostfile_text()),
      interactive_(std::ranges::any_of(plan.others,
                                       [](const NodeEntry& node) { return node.starts_by("ms"); })),
      directory_(name_private_directory()) {
  instruct_launchers(board(), plan);
  enter_private_environment(directory_, plan);
}

MasterDaemon::~MasterDaemon() {
  constexpr double seconds = 3;
  const int sessions = open(board().sessions_file().c_str(), O_RDONLY | O_CLOEXEC);
  guard_.reset();
  if (sessions < 0) return;
  const double end = wall_seconds() + seconds;
  while (flock(sessions, LOCK_EX | LOCK_NB) != 0 && wall_seconds() < end) usleep(2000);
  close(sessions);
}

// The links lead to the running program, even if its file is replaced in the middle of a run.
bool MasterDaemon::furnish(pid_t host) const {
  for (const char* name : {launcher_name, adder_name}) {
    if (symlink(fmt::format("/proc/{}/exe", host).c_str(), (directory_ / name).c_str()) != 0)
      return false;
  }
  return (std::ofstream(directory_ / "hosts") << hostfile_).flush().good();
}

void MasterDaemon::start() {
  if (guard_) earlier_logs_ += file_text(daemon_log());
  earlier_logs_.erase(0, std::max(earlier_logs_.size(), most_log_bytes) - most_log_bytes);
  const pid_t old = process();
  guard_.reset();
  if (old != 0) forgive_signal_from(old);  // it may not yet have seen this task leave
  const DaemonGuard& guard = guard_.emplace(
      directory_, [this, host = getpid()] { return furnish(host); },
      std::vector<std::string>{"pvmd", "-n" + master_, directory_ / "hosts"}, interactive_);

  const double deadline = wall_seconds() + boot_seconds;
  while (!pvm_is_running()) {
    if (stop_signalled()) throw Interrupted();
    if (guard.daemon_ended(1) || wall_seconds() > deadline) {
      throw std::runtime_error(fmt::format(
          "pvmd did not start; check that PVM is there (make finds or fetches it), and that "
          "PVM_ROOT is unset or right. It said:\n{}",
          contents(directory_ / "output")));
    }
  }
}

// Lines of pvmd' are left aside: that is its helper for starting nodes.
bool MasterDaemon::was_halted() const {
  if (guard_) guard_->daemon_ended(200);
  return std::ranges::any_of(split(file_text(daemon_log()), '\n'), [](const std::string& line) {
    return line.starts_with("[t80040000]") && (line.find("dm_halt()") != std::string::npos ||
                                               line.find("catch() caught") != std::string::npos);
  });
}

std::size_t MasterDaemon::times_found_dead(const std::string& node) const {
  return std::ranges::count_if(split(file_text(daemon_log()), '\n'), [&](const std::string& line) {
    return line.ends_with("FIN|ACK from " + node) ||
           line.find("timed out sending to " + node + " ") != std::string::npos;
  });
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
