#include "host/cluster/login.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <system_error>
#include <utility>

#include "common/clocks.hpp"
#include "host/support/values.hpp"

namespace ising {

Login::Login(std::vector<std::string> command, bool own_session) {
  std::array<std::array<int, 2>, 3> pipes{};
  bool ready = true;
  for (auto& ends : pipes) ready = ready && pipe2(ends.data(), O_CLOEXEC) == 0;
  if (!ready || (process_ = fork()) < 0)
    throw std::system_error(errno, std::generic_category(), "cannot start a process for the login");
  if (process_ == 0) {
    own_session ? setsid() : setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    for (int stream = 0; stream < 3; ++stream) dup2(pipes[stream][stream == 0 ? 0 : 1], stream);
    execvp(command[0].c_str(), argument_vector(command).data());
    dprintf(STDERR_FILENO, "%s %s: %s\n", cannot_run, command[0].c_str(), std::strerror(errno));
    _exit(127);
  }
  for (const int end : {pipes[0][0], pipes[1][1], pipes[2][1]}) close(end);
  fcntl(pipes[0][1], F_SETFL, O_NONBLOCK);
  streams_ = {{{pipes[1][0], POLLIN, 0}, {pipes[2][0], POLLIN, 0}, {pipes[0][1], POLLOUT, 0}}};
}

Login::~Login() {
  if (process_ > 0) kill(-process_, SIGTERM);
  for (const pollfd& stream : streams_) close(stream.fd);
}

bool Login::exchange(int milliseconds) {
  constexpr std::size_t most_kept = 1 << 18;
  const bool sends = bytes_unsent() > 0;
  if (poll(streams_.data(), sends ? 3 : 2, milliseconds) <= 0) return false;
  if (sends && streams_[2].revents != 0) {
    const ssize_t count = write(streams_[2].fd, unsent_.data() + sent_, bytes_unsent());
    sent_ += count < 0 && errno != EAGAIN ? bytes_unsent() : std::max<ssize_t>(0, count);
    if (bytes_unsent() == 0) {
      std::string().swap(unsent_);
      sent_ = 0;
    }
  }
  for (std::size_t i = 0; i < texts_.size(); ++i) {
    if (streams_[i].revents == 0) continue;
    std::array<char, 4096> buffer{};
    const ssize_t count = read(streams_[i].fd, buffer.data(), buffer.size());
    if (count <= 0) close(std::exchange(streams_[i].fd, -1));
    texts_[i].append(buffer.data(), std::max<ssize_t>(0, count));
    if (texts_[i].size() > most_kept) texts_[i].erase(0, most_kept / 2);
  }
  return true;
}

// Standard error may never end, because ssh's shared connection keeps it.
bool Login::listen(int milliseconds) {
  exchange(milliseconds);
  if (streams_[0].fd >= 0) return true;
  for (int turn = 0; turn < 100 && streams_[1].fd >= 0 && exchange(200);) ++turn;
  return false;
}

int Login::let_go() {
  constexpr double seconds = 5;
  close(std::exchange(streams_[2].fd, -1));
  for (const double end = wall_seconds() + seconds; process_ > 0 && wall_seconds() < end;) {
    int status = 0;
    if (waitpid(process_, &status, WNOHANG) == 0) {
      exchange(2);
      continue;
    }
    process_ = 0;
    status_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  }
  return status_;
}

std::string Login::output_within(double seconds) {
  for (const double end = wall_seconds() + seconds; wall_seconds() < end;) {
    if (listen()) continue;
    let_go();
    break;
  }
  return output();
}

}  // namespace ising
