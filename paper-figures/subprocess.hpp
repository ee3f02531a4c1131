// Another program, run without a shell and with its output kept. It cannot outlive this one.
// The figure driver, the benchmarks and the tests all run ising-host through it.
#pragma once

#include <sys/types.h>

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace ising {

using Words = std::vector<std::string>;

Words operator+(Words words, const Words& more);

// Splits at spaces: for fixed options, never for users' text.
Words words(const std::string& line);

// A program that is installed beside the running one.
std::string sibling_program(const std::string& name);

struct Command {
  Words words;
  std::map<std::string, std::string> environment = {};  // changes; an empty value unsets
  std::filesystem::path directory = ".";
  std::optional<uid_t> user = {};
};

struct Outcome {
  int status = 0;  // 128 + the number of a fatal signal
  std::string output;
  std::string errors;
};

class Subprocess {
 public:
  explicit Subprocess(const Command& command);
  ~Subprocess();
  Subprocess(const Subprocess&) = delete;
  Subprocess& operator=(const Subprocess&) = delete;

  pid_t id() const { return id_; }
  void type(const std::string& input) const;
  void signal(int number) const;

  // So far.
  std::string output() const;
  std::string errors() const;
  bool running();

  // Ends its input and waits for it. Throws when the time is up.
  Outcome wait(double seconds);

 private:
  std::string name_;
  int input_ = -1;
  int output_;
  int errors_;
  pid_t id_ = 0;
  std::optional<int> status_;
};

}  // namespace ising
