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
  explicit Login(std::vector<std::string> command, bool own_session = false);

  // Ends it, if it still runs.
  ~Login();
  Login(const Login&) = delete;
  Login& operator=(const Login&) = delete;

  // The text goes out as listen() is called.
  void send(std::string_view text) { unsent_ += text; }
  std::size_t bytes_unsent() const { return unsent_.size() - sent_; }

  // Waits a moment for more. False once its standard output has ended.
  bool listen(int milliseconds = 50);
  const std::string& output() const { return texts_[0]; }
  const std::string& errors() const { return texts_[1]; }
  void forget_output(std::size_t bytes) { texts_[0].erase(0, bytes); }

  // Ends its input, and gives it time to exit. Returns its status, or -1 if it has none yet.
  int let_go();

  // All that it prints within that time.
  std::string output_within(double seconds);

 private:
  bool exchange(int milliseconds);

  pid_t process_ = 0;
  int status_ = -1;
  std::array<pollfd, 3> streams_{};  // standard output, error and input
  std::array<std::string, 2> texts_;
  std::string unsent_;
  std::size_t sent_ = 0;
};

}  // namespace ising
