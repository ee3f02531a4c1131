#include "host/support/output_file.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>
#include <stdexcept>
#include <utility>

#include "host/support/one_writer.hpp"
#include "host/support/values.hpp"

namespace ising {

void write_file(const std::string& name, std::string_view text) {
  OutputFile file(name);
  file.write(text);
  file.flush();
}

OutputFile::OutputFile(std::string name, std::int64_t kept_bytes)
    : name_(std::move(name)),
      file_(name_ == "-" || is_open_as(name_, STDOUT_FILENO)
                ? stdout
                : std::fopen(name_.c_str(), kept_bytes > 0 ? "abe" : "wbe")) {
  if (file_ == nullptr) fail();
  if (file_ != stdout) mark_as_ours(fileno(file_));
  if (kept_bytes == 0) return;
  std::filesystem::resize_file(name_, kept_bytes);
  std::fseek(file_, 0, SEEK_END);
}

OutputFile::~OutputFile() {
  if (file_ != stdout) std::fclose(file_);
}

void OutputFile::write(std::string_view bytes) {
  if (error_ != 0 || std::fwrite(bytes.data(), 1, bytes.size(), file_) != bytes.size()) fail();
}

void OutputFile::flush() {
  if (error_ != 0 || std::fflush(file_) != 0) fail();
}

void OutputFile::sync() {
  flush();
  if (fsync(fileno(file_)) != 0 && errno != EINVAL) fail();  // a pipe has no disk
}

void OutputFile::fail() {
  if (error_ == 0) error_ = errno;
  const char* cause = std::strerror(error_);
  throw std::runtime_error(fmt::format("cannot write {}: {}; make room, or choose another place",
                                       name_ == "-" ? "standard output" : printable(name_), cause));
}

}  // namespace ising
