#include "host/cluster/daemon_guard.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/file.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <fstream>
#include <system_error>

#include "common/clocks.hpp"
#include "common/notices.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

constexpr int lifeline = 3;  // the guard's end
constexpr double grace_seconds = 0.5;
constexpr double helpers_grace_seconds = 5;

// The guard's two children. Each is 0 once it is gone.
struct Children {
  pid_t daemon = 0;
  pid_t helper = 0;
};

void leave_the_users_streams(const fs::path& directory) {
  dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
  dup2(open((directory / "output").c_str(), O_WRONLY | O_CREAT | O_APPEND, 0600), STDERR_FILENO);
  dup2(STDERR_FILENO, STDOUT_FILENO);
}

[[noreturn]] void become_daemon(std::vector<std::string>& command) {
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);

  // pvmd closes every possible file descriptor, one by one, each time that it starts a task.
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = std::min<rlim_t>(files.rlim_cur, FD_SETSIZE);
  setrlimit(RLIMIT_NOFILE, &files);

  closefrom(3);
  const std::vector<char*> words = argument_vector(command);
  execvp(words[0], words.data());
  dprintf(STDERR_FILENO, "%s: %s\n", words[0], std::strerror(errno));
  _exit(127);
}

// Collects the children that have ended. False if none are left.
bool reap(Children& own) {
  for (;;) {
    const pid_t child = waitpid(-1, nullptr, WNOHANG);
    if (child <= 0) return child == 0;
    if (child == own.daemon) own.daemon = 0;
    if (child == own.helper) own.helper = 0;
  }
}

std::vector<pid_t> children_in_our_session() {
  std::vector<pid_t> children;
  std::error_code ignored;
  for (const fs::directory_entry& process : fs::directory_iterator("/proc", ignored)) {
    const pid_t id = std::atoi(process.path().filename().c_str());
    if (id <= 0 || getsid(id) != getpid()) continue;
    std::ifstream status(process.path() / "status");
    for (std::string key; status >> key && key != "PPid:";) {
    }
    if (pid_t parent = 0; status >> parent && parent == getpid()) children.push_back(id);
  }
  return children;
}

// On SIGTERM pvmd ends its tasks and the other daemons. Orphans among them become the guard's
// children, so when it has none of these left, nothing is left.
void end_descendants(Children own) {
  if (own.daemon != 0) kill(own.daemon, SIGTERM);
  const double start = wall_seconds();
  while (reap(own)) {
    usleep(1000);
    if (!reap(own)) return;
    if (own.helper != 0 && wall_seconds() < start + grace_seconds) continue;
    const std::vector<pid_t> children = children_in_our_session();
    if (children.empty()) return;
    for (const pid_t child : children) {
      if (wall_seconds() > start + (child == own.helper ? helpers_grace_seconds : grace_seconds))
        kill(child, SIGKILL);
    }
  }
}

void become_guard() {
  setsid();  // out of reach of Ctrl-C, which is for the host to handle
  prctl(PR_SET_NAME, "ising-keeper");
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  sigset_t signals;
  sigfillset(&signals);  // a signal to the whole job must leave it time to tidy up
  sigprocmask(SIG_BLOCK, &signals, nullptr);
  std::signal(SIGCHLD, SIG_DFL);
  ignore_notices();
}

// The host is told the daemon's process id, or else an errno with a minus sign.
// The lock tells systemd-tmpfiles that the directory is in use, however old its files are.
void make_or_exit(const fs::path& directory, const std::string& hostfile) {
  const bool is_made = mkdir(directory.c_str(), 0700) == 0;
  if (is_made) flock(open(directory.c_str(), O_RDONLY), LOCK_SH);
  if (is_made && (std::ofstream(directory / "hosts") << hostfile).flush().good()) return;
  const pid_t failure = -errno;
  std::error_code ignored;
  if (is_made) fs::remove_all(directory, ignored);
  send(lifeline, &failure, sizeof failure, MSG_NOSIGNAL);
  _exit(1);
}

// Hold nothing of the host's open, or whoever reads its output would wait for the guard too.
[[noreturn]] void keep(DaemonGuard::Charge& charge) {
  dup2(STDERR_FILENO, STDOUT_FILENO);
  if (!charge.helper_asks_user) leave_the_users_streams(charge.directory);
  Children own{fork()};
  if (own.daemon == 0) {
    leave_the_users_streams(charge.directory);
    become_daemon(charge.command);
  }
  own.daemon = std::max(own.daemon, 0);
  send(lifeline, &own.daemon, sizeof own.daemon, MSG_NOSIGNAL);
  if ((own.helper = fork()) == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    charge.helper(own.daemon);
    _exit(0);
  }
  sigset_t signals;
  sigfillset(&signals);
  std::array<pollfd, 2> sources{{{lifeline, POLLIN, 0}, {signalfd(-1, &signals, 0), POLLIN, 0}}};
  for (;;) {
    reap(own);
    if (own.daemon == 0) shutdown(lifeline, SHUT_WR);
    if (own.daemon != 0 && own.helper <= 0) kill(own.daemon, SIGKILL);  // SIGTERM would mean `halt`
    if (poll(sources.data(), sources.size(), -1) < 0) continue;
    signalfd_siginfo signal{};
    if (sources[0].revents != 0 || read(sources[1].fd, &signal, sizeof signal) < 0) break;
  }
  end_descendants(own);
  std::error_code ignored;
  fs::remove_all(charge.directory, ignored);
  _exit(0);
}

}  // namespace

DaemonGuard::DaemonGuard(Charge charge) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) != 0 ||
      (process_ = fork()) < 0) {
    throw std::system_error(errno, std::generic_category(), "cannot start a process for pvmd");
  }
  if (process_ == 0) {
    dup2(ends[1], lifeline);
    closefrom(lifeline + 1);
    become_guard();
    make_or_exit(charge.directory, charge.hostfile);
    keep(charge);
  }
  close(ends[1]);
  lifeline_ = ends[0];
  recv(lifeline_, &daemon_, sizeof daemon_, MSG_WAITALL);
  if (daemon_ >= 0) return;
  release();
  throw std::runtime_error("cannot write pvmd's files in " + printable(charge.directory.string()) +
                           ": " + std::strerror(-daemon_) + "; make room, or set TMPDIR");
}

DaemonGuard::~DaemonGuard() { release(); }

void DaemonGuard::release() const {
  shutdown(lifeline_, SHUT_RDWR);
  close(lifeline_);
  waitpid(process_, nullptr, 0);
}

void DaemonGuard::tell_host(const std::string& news) {
  send(lifeline, news.data(), news.size(), MSG_NOSIGNAL);
}

std::optional<std::string> DaemonGuard::news(int milliseconds) const {
  if (pollfd source{lifeline_, POLLIN, 0}; poll(&source, 1, milliseconds) <= 0) return std::nullopt;
  std::string text(1 << 14, '\0');
  text.resize(std::max<ssize_t>(0, recv(lifeline_, text.data(), text.size(), 0)));
  return text.empty() ? std::nullopt : std::optional(text);
}

bool DaemonGuard::daemon_ended(int milliseconds) const {
  pollfd source{lifeline_, POLLRDHUP, 0};
  return poll(&source, 1, milliseconds) > 0;
}

}  // namespace ising
