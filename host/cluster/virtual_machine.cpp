#include "host/cluster/virtual_machine.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <termios.h>
#include <unistd.h>

#include <csignal>
#include <utility>

#include "common/clocks.hpp"
#include "host/cluster/hoster.hpp"
#include "host/support/signals.hpp"

namespace ising {
namespace {

constexpr double longest_outage = 3600;  // seconds, of the master's own address

// A prompt for a password that is cut short would leave the terminal without its echo.
class TerminalModes {
 public:
  explicit TerminalModes(bool wanted) : saved_(wanted && tcgetattr(STDIN_FILENO, &modes_) == 0) {}
  ~TerminalModes() {
    if (saved_) tcsetattr(STDIN_FILENO, TCSANOW, &modes_);
  }
  TerminalModes(const TerminalModes&) = delete;
  TerminalModes& operator=(const TerminalModes&) = delete;

 private:
  termios modes_{};
  bool saved_;
};

bool daemon_answers() {
  try {
    return !pvm::nodes().empty();
  } catch (const pvm::DaemonGone&) {
    return false;
  }
}

}  // namespace

VirtualMachine::VirtualMachine(const std::optional<BootPlan>& plan)
    : plan_(plan.value_or(BootPlan())) {
  if (!plan) return;
  master_.emplace(*plan);
  for (const NodeEntry& node : plan->others) {
    if (node.started) roster_[node.name] = {};
  }
  boot();
  has_begun_ = true;
  const Words absent = absent_nodes();
  const auto present = 1 + std::ssize(roster_) - std::ssize(absent);
  for (const std::string& name : absent) {
    if (present < plan->min_nodes) say("node " + name + ": " + roster_[name].text);
    if (present >= plan->min_nodes) tell_of(name, roster_[name], "is left out for now");
  }
  if (present >= plan->min_nodes) return;
  throw std::runtime_error(fmt::format(
      "with this computer, {} started, and the run needs {}; --min-nodes sets that number",
      counted(present, "node"), plan->min_nodes));
}

// A daemon that is halted signals its tasks, and may not yet have seen this one leave.
VirtualMachine::~VirtualMachine() {
  if (master_) std::signal(SIGTERM, SIG_IGN);
}

void VirtualMachine::boot() {
  constexpr double seconds_between_news = 2;
  constexpr double seconds_for_the_master = 20;
  const TerminalModes modes(plan_.needs_a_person());
  MasterDaemon& master = master_.value();
  master.start(roster_);
  const double start = wall_seconds();
  double next_news = start + 1;
  Words told;
  for (is_booting_ = true; is_booting_; take_news(100)) {
    if (stop_signalled()) throw Interrupted();
    if (master.guard().daemon_ended(0) ||
        (wall_seconds() > start + seconds_for_the_master && !pvm_is_running())) {
      take_news();
      throw std::runtime_error(
          "pvmd did not start, or ended at once; check that PVM is there (make finds or fetches "
          "it), and that PVM_ROOT is unset or right. It said:\n" +
          master.output());
    }
    Words waiting;
    for (const auto& [name, launch] : roster_) {
      if (launch.state == Launch::waiting) waiting.push_back(name);
    }
    if (plan_.needs_a_person() || plan_.shell.empty() || waiting.empty() || waiting == told ||
        wall_seconds() < next_news)
      continue;
    say(fmt::format("waiting for node{} {}", waiting.size() > 1 ? "s" : "",
                    printable(fmt::format("{}", fmt::join(waiting, ", ")))));
    told = waiting;
    next_news = wall_seconds() + seconds_between_news;
  }
}

void VirtualMachine::enrol() {
  if (geteuid() == 0 && std::getenv("PVM_ALLOW_ROOT") == nullptr) {
    throw std::runtime_error(
        "PVM does not let root join its running machine; set PVM_ALLOW_ROOT=1, as for that "
        "machine's daemon");
  }
  enrolment_.emplace(pvm::Route::through_daemons);
}

// This process is no task, so `ps` does not list it, and `reset` leaves it alone.
void VirtualMachine::open_console() {
  Subprocess console(
      {.words = {"sh", "-c", "exec env " + console_command()}, .place = Command::in_front});
  for (; console.running() && !stop_signalled(); usleep(50'000)) take_news();
  console.signal(SIGTERM);
  console.let_go(1);
}

// A node is named when it goes, and not again at each try.
void VirtualMachine::take_news(int milliseconds) {
  while (const auto text = master_ ? master_->guard().news(milliseconds) : std::nullopt) {
    milliseconds = 0;
    const auto [name, launch] = News::read(*text);
    if (name.empty()) {
      if (launch.has_failed()) say("the logins to the nodes are given up: " + launch.text);
      is_booting_ = is_booting_ && launch.has_failed();
      continue;
    }
    Launch& known = roster_[name];
    if (has_begun_ && launch.has_failed() && launch.state > known.state)
      tell_of(name, launch, known.state == Launch::joined ? "is lost" : "is left out for now");
    if (launch.state >= Launch::joined || known.state == Launch::waiting) known = launch;
  }
}

void VirtualMachine::tell_of(const std::string& node, const Launch& launch,
                             const char* fate) const {
  say(fmt::format("node {} {}, and {}: {}", node, fate,
                  launch.state == Launch::refused ? "is tried again only by `add` at the console"
                                                  : "will be tried again from time to time",
                  launch.text));
}

Words VirtualMachine::absent_nodes() const {
  Words names;
  for (const auto& [name, launch] : roster_) {
    if (launch.has_failed()) names.push_back(name);
  }
  return names;
}

bool VirtualMachine::broke_down() {
  if (!master_ || daemon_answers() || master_->was_halted()) return false;
  forgive_signal_from(master_->guard().daemon());
  return !stop_signalled();
}

void VirtualMachine::reboot(const std::string& reason) {
  take_news();
  say(reason + "; booting the machine again");
  for (const NodeEntry& node : plan_.others) {
    const Launch launch{Launch::refused, "it needs a person to start it"};
    if (node.needs_a_person() && roster_.contains(node.name) && !roster_[node.name].is_out())
      tell_of(node.name, roster_[node.name] = launch, "is lost");
  }
  const double deadline = wall_seconds() + longest_outage;
  for (bool told = false;; sleep(1)) {
    try {
      enrolment_.reset();
      boot();
      return enrol();
    } catch (const std::runtime_error& error) {
      if (wall_seconds() > deadline) throw;
      if (std::exchange(told, true)) continue;
      const std::optional<Address> address = resolve(plan_.master.address());
      say(address && address->is_ours
              ? std::string("trying on for an hour: ") + error.what()
              : "waiting up to an hour for this computer's address " + plan_.master.address());
    }
  }
}

void VirtualMachine::tell_of_log() {
  take_news();
  const auto log = master_ ? master_->keep_log() : daemon_log();
  if (log) say("the daemon's log is in " + printable(log->string()));
}

}  // namespace ising
