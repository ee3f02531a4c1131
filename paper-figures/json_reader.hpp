// Values out of ising-host's JSON summary, by paths like "workers/0/rows".
#pragma once

#include <memory>
#include <string>

namespace ising {

class JsonReader {
 public:
  explicit JsonReader(const std::string& json);

  double number(const std::string& path) const;
  std::size_t size(const std::string& path) const;

  // A string without its quotes; anything else as JSON, so that it can be compared exactly.
  std::string text(const std::string& path) const;

 private:
  struct Tree;  // keeps a slow header out of every file but one
  std::shared_ptr<const Tree> tree_;
};

}  // namespace ising
