#include "host/cluster/virtual_machine.hpp"

#include <fmt/format.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "common/clocks.hpp"
#include "host/support/exit_status.hpp"
#include "host/support/text_file.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

constexpr double boot_seconds = 20;
constexpr std::size_t longest_temporary_path = 40;  // socket paths below it must fit 108 bytes

std::string environment(const char* name, const char* otherwise = "") {
  const char* value = std::getenv(name);
  return value != nullptr ? value : otherwise;
}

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

// pvmd and libpvm take their settings from the environment, and libpvm reads it only once. The
// other nodes' daemons inherit PVM_VMID, which keeps them apart from any that the user has there.
void enter_private_environment(const fs::path& directory, const BootPlan& plan) {
  for (const char* name : {"PVMSOCK", "PVMEPID", "PVMHOSTFILE", "PVMNETSOCKPORT", "PVM_TASKER",
                           "PVM_HOSTER", "PVM_RM", "PVM_TRACER", "PVM_MAX_TASKS"}) {
    unsetenv(name);
  }
  const std::string own_id = "ising" + directory.extension().string().substr(1);
  const NodeOptions& options = plan.master.options;
  setenv("PVM_VMID", (options.contains("id") ? options.at("id") : own_id).c_str(), 1);
  setenv("PVM_TMP", directory.c_str(), 1);
  setenv("PATH", (pvm_commands().string() + ":" + environment("PATH", "/usr/bin")).c_str(), 1);
  if (geteuid() == 0) setenv("PVM_ALLOW_ROOT", "1", 1);
  if (plan.own_launcher) setenv("PVM_RSH", (directory / launcher_name).c_str(), 1);
  // pvmd runs it from another directory.
  if (const fs::path shell = environment("PVM_RSH"); shell.has_parent_path()) {
    setenv("PVM_RSH", fs::absolute(shell).c_str(), 1);
  }
}

// What ssh and the remote daemon wrote, which pvmd keeps in its log.
std::string last_words_of(const NodeEntry& node) {
  std::string words;
  for (const std::string& line : split(file_text(daemon_file("pvml")), '\n')) {
    for (const char* stream : {"stderr@", "stdout@"}) {
      const std::string mark = stream + node.address() + ": ";
      const std::size_t at = line.find(mark);
      if (at == std::string::npos || line.ends_with(": EOF")) continue;
      words += "\n    " + printable(line.substr(at + mark.size()));
    }
  }
  return words.empty() ? "" : ". It said:" + words;
}

void start_others(const BootPlan& plan) {
  std::vector<NodeEntry> nodes = plan.others;
  std::erase_if(nodes, [](const NodeEntry& node) { return !node.started; });
  std::vector<std::string> lines(nodes.size());
  std::ranges::transform(nodes, lines.begin(), &NodeEntry::line);
  const std::vector<std::string> errors = pvm::add_nodes(lines);
  std::string report;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (errors[i].empty()) continue;
    report += fmt::format("{}node {}: {}{}", report.empty() ? "" : "\n", nodes[i].name, errors[i],
                          last_words_of(nodes[i]));
  }
  if (!report.empty()) throw std::runtime_error(report);
}

}  // namespace

// Asking libpvm would fix its idea of PVM_TMP for good, before it is known which machine to use.
bool pvm_is_running() {
  const std::string address = environment("PVMSOCK", contents(daemon_file("pvmd")).c_str());
  if (address.empty()) return false;
  return !address.starts_with('/') || answers(address);  // a PVM built for TCP is taken on trust
}

VirtualMachine::VirtualMachine(const std::optional<BootPlan>& plan) {
  if (plan) {
    boot_master(*plan);
  } else if (geteuid() == 0 && std::getenv("PVM_ALLOW_ROOT") == nullptr) {
    throw std::runtime_error(
        "PVM does not let root join its running machine; set "
        "PVM_ALLOW_ROOT=1, as for that machine's daemon");
  }
  enrolment_.emplace(pvm::Route::through_daemons);
  if (plan) start_others(*plan);
}

void VirtualMachine::boot_master(const BootPlan& plan) {
  const fs::path directory = make_private_directory();
  enter_private_environment(directory, plan);
  std::ofstream(directory / "hosts") << plan.hostfile_text();
  if (plan.own_launcher)
    fs::create_symlink(fs::read_symlink("/proc/self/exe"), directory / launcher_name);
  const bool asks_user = std::ranges::any_of(
      plan.others, [](const NodeEntry& node) { return node.options.contains("so"); });
  guard_.emplace(directory,
                 std::vector<std::string>{"pvmd", "-n" + plan.master.name, directory / "hosts"},
                 asks_user);

  const double deadline = wall_seconds() + boot_seconds;
  while (!pvm_is_running()) {
    if (stop_signalled()) throw Interrupted();
    if (guard_->daemon_ended(1) || wall_seconds() > deadline) {
      throw std::runtime_error(fmt::format(
          "pvmd did not start; check that PVM is there (make finds or fetches it), and that "
          "PVM_ROOT is unset or right. It said:\n{}",
          contents(directory / "output")));
    }
  }
}

std::string VirtualMachine::console_command() {
  std::string line;
  for (const char* name : {"PVM_ROOT", "PVM_TMP", "PVM_VMID", "PVM_ALLOW_ROOT"}) {
    const std::string value = environment(name);
    if (!value.empty()) line += fmt::format("{}={} ", name, shell_line({value}));
  }
  const fs::path console = pvm_commands() / "pvm";
  return line + shell_line({fs::exists(console) ? console.string() : "pvm"});
}

void launch_daemon(const std::vector<std::string>& words) {
  const char* parent = std::getenv("PVM_TMP");
  if (words.size() < 2 || parent == nullptr || !words.front().starts_with("127.")) {
    throw std::runtime_error("a local cluster takes only loopback addresses, like 127.0.0.9");
  }
  const auto directory = fs::path(parent) / parse_node_name(words.front());
  fs::remove_all(directory);  // an earlier daemon of this node may have been killed
  fs::create_directory(directory);
  setenv("PVM_TMP", directory.c_str(), 1);

  std::vector<std::string> command = split(words.back(), ' ');
  execvp(command[0].c_str(), argument_vector(command).data());
  throw std::runtime_error("cannot run " + printable(command[0]));
}

}  // namespace ising
