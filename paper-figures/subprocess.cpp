#include "paper-figures/subprocess.hpp"

#include <fcntl.h>
#include <grp.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <csignal>
#include <cstring>
#include <sstream>
#include <stdexcept>
#include <utility>

#include "host/support/values.hpp"

namespace ising {
namespace {

int memory_file() {
  const int file = memfd_create("output", MFD_CLOEXEC);
  fcntl(file, F_SETFL, O_APPEND);
  return file;
}

std::string contents(int file) {
  std::string text(lseek(file, 0, SEEK_END), '\0');
  text.resize(std::max<ssize_t>(0, pread(file, text.data(), text.size(), 0)));
  return text;
}

[[noreturn]] void become(Command command) {
  for (const auto& [name, value] : command.environment) {
    value.empty() ? unsetenv(name.c_str()) : setenv(name.c_str(), value.c_str(), 1);
  }
  const std::vector<char*> arguments = argument_vector(command.words);
  const auto user = command.user;
  if (chdir(command.directory.c_str()) == 0 &&
      (!user || (setgroups(0, nullptr) == 0 && setgid(*user) == 0 && setuid(*user) == 0))) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    execvp(arguments[0], arguments.data());
  }
  dprintf(STDERR_FILENO, "cannot run %s: %s\n", arguments[0], std::strerror(errno));
  _exit(127);
}

}  // namespace

Words operator+(Words words, const Words& more) {
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

Words words(const std::string& line) {
  Words words;
  std::istringstream stream(line);
  for (std::string word; stream >> word;) words.push_back(word);
  return words;
}

std::string sibling_program(const std::string& name) {
  return std::filesystem::read_symlink("/proc/self/exe").replace_filename(name);
}

Subprocess::Subprocess(const Command& command)
    : name_(shell_line(command.words)), output_(memory_file()), errors_(memory_file()) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0 || (id_ = fork()) < 0) {
    throw std::runtime_error("cannot start " + name_ + ": " + std::strerror(errno));
  }
  if (id_ == 0) {
    dup2(ends[0], STDIN_FILENO);
    dup2(output_, STDOUT_FILENO);
    dup2(errors_, STDERR_FILENO);
    become(command);
  }
  close(ends[0]);
  input_ = ends[1];
}

Subprocess::~Subprocess() {
  if (running()) {
    signal(SIGKILL);
    waitpid(id_, nullptr, 0);
  }
  for (const int file : {input_, output_, errors_}) close(file);
}

void Subprocess::type(const std::string& input) const {
  send(input_, input.data(), input.size(), MSG_NOSIGNAL);
}

void Subprocess::signal(int number) const {
  if (!status_) kill(id_, number);
}

std::string Subprocess::output() const { return contents(output_); }
std::string Subprocess::errors() const { return contents(errors_); }

bool Subprocess::running() {
  if (int status = 0; !status_ && waitpid(id_, &status, WNOHANG) == id_) {
    status_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  }
  return !status_;
}

Outcome Subprocess::wait(double seconds) {
  shutdown(input_, SHUT_WR);
  const auto now = std::chrono::steady_clock::now;
  const auto deadline = now() + std::chrono::duration<double>(seconds);
  // Sleeping until the child ends keeps this process out of the way of what is being timed.
  pollfd end{static_cast<int>(syscall(SYS_pidfd_open, id_, 0)), POLLIN, 0};
  while (running() && now() < deadline) poll(&end, 1, end.fd < 0 ? 10 : 500);
  close(end.fd);
  if (!status_) throw std::runtime_error(name_ + " did not end in time; it said:\n" + errors());
  return {*status_, output(), errors()};
}

}  // namespace ising
