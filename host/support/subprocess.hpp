// Another program, run without a shell and with what it prints kept. It cannot outlive this one.
#pragma once

#include <poll.h>
#include <sys/types.h>

#include <array>
#include <filesystem>
#include <map>
#include <optional>

#include "host/support/values.hpp"

namespace ising {

struct Command {
  // A process group of its own is out of reach of Ctrl-C, and gets its signals as a whole. One that
  // is `in_front` keeps this process's standard streams.
  enum Place { with_us, own_group, in_front };

  Words words;
  std::map<std::string, std::string> environment = {};  // changes; an empty value unsets
  std::filesystem::path directory = ".";
  std::optional<uid_t> user = {};
  Place place = with_us;
};

struct Outcome {
  int status = 0;  // 128 + the number of a fatal signal
  std::string output;
  std::string errors;
};

class Subprocess {
 public:
  // How the errors of a program that does not start begin.
  static constexpr const char* cannot_run = "cannot run";

  explicit Subprocess(Command command);
  ~Subprocess();
  Subprocess(const Subprocess&) = delete;
  Subprocess& operator=(const Subprocess&) = delete;

  pid_t id() const { return id_; }
  void signal(int number) const;

  // What does not go out at once does so as listen() is called.
  void type(std::string_view input);
  std::size_t bytes_unsent() const { return unsent_.size() - sent_; }
  void end_input() const;

  // For poll(): listen() has something to do when one of these is ready.
  std::array<pollfd, 2> streams() const;

  // Waits a moment for more of its standard output. False once that has ended.
  bool listen(int milliseconds = 50);
  const std::string& output() const { return output_; }
  void forget_output(std::size_t bytes) { output_.erase(0, bytes); }
  std::string errors() const;

  bool running();

  // Ends its input, and gives it that time to exit. The status is -1 if it has not.
  Outcome let_go(double seconds);

  // The same, but throws when the time is up.
  Outcome wait(double seconds);

 private:
  void send();

  std::string name_;
  bool leads_group_;
  pid_t id_ = 0;
  int status_ = -1;
  int input_ = -1;
  int pipe_ = -1;  // its standard output
  int errors_;     // a file in memory, because ssh's shared connection would keep a pipe open
  std::string output_;
  std::string unsent_;
  std::size_t sent_ = 0;
};

// A program that is installed beside the running one.
inline std::string sibling_program(const std::string& name) {
  return std::filesystem::read_symlink("/proc/self/exe").replace_filename(name);
}

}  // namespace ising
