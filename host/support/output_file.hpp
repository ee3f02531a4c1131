// Files that the user asked for. No failure to write goes unreported.
#pragma once

#include <cstdint>
#include <cstdio>
#include <string>
#include <string_view>

namespace ising {

// "-" is standard output, and so is any other name for it.
void write_file(const std::string& name, std::string_view text);

class OutputFile {
 public:
  // It starts empty, or with the first `kept_bytes` of what it has.
  explicit OutputFile(std::string name, std::int64_t kept_bytes = 0);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  void write(std::string_view bytes);

  // Call it when done: the destructor cannot report that the last bytes were lost.
  void flush();

  // The same, and through to the disk.
  void sync();

 private:
  [[noreturn]] void fail();

  std::string name_;
  std::FILE* file_;
  int error_ = 0;  // after one failure nothing more is written, or the file would have a hole
};

}  // namespace ising
