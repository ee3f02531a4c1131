#include "host/cluster/session.hpp"

#include <fmt/format.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <utility>

#include "common/clocks.hpp"
#include "common/version.hpp"
#include "host/cluster/upload.hpp"
#include "host/support/signals.hpp"
#include "host/support/values.hpp"

asm(R"(.pushsection .rodata
ising_node_script: .incbin "host/cluster/node.sh"
.byte 0
.popsection)");
extern "C" const char ising_node_script[];  // NOLINT(*-c-arrays)

namespace ising {
namespace {

namespace fs = std::filesystem;

Words with_sh(Words login) {
  login.emplace_back("sh");
  return login;
}

bool lives(pid_t process) {
  return access(fmt::format("/proc/{}/exe", process).c_str(), F_OK) == 0;
}

}  // namespace

std::string path_for_shell(std::string path) {
  if (path == "~" || path.starts_with("~/")) path.replace(0, 1, "$HOME");
  std::string word;
  for (std::size_t at = 0; at < path.size();) {
    const bool has_braces = path.compare(at, 2, "${") == 0;
    const std::size_t first = at + (has_braces ? 2 : 1);
    std::size_t end = first;
    while (end < path.size() && (std::isalnum(path[end] & 0xff) != 0 || path[end] == '_')) ++end;
    if (path[at] != '$' || end == first || std::isdigit(path[first] & 0xff) != 0) {
      word += shell_line({path.substr(at++, 1)});
      continue;
    }
    const std::string name = path.substr(first, end - first);
    word += fmt::format("\"${{{}:-{}}}\"", name,
                        name == "PVM_ARCH"   ? "LINUX64"
                        : name == "PVM_ROOT" ? "/usr/lib/pvm3"
                                             : "");
    at = end + (has_braces ? 1 : 0);
  }
  return word;
}

Session::Session(SessionPlan plan, std::function<bool()> is_wanted)
    : plan_(std::move(plan)),
      is_wanted_(std::move(is_wanted)),
      login_(apart(with_sh(plan_.login))) {}

Session::~Session() {
  if (has_answered_) login_.let_go(parting_seconds);
}

// In braces the shell reads all of it before it obeys any, and nothing after it until it asks.
std::string Session::script() const {
  std::string places;
  if (const std::string worker = local_worker(plan_.worker); !worker.empty())
    places = shell_line({worker});
  const std::string search_path = plan_.search_path.empty()
                                      ? "$PVM_PATH:~/pvm3/bin/$PVM_ARCH:$PVM_ROOT/bin/$PVM_ARCH"
                                      : plan_.search_path;
  for (const std::string& folder : split(plan_.worker.empty() ? search_path : "", ':')) {
    if (!folder.empty()) places += " " + path_for_shell(folder + "/ising-worker");
  }
  const std::string run = environment("PVM_VMID", std::to_string(plan_.master));
  return fmt::format(
      "{{\ntag={:08x} patience={:.0f} daemon={} release={}\nset -- {}\n{}{}}}\n",
      std::hash<std::string>()(run + " " + plan_.node) & 0xffffffff, std::ceil(plan_.patience),
      shell_line({plan_.daemon}),
      shell_line({fmt::format("ising-worker {}, protocol {}", version, protocol_version)}), places,
      geteuid() == 0 ? "export PVM_ALLOW_ROOT=1\n" : "", ising_node_script);
}

Launch Session::prepare() try {
  login_.type(script());
  Words hello = split(answer(), ' ');  // hello ARCHITECTURE UID, and then ssh's two ends
  hello.resize(6);
  has_answered_ = true;
  if (hello[2] == "0" && geteuid() != 0)
    fail(
        "PVM lets anyone on the network run programs as its user, so it refuses root; log in as "
        "another user");
  const std::string found = answer();
  if (found == "failed") fail("it has no room in /tmp, /dev/shm, /var/tmp or your home; make some");
  if (plan_.upload == Upload::always ||
      (plan_.upload == Upload::when_needed && found != "complete"))
    supply(hello[1], found == "complete");
  next_beat_ = 0;
  return {Launch::ready, hello[5]};
} catch (const Launch& launch) {
  return launch;
}

// The node's own system libraries are tried first: that takes a tenth of the bytes.
void Session::supply(const std::string& architecture, bool is_complete) {
  utsname system{};
  uname(&system);
  if (architecture != system.machine) {
    fail(fmt::format("its CPU is {}, and this computer's programs are for {}; {}",
                     printable(architecture), system.machine,
                     is_complete
                         ? "leave out --upload always"
                         : fmt::format("install pvm-ising {} there, and name the folder of its "
                                       "ising-worker with ep= in a hostfile; or leave the node out",
                                       version)));
  }
  std::string worker = local_worker(plan_.worker);
  if (access(worker.c_str(), X_OK) != 0) worker.clear();
  const std::vector<UploadFile> files = files_to_upload(plan_.master, worker);
  std::uintmax_t bytes = 1 << 20;
  for (const UploadFile& file : files) bytes += fs::file_size(file.source);
  if (!ask(fmt::format("room {}", bytes / 1024))) {
    fail(fmt::format(
        "none of /tmp, /dev/shm, /var/tmp and your home has {} MB free and lets programs "
        "run; make room, or install pvm-ising there",
        bytes / 1'000'000 + 1));
  }
  for (const bool of_system : {false, true}) {
    for (const UploadFile& file : files) {
      if (file.is_of_system != of_system) continue;
      const std::string content = stripped(file.source);
      const bool is_ready = ask(fmt::format("take {} {}", file.name, content.size()));
      if (is_ready) login_.type(content);
      if (!is_ready || answer() != "ok")
        fail("the upload broke off; check the network, its disk and your quota");
    }
    if (ask("use " + (worker.empty() ? "" : uploaded_worker_name(!plan_.worker.empty())))) return;
  }
  fail("this computer's programs do not run there; install pvm-ising there, or leave the node out");
}

Launch Session::start_daemon(const std::function<std::string()>& arguments) try {
  std::string given;
  while ((given = arguments()).empty()) {
    if (!is_wanted_() || must_end()) return {};
    if (!listen(25)) fail("its login ended while it waited for the other nodes");
  }
  log_.clear();
  login_.type("start " + given + "\n");
  if (const std::string said = answer(); said.starts_with("ddpro<")) return {Launch::started, said};
  fail(plan_.upload == Upload::never
           ? "check that PVM is installed there, and that PATH, dx= or PVM_ROOT leads to pvmd; or "
             "leave out --upload never"
           : "it ended at once; check that the node has the address that its name has here");
} catch (const Launch& launch) {
  return launch;
}

std::string Session::keep_daemon() {
  while (!must_end() && listen(100) && !take_answer()) {
  }
  take_answer();
  return lives(plan_.master) ? log_ : "";
}

bool Session::must_end() const { return !lives(plan_.master) || stop_signalled(); }

bool Session::ask(const std::string& order) {
  log_.clear();
  login_.type(order + "\n");
  return answer() != "failed";
}

// Throws a Launch if none comes. An upload may take longer, while it moves at 10 kB/s or more.
std::string Session::answer() {
  double deadline = wall_seconds() + plan_.timeout;
  for (std::size_t unsent = login_.bytes_unsent();;) {
    const bool is_open = listen(100);
    if (std::optional<std::string> text = take_answer()) return *text;
    if (!is_open && has_answered_) fail("its login broke off");
    if (!is_open) {
      const int status = login_.let_go(parting_seconds).status;
      throw status == 0 ? Launch{Launch::plain}
                        : diagnose(plan_.target, status, login_.output() + "\n" + login_.errors(),
                                   is_srun(plan_.login));
    }
    if (has_answered_ && std::exchange(unsent, login_.bytes_unsent()) > login_.bytes_unsent())
      deadline = wall_seconds() + plan_.timeout;
    if (wall_seconds() > deadline) {
      throw Launch{
          Launch::silent,
          fmt::format("its daemon did not start: no answer in {:g} s. Either the node is down, "
                      "or its login waits for something; try {}, and if that is only "
                      "slow, raise --boot-timeout{}",
                      plan_.timeout, trial_login(plan_.target, is_srun(plan_.login)),
                      quoted("It said", login_.errors()))};
    }
    // One that is about to be as silent as the first is named too.
    if ((!is_wanted_() && wall_seconds() < deadline - 1) || must_end()) throw Launch{};
  }
}

std::optional<std::string> Session::take_answer() {
  constexpr std::string_view log_mark = "ising-log ";
  constexpr std::string_view mark = "ising-node ";
  for (std::size_t end = 0; (end = login_.output().find('\n')) != std::string::npos;) {
    const std::string line(trimmed(std::string_view(login_.output()).substr(0, end)));
    if (!has_answered_ && login_.output().find(mark) == std::string::npos)
      break;  // kept to be quoted
    login_.forget_output(end + 1);
    if (line.starts_with(log_mark)) log_ += line.substr(log_mark.size()) + "\n";
    if (line.starts_with(mark)) return line.substr(mark.size());
    if (line.starts_with("ddpro<")) return line;
  }
  return std::nullopt;
}

bool Session::listen(int milliseconds) {
  if (wall_seconds() > next_beat_) {
    login_.type("\n");
    next_beat_ = wall_seconds() + plan_.patience / 4;
  }
  return login_.listen(milliseconds);
}

void Session::fail(const std::string& cause) const {
  throw Launch{Launch::failed, "its daemon did not start: " + cause + quoted("Its log", log_)};
}

}  // namespace ising
