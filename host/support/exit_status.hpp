// How the programs end.
#pragma once

#include <exception>
#include <functional>
#include <string>
#include <utility>
#include <vector>

namespace ising {

constexpr int exit_finished = 0;
constexpr int exit_failed = 1;
constexpr int exit_bad_input = 2;
constexpr int exit_stopped = 3;

// Faults in what the user asked for end the program with status 2, before anything starts.
// Each names a cause and a cure.
using Faults = std::vector<std::string>;

class BadInput : public std::exception {
 public:
  explicit BadInput(Faults faults) : faults_(std::move(faults)) {}
  explicit BadInput(std::string fault) : faults_{std::move(fault)} {}

  const Faults& faults() const { return faults_; }
  const char* what() const noexcept override { return faults_.front().c_str(); }

 private:
  Faults faults_;
};

inline void refuse_if_any(Faults faults) {
  if (!faults.empty()) throw BadInput(std::move(faults));
}

// Thrown after a stop signal where there are no results to stop for.
class Interrupted {};

// One line on standard error, after the program's name.
void say(const std::string& text);

// Runs `program`, and turns what it throws into messages and a status.
int exit_status_of(const std::function<int()>& program, const char* if_interrupted);

}  // namespace ising
