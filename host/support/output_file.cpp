#include "host/support/output_file.hpp"

#include <fmt/format.h>
#include <poll.h>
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
  file.finish();
}

bool reader_is_gone() {
  pollfd output{STDOUT_FILENO, 0, 0};
  return poll(&output, 1, 0) > 0 && (output.revents & POLLERR) != 0;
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

// NFS reports a full quota only when a descriptor is closed. Any will do, so the file itself stays
// open and marked as ours.
void OutputFile::finish() {
  flush();
  const int copy = dup(fileno(file_));
  if (copy < 0 || close(copy) != 0) fail();
}

void OutputFile::fail() {
  if (error_ == 0) error_ = errno;
  throw std::runtime_error(fmt::format(
      "cannot write {}: {}", name_ == "-" ? "standard output" : printable(name_),
      error_ == EPIPE
          ? "the program that read it has ended; write to a file to keep all of it"
          : std::strerror(error_) + std::string("; make room, or choose another place")));
}

}  // namespace ising
