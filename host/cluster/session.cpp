#include "host/cluster/session.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <csignal>
#include <utility>

#include "common/clocks.hpp"
#include "common/version.hpp"
#include "host/support/text_file.hpp"

asm(R"(.pushsection .rodata
ising_node_script: .incbin "host/cluster/node.sh"
.byte 0
.popsection)");
extern "C" const char ising_node_script[];  // NOLINT(*-c-arrays)

namespace ising {
namespace {

constexpr double parting_seconds = 3;  // for a node to clear itself
constexpr double typing_seconds = 55;  // for a password

// In braces the shell reads all of it before it obeys any, and nothing after it until it asks.
std::string script_for(const SessionPlan& plan, const NodeEntry& node) {
  const BootPlan& boot = plan.boot;
  const bool is_path = boot.worker.find('/') != std::string::npos;
  std::string places =
      is_path || boot.worker.empty() ? shell_line({local_worker(boot.worker)}) : "";
  const std::string search_path = node.option("ep").empty()
                                      ? "$PVM_PATH:~/pvm3/bin/$PVM_ARCH:$PVM_ROOT/bin/$PVM_ARCH"
                                      : node.option("ep");
  for (const std::string& folder : split(is_path ? "" : search_path, ':')) {
    if (folder.empty()) continue;
    places += " " + path_for_shell(folder + "/") +
              shell_line({boot.worker.empty() ? "ising-worker" : boot.worker});
  }
  const std::string daemon =
      node.option("dx").empty() ? environment_of(plan.master, "PVM_DPATH") : node.option("dx");
  return fmt::format(
      "{{\ntag={:08x} patience={:.0f} daemon={} release={} upload={} network={}\nset -- "
      "{}\n{}{}}}\n",
      std::hash<std::string>()(plan.run + " " + node.name) & 0xffffffff, std::ceil(boot.patience),
      shell_line({daemon.empty() ? "pvmd" : daemon}),
      shell_line({fmt::format("ising-worker {}, protocol {}", version, protocol_version)}),
      upload_names[static_cast<int>(boot.upload)], network_names[static_cast<int>(boot.network)],
      places, geteuid() == 0 ? "export PVM_ALLOW_ROOT=1\n" : "", ising_node_script);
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

DaemonCommand::DaemonCommand(const std::string& login, const std::string& command) {
  const std::size_t options = command.rfind(" -d0x") - 3;
  if (options < command.size()) arguments = words(command.substr(options));
  require(arguments.size() == 8, "this is for PVM to call; name it in PVM_RSH, and start `pvm`");
  const std::size_t at = login.rfind('@');
  node = {parse_node_name(arguments[2].substr(2)),
          {{"ip", parse_node_name(login.substr(at + 1))}, {"dx", command.substr(0, options)}}};
  if (at != std::string::npos) node.options["lo"] = login.substr(0, at);
}

Session::Session(SessionPlan& plan, const NodeEntry& node)
    : plan_(plan),
      target_(node.address()),
      timeout_(node.starts_by("pw") ? typing_seconds : plan.boot.boot_timeout),
      login_(login_command(plan.boot.shell, node)),
      deadline_(wall_seconds() + timeout_) {
  order(script_for(plan, node),
        "it has no room in /tmp, /dev/shm, /var/tmp or your home; make some");
}

std::string Session::this_computer() {
  return fmt::format("{}@{}", trimmed(file_text("/proc/sys/kernel/random/boot_id")),
                     std::filesystem::read_symlink("/proc/self/ns/net").string());
}

void Session::listen(const Relay::Courier& courier, int milliseconds) {
  const bool is_open = login_.listen(milliseconds);
  std::string_view stream = login_.output();
  if (computer_.empty()) {  // what a login prints before that is kept, to be quoted
    const std::size_t hello = stream.find("ising-node hello");
    if (hello == std::string::npos) return;
    stream.remove_prefix(hello);
  }
  while (const std::optional<StreamLine> line = take_line(stream)) {
    if (launch_.is_out()) continue;
    line->is_datagram() && courier ? courier(line->words[1], line->text) : obey(*line);
  }
  if (launch_.state == Launch::started && plan_.boot.network == Network::ssh)
    deadline_ = wall_seconds() + plan_.boot.patience;
  login_.forget_output(login_.output().size() - stream.size());
  if (!is_open) fail("its login broke off");
}

void Session::obey(const StreamLine& line) {
  if (line.is("ising-log")) log_.append(line.text.substr(line.words[0].size())) += '\n';
  if (line.text.starts_with("ddpro<")) {
    launch_ = {Launch::started, std::string(line.text)};
    trouble_ = "its daemon has ended";
    deadline_ = HUGE_VAL;
  }
  const std::string said = line.is("ising-node") && line.words.size() > 1 ? line.words[1] : "";
  if (said == "hello") greet(line.words);
  if (said == "next") supply();
  if (said == "complete") {
    launch_ = {Launch::ready, address_};
    trouble_ = "its login ended while it waited for the other nodes";
    deadline_ = HUGE_VAL;
    next_beat_ = 0;
  }
  if (said != "ended") return;
  if (launch_.state == Launch::started && line.words.back() == "0")
    end({Launch::unused, trouble_ + quoted("Its log", log_)});
  fail(trouble_);
}

// ising-node hello ARCHITECTURE UID COMPUTER, and then the two ends of ssh's connection.
void Session::greet(Words hello) {
  hello.resize(9);
  architecture_ = hello[2];
  computer_ = hello[4];
  address_ = hello[7];
  if (hello[3] == "0" && geteuid() != 0)
    fail("PVM lets others run programs as its user, so it refuses root; log in as another user");
}

void Session::supply() {
  utsname system{};
  uname(&system);
  if (architecture_ != system.machine) {
    return fail(fmt::format(
        "its CPU is {}, and this computer's programs are for {}; install pvm-ising {} there, name "
        "the folder of its ising-worker with ep= in a hostfile, and leave out --upload always",
        printable(architecture_), system.machine, version));
  }
  if (plan_.upload.empty()) plan_.upload = upload_steps(plan_.master, plan_.boot.worker);
  const UploadStep& step = plan_.upload.at(steps_done_++);
  order(step.order, step.if_it_fails);
}

void Session::start_daemon(const std::string& port, const Words& arguments) {
  order(fmt::format("start {} {}\n", port, fmt::join(arguments, " ")),
        plan_.boot.upload == Upload::never
            ? "check that PVM is installed there, and that PATH, dx= or PVM_ROOT leads to pvmd; or "
              "leave out --upload never"
            : "it ended at once; check that the node has the address that its name has here");
}

void Session::order(std::string_view text, const std::string& if_it_fails) {
  login_.type(text);
  trouble_ = if_it_fails;
  deadline_ = wall_seconds() + timeout_;
}

// An upload may take longer than the timeout, for as long as it moves.
void Session::tend() {
  const double now = wall_seconds();
  const bool by_srun = is_srun(plan_.boot.shell);
  if (launch_.is_out()) {
    if (now > deadline_) login_.signal(now > deadline_ + 1 ? SIGKILL : SIGTERM);
  } else if (computer_.empty() && !login_.running()) {
    listen();
    const Outcome outcome = login_.let_go(0);
    end(diagnose(target_, outcome.status, outcome.output + "\n" + outcome.errors, by_srun));
  } else if (launch_.state == Launch::waiting &&
             std::exchange(unsent_, login_.bytes_unsent()) > login_.bytes_unsent()) {
    deadline_ = std::max(deadline_, now + timeout_);
  } else if (now > deadline_ && launch_.state == Launch::started) {
    fail("its login has fallen silent");
  } else if (now > deadline_) {
    fail(fmt::format(
        "no answer in {:g} s. Either the node is down, or its login waits for something; try {}, "
        "and if that is only slow, raise --boot-timeout{}",
        timeout_, trial_login(target_, by_srun), quoted("It said", login_.errors())));
  } else if (now > next_beat_) {
    login_.type("\n");
    next_beat_ = now + plan_.boot.patience / 4;
  }
}

void Session::fail(const std::string& cause) {
  const char* lead = launch_.state == Launch::started ? "" : "its daemon did not start: ";
  end({Launch::failed, lead + cause + quoted("Its log", log_)});
}

void Session::end(Launch outcome) {
  if (launch_.is_out()) return;
  launch_ = std::move(outcome);
  login_.end_input();
  deadline_ = wall_seconds() + (computer_.empty() ? 0 : parting_seconds);
}

}  // namespace ising
