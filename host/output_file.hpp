// Files that the user asked for. No failure to write goes unreported.
#pragma once

#include <cstdio>
#include <string>
#include <string_view>

#include "host/bad_input.hpp"
#include "host/settings.hpp"

namespace ising {

// Finds the outputs that could not be written, or that share a file. It changes no file.
void check_outputs(const Outputs& outputs, Faults& faults);

class OutputFile {
 public:
  // "-" is standard output.
  explicit OutputFile(std::string name);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  void write(std::string_view bytes);

  // Call it when done: the destructor cannot report that the last bytes were lost.
  void flush();

 private:
  [[noreturn]] void fail() const;

  std::string name_;
  std::FILE* file_;
};

}  // namespace ising
