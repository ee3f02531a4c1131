#include "host/checkpoint/save_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <cstring>

#include "host/support/exit_status.hpp"
#include "host/support/one_writer.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

constexpr std::int64_t preamble_bytes = 16;  // of a block: the magic, the version and the length
constexpr std::int64_t most_body_bytes = 1 << 20;

void add_word(Bytes& bytes, std::uint64_t word) {
  for (int shift = 0; shift < 32; shift += 8)
    bytes.push_back(static_cast<std::uint8_t>(word >> shift));
}

// Without the old group, that group's rights would go to another. Some file systems have no modes.
void take_over_rights(int descriptor, const struct stat& old) {
  const bool same_group = fchown(descriptor, old.st_uid, old.st_gid) == 0 ||
                          fchown(descriptor, static_cast<uid_t>(-1), old.st_gid) == 0;
  fchmod(descriptor, old.st_mode & (same_group ? 0777 : 0707));
}

}  // namespace

std::uint64_t checksum(std::span<const std::uint8_t> bytes, std::uint64_t so_far) {
  return crc32_z(so_far, bytes.data(), bytes.size());
}

void damaged(const std::string& how) {
  throw BadValue("the checkpoint is " + how + "; use an older copy, or start the run again");
}

SaveFile::SaveFile(int descriptor, std::string place)
    : descriptor_(descriptor), place_(std::move(place)) {
  check(descriptor >= 0);
}

SaveFile::~SaveFile() { close(descriptor_); }

SaveFile::Pointer SaveFile::open(const std::string& name) {
  const int descriptor = ::open(name.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (descriptor < 0) throw BadValue(std::string(std::strerror(errno)) + "; check the name");
  return std::make_shared<SaveFile>(descriptor, name);
}

// Not /tmp by choice, because that is often memory.
SaveFile::Pointer SaveFile::nameless() {
  const char* chosen = std::getenv("TMPDIR");
  int descriptor = -1;
  std::string directory;
  for (const char* candidate : {chosen, "/var/tmp", "/tmp"}) {
    if (candidate == nullptr || descriptor >= 0) continue;
    directory = candidate;
    descriptor = open_nameless(directory);
  }
  return std::make_shared<SaveFile>(descriptor,
                                    "a recovery save in " + printable(directory) + " (TMPDIR)");
}

// Where the file system allows, the new file has no name at all until it is whole, so that a kill
// leaves nothing behind.
SaveFile::Pointer SaveFile::write(const std::string& name,
                                  const std::function<void(const Pointer&)>& fill) {
  const fs::path target = destination(name);
  const std::string partial = target.string() + ".partial";
  unlink(partial.c_str());
  int descriptor = ::open(target.parent_path().c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
  const bool nameless = descriptor >= 0;
  if (!nameless) descriptor = ::open(partial.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
  try {
    Pointer file = std::make_shared<SaveFile>(descriptor, "the checkpoint " + printable(name));
    if (struct stat old{}; stat(target.c_str(), &old) == 0) take_over_rights(descriptor, old);
    fill(file);
    mark_as_ours(descriptor);
    file->check(fsync(descriptor) == 0);
    const std::string link = fmt::format("/proc/self/fd/{}", descriptor);
    file->check(!nameless ||
                linkat(AT_FDCWD, link.c_str(), AT_FDCWD, partial.c_str(), AT_SYMLINK_FOLLOW) == 0);
    file->check(rename(partial.c_str(), target.c_str()) == 0);
    const int folder = ::open(target.parent_path().c_str(), O_RDONLY | O_CLOEXEC);
    fsync(folder);
    close(folder);
    return file;
  } catch (...) {
    unlink(partial.c_str());
    throw;
  }
}

void SaveFile::extend(const std::function<void()>& fill, bool to_disk) const {
  const std::int64_t whole = size();
  try {
    fill();
    check(!to_disk || fsync(descriptor_) == 0);
  } catch (...) {
    if (ftruncate(descriptor_, whole) == 0) lseek(descriptor_, whole, SEEK_SET);
    throw;
  }
}

std::int64_t SaveFile::size() const {
  struct stat status {};
  return fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode) ? status.st_size : 0;
}

bool SaveFile::is_called(const std::string& name) const { return is_open_as(name, descriptor_); }

// A file that ends within the magic counts, so that it is called truncated.
bool SaveFile::begins_with(std::string_view magic) const {
  if (size() == 0) return false;
  const Bytes start = read(0, std::min(size(), std::ssize(magic)));
  return magic.starts_with(std::string(start.begin(), start.end()));
}

void SaveFile::check(bool succeeded) const {
  if (succeeded) return;
  const char* cause = std::strerror(errno);
  throw WriteError(
      fmt::format("cannot write {}: {}; make room, or choose another place", place_, cause));
}

void SaveFile::append(std::span<const std::uint8_t> bytes) const {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    check(written > 0);
    bytes = bytes.subspan(written);
  }
}

void SaveFile::append_word(std::uint64_t word) const {
  Bytes bytes;
  add_word(bytes, word);
  append(bytes);
}

Bytes SaveFile::read(std::int64_t offset, std::int64_t count) const {
  Bytes bytes(count);
  if (pread(descriptor_, bytes.data(), bytes.size(), offset) != count) damaged("truncated");
  return bytes;
}

std::uint32_t SaveFile::read_word(std::int64_t offset) const {
  const Bytes bytes = read(offset, 4);
  std::uint32_t word = 0;
  for (std::size_t i = 0; i < 4; ++i) word |= std::uint32_t{bytes[i]} << 8 * i;
  return word;
}

void SaveFile::append_block(std::string_view magic, std::uint32_t version,
                            const Bytes& body) const {
  Bytes block(magic.begin(), magic.end());
  block.reserve(preamble_bytes + body.size() + 4);
  add_word(block, version);
  add_word(block, body.size());
  block.insert(block.end(), body.begin(), body.end());
  add_word(block, checksum(block));
  append(block);
}

SaveFile::Block SaveFile::read_block(std::int64_t offset, std::string_view magic,
                                     std::uint32_t newest_version) const {
  const std::uint32_t version = read_word(offset + 8);
  if (version > newest_version) {
    throw BadValue(fmt::format(
        "the checkpoint has format {}, and this release reads up to {}; use a newer one", version,
        newest_version));
  }
  const std::int64_t body_bytes = read_word(offset + 12);
  if (body_bytes > most_body_bytes) damaged("corrupt: its header is too long");
  const Bytes block = read(offset, preamble_bytes + body_bytes);
  const std::int64_t end = offset + std::ssize(block);
  if (checksum(block) != read_word(end) || !std::equal(magic.begin(), magic.end(), block.begin()))
    damaged("corrupt: its header fails the checksum");
  return {version, Bytes(block.begin() + preamble_bytes, block.end()), end + 4};
}

bool write_rescue(const std::function<void(const std::string&)>& write) {
  for (const std::string& folder : {std::string("."), environment("TMPDIR", "/var/tmp")}) {
    std::error_code error;
    fs::path name;
    for (int number = getpid(); name.empty() || fs::exists(name, error); ++number)
      name = destination(fs::path(folder) / fmt::format("ising-rescue-{}.checkpoint", number));
    try {
      write(name);
      return true;
    } catch (const WriteError& failure) {
      say(failure.what());
    }
  }
  return false;
}

}  // namespace ising
