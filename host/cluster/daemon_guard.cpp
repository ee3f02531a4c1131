#include "host/cluster/daemon_guard.hpp"

#include <fcntl.h>
#include <poll.h>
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

[[noreturn]] void become_daemon(std::vector<std::string>& command) {
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  ignore_notices();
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

// Collects the children that have ended, noting whether `daemon` was one. False if none are left.
bool reap(pid_t& daemon) {
  for (;;) {
    const pid_t child = waitpid(-1, nullptr, WNOHANG);
    if (child <= 0) return child == 0;
    if (child == daemon) daemon = 0;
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
void end_descendants(pid_t daemon) {
  if (daemon != 0) kill(daemon, SIGTERM);
  const double deadline = wall_seconds() + grace_seconds;
  while (reap(daemon)) {
    usleep(1000);
    if (!reap(daemon)) return;
    const std::vector<pid_t> children = children_in_our_session();
    if (children.empty()) return;
    if (wall_seconds() < deadline) continue;
    for (const pid_t child : children) kill(child, SIGKILL);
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
}

// The host is told the daemon's process id, or else an errno with a minus sign.
void make_or_exit(const fs::path& directory, const std::function<bool()>& furnish) {
  const bool is_made = mkdir(directory.c_str(), 0700) == 0;
  if (is_made && furnish()) return;
  const pid_t failure = -errno;
  std::error_code ignored;
  if (is_made) fs::remove_all(directory, ignored);
  send(lifeline, &failure, sizeof failure, MSG_NOSIGNAL);
  _exit(1);
}

[[noreturn]] void keep(const fs::path& directory, std::vector<std::string>& command) {
  sigset_t signals;
  sigfillset(&signals);
  pid_t daemon = fork();  // 0 once it is gone
  if (daemon == 0) become_daemon(command);
  daemon = std::max(daemon, 0);
  send(lifeline, &daemon, sizeof daemon, MSG_NOSIGNAL);
  std::array<pollfd, 2> sources{{{lifeline, POLLIN, 0}, {signalfd(-1, &signals, 0), POLLIN, 0}}};
  for (;;) {
    reap(daemon);
    if (daemon == 0) shutdown(lifeline, SHUT_WR);
    if (poll(sources.data(), sources.size(), -1) < 0) continue;
    signalfd_siginfo signal{};
    if (sources[0].revents != 0 || read(sources[1].fd, &signal, sizeof signal) < 0) break;
  }
  end_descendants(daemon);
  for (int attempt = 0; attempt < 20; ++attempt) {  // sessions may be tidying up in it too
    std::error_code error;
    fs::remove_all(directory, error);
    if (!fs::exists(directory, error)) break;
    usleep(5000);
  }
  _exit(0);
}

}  // namespace

DaemonGuard::DaemonGuard(const fs::path& directory, const std::function<bool()>& furnish,
                         std::vector<std::string> command, bool interactive) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0 ||
      (process_ = fork()) < 0) {
    throw std::system_error(errno, std::generic_category(), "cannot start a process for pvmd");
  }
  if (process_ == 0) {
    // Hold nothing of the host's open, or whoever reads its output would wait for the guard too.
    dup2(ends[1], lifeline);
    closefrom(lifeline + 1);
    become_guard();
    make_or_exit(directory, furnish);
    if (!interactive) {
      dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
      dup2(open((directory / "output").c_str(), O_WRONLY | O_CREAT, 0600), STDERR_FILENO);
    }
    dup2(STDERR_FILENO, STDOUT_FILENO);
    keep(directory, command);
  }
  close(ends[1]);
  lifeline_ = ends[0];
  recv(lifeline_, &daemon_, sizeof daemon_, MSG_WAITALL);
  if (daemon_ >= 0) return;
  release();
  throw std::runtime_error("cannot write pvmd's files in " + printable(directory.string()) + ": " +
                           std::strerror(-daemon_) + "; make room, or set TMPDIR");
}

DaemonGuard::~DaemonGuard() { release(); }

void DaemonGuard::release() const {
  shutdown(lifeline_, SHUT_RDWR);
  close(lifeline_);
  waitpid(process_, nullptr, 0);
}

bool DaemonGuard::daemon_ended(int milliseconds) const {
  pollfd source{lifeline_, POLLIN, 0};
  return poll(&source, 1, milliseconds) > 0;
}

}  // namespace ising
