// One run of ssh, or of whatever stands in for it, and what it prints.
#pragma once

#include <poll.h>
#include <sys/types.h>

#include <array>
#include <string>
#include <vector>

namespace ising {

class Login {
 public:
  static constexpr const char* cannot_run = "cannot run the remote shell";

  // With a session of its own, what it leaves running is out of the daemon guard's reach.
  Login(std::vector<std::string> command, const std::string& input, bool own_session);

  // Ends it, if it still runs.
  ~Login();
  Login(const Login&) = delete;
  Login& operator=(const Login&) = delete;

  // Waits a moment for more. False once its standard output has ended.
  bool listen();
  const std::string& output() const { return texts_[0]; }
  std::string said() const { return texts_[0] + "\n" + texts_[1]; }

  // Ends its input, which sends a daemon into the background, and gives it time to exit.
  void let_go();

 private:
  bool read_more(int milliseconds);

  pid_t process_ = 0;
  int input_ = -1;
  std::array<pollfd, 2> streams_{};  // standard output and error
  std::array<std::string, 2> texts_;
};

}  // namespace ising
