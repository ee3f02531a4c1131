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

// The first so many bytes of a file, as a checkpoint records them.
struct Extent {
  std::int64_t bytes = 0;
  std::uint64_t checksum = 0;

  void add(std::string_view more);
  bool operator==(const Extent&) const = default;
};

// Copies t.csv to t.old-1.csv, or to the next free number, and returns that name.
std::string keep_copy(const std::string& name);

class OutputFile {
 public:
  // It starts empty, or with that much of what it has.
  explicit OutputFile(std::string name, Extent kept = {});
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  const std::string& name() const { return name_; }
  const Extent& written() const { return written_; }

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
  Extent written_;
  int error_ = 0;  // after one failure nothing more is written, or the file would have a hole
};

}  // namespace ising
