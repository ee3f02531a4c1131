#include "host/support/subprocess.hpp"

#include <fcntl.h>
#include <grp.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <utility>

#include "common/clocks.hpp"

namespace ising {
namespace {

constexpr std::int64_t most_kept = 64 << 20;  // bytes of a stream: a login may chatter without end

[[noreturn]] void become(Command& command) {
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  if (command.place == Command::own_group) setpgid(0, 0);
  for (const auto& [name, value] : command.environment)
    value.empty() ? unsetenv(name.c_str()) : setenv(name.c_str(), value.c_str(), 1);
  closefrom(3);
  const auto user = command.user;
  if (chdir(command.directory.c_str()) == 0 &&
      (!user || (setgroups(0, nullptr) == 0 && setgid(*user) == 0 && setuid(*user) == 0))) {
    prctl(PR_SET_PDEATHSIG, command.place == Command::own_group ? SIGTERM : SIGKILL);
    execvp(command.words[0].c_str(), argument_vector(command.words).data());
  }
  dprintf(STDERR_FILENO, "%s %s: %s\n", Subprocess::cannot_run, command.words[0].c_str(),
          std::strerror(errno));
  _exit(127);
}

}  // namespace

Subprocess::Subprocess(Command command)
    : name_(shell_line(command.words)),
      leads_group_(command.place == Command::own_group),
      errors_(memfd_create("errors", MFD_CLOEXEC)) {
  std::signal(SIGCHLD, SIG_DFL);  // or there would be no status to wait for
  std::array<int, 2> in{};        // a socket, which can be written to without a SIGPIPE
  std::array<int, 2> out{};
  if (fcntl(errors_, F_SETFL, O_APPEND) != 0 || pipe2(out.data(), O_CLOEXEC) != 0 ||
      socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, in.data()) != 0 || (id_ = fork()) < 0)
    throw std::runtime_error("cannot start " + name_ + ": " + std::strerror(errno));
  if (id_ == 0) {
    for (int number = 0; const int stream : {in[0], out[1], errors_}) {
      if (command.place != Command::in_front) dup2(stream, number++);
    }
    become(command);
  }
  for (const int theirs : {in[0], out[1]}) close(theirs);
  input_ = in[1];
  pipe_ = out[0];
}

Subprocess::~Subprocess() {
  if (status_ < 0 && leads_group_) kill(-id_, SIGTERM);
  if (status_ < 0 && !leads_group_ && kill(id_, SIGKILL) == 0) waitpid(id_, nullptr, 0);
  for (const int file : {input_, pipe_, errors_}) close(file);
}

void Subprocess::signal(int number) const {
  if (status_ < 0) kill(leads_group_ ? -id_ : id_, number);
}

void Subprocess::type(std::string_view input) {
  unsent_ += input;
  send();
}

void Subprocess::send() {
  const ssize_t count =
      ::send(input_, &unsent_[sent_], bytes_unsent(), MSG_NOSIGNAL | MSG_DONTWAIT);
  sent_ += count < 0 && errno != EAGAIN ? bytes_unsent() : std::max<ssize_t>(0, count);
  if (bytes_unsent() > 0) return;
  std::string().swap(unsent_);
  sent_ = 0;
}

void Subprocess::end_input() const { shutdown(input_, SHUT_WR); }

std::array<pollfd, 2> Subprocess::streams() const {
  return {{{pipe_, POLLIN, 0}, {bytes_unsent() > 0 ? input_ : -1, POLLOUT, 0}}};
}

bool Subprocess::listen(int milliseconds) {
  std::array<pollfd, 2> streams = this->streams();
  poll(streams.data(), streams.size(), milliseconds);
  if (streams[1].revents != 0) send();
  if (streams[0].revents != 0) {
    std::array<char, 1 << 16> buffer;  // all that a pipe holds
    const ssize_t count = read(pipe_, buffer.data(), buffer.size());
    if (count <= 0) close(std::exchange(pipe_, -1));
    output_.append(buffer.data(), std::max<ssize_t>(0, count));
  }
  if (std::ssize(output_) > most_kept) forget_output(most_kept / 2);
  if (lseek(errors_, 0, SEEK_END) > most_kept) std::ignore = ftruncate(errors_, 0);
  return pipe_ >= 0;
}

std::string Subprocess::errors() const {
  std::string text(lseek(errors_, 0, SEEK_END), '\0');
  text.resize(std::max<ssize_t>(0, pread(errors_, text.data(), text.size(), 0)));
  return text;
}

bool Subprocess::running() {
  if (int status = 0; status_ < 0 && waitpid(id_, &status, WNOHANG) == id_)
    status_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  return status_ < 0;
}

// The end of its output wakes this process, which so keeps out of the way of what is being timed.
Outcome Subprocess::let_go(double seconds) {
  for (const double end = wall_seconds() + seconds; running() && wall_seconds() < end;) {
    if (bytes_unsent() == 0) end_input();
    listen(pipe_ >= 0 ? 100 : 1);
  }
  listen(0);
  return {status_, output_, errors()};
}

Outcome Subprocess::wait(double seconds) {
  Outcome outcome = let_go(seconds);
  if (status_ < 0) throw std::runtime_error(name_ + " did not end in time; it said:\n" + errors());
  return outcome;
}

}  // namespace ising
