#include "host/support/output_file.hpp"

#include <fmt/format.h>
#include <poll.h>
#include <unistd.h>
#include <zlib.h>

#include <cstring>
#include <filesystem>
#include <stdexcept>
#include <utility>

#include "host/support/files.hpp"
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

void Extent::add(std::string_view more) {
  bytes += std::ssize(more);
  checksum = crc32_z(checksum, reinterpret_cast<const Bytef*>(more.data()), more.size());
}

std::string keep_copy(const std::string& name) {
  const std::filesystem::path file = name;
  std::string copy = unused_name(file.parent_path() / file.stem() += ".old-", file.extension());
  std::filesystem::copy_file(name, copy);
  OutputFile(copy, {static_cast<std::int64_t>(std::filesystem::file_size(copy))}).sync();
  return copy;
}

// The lock is for a run that names the file by a hard link.
OutputFile::OutputFile(std::string name, Extent kept)
    : name_(std::move(name)),
      file_(name_ == "-" || is_open_as(name_, STDOUT_FILENO) ? stdout
                                                             : std::fopen(name_.c_str(), "abe")),
      written_(kept) {
  if (file_ == nullptr) fail();
  if (file_ == stdout || !is_plain_file(name_)) return;
  lock(fileno(file_));
  if (ftruncate(fileno(file_), kept.bytes) != 0) fail();
}

OutputFile::~OutputFile() {
  if (file_ != stdout) std::fclose(file_);
}

void OutputFile::write(std::string_view bytes) {
  if (error_ != 0 || std::fwrite(bytes.data(), 1, bytes.size(), file_) != bytes.size()) fail();
  if (!bytes.empty()) written_.add(bytes);
}

void OutputFile::flush() {
  if (error_ != 0 || std::fflush(file_) != 0) fail();
}

void OutputFile::sync() {
  flush();
  if (fsync(fileno(file_)) != 0 && errno != EINVAL) fail();  // a pipe has no disk
}

// NFS reports a full quota only when a descriptor is closed. Any will do, so the file itself stays
// open and locked.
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
