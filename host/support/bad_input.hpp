// Faults in what the user asked for. They end the program with status 2, before anything starts.
#pragma once

#include <exception>
#include <string>
#include <utility>
#include <vector>

namespace ising {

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

}  // namespace ising
