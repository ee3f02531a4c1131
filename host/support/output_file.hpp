// Files that the user asked for. No failure to write goes unreported.
#pragma once

#include <cstdint>
#include <cstdio>
#include <string>
#include <string_view>

namespace ising {

// "-" is standard output, and so is any other name for it.
void write_file(const std::string& name, std::string_view text);

// Whether standard output is a pipe that nobody reads any more, as after `| head`.
bool reader_is_gone();

class OutputFile {
 public:
  // It starts empty, or with the first `kept_bytes` of what it has.
  explicit OutputFile(std::string name, std::int64_t kept_bytes = 0);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  void write(std::string_view bytes);
  void flush();

  // The same, and through to the disk.
  void sync();

  // Call it when done: the destructor cannot report that the last bytes were lost.
  void finish();

 private:
  [[noreturn]] void fail();

  std::string name_;
  std::FILE* file_;
  int error_ = 0;  // after one failure nothing more is written, or the file would have a hole
};

}  // namespace ising
