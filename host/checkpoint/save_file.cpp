#include "host/checkpoint/save_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <cstring>

#include "common/messages.hpp"
#include "host/support/files.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

constexpr std::int64_t preamble_bytes = 16;  // of a block: the magic, the version and the length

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

void check_possible(bool is_possible) {
  if (!is_possible) damaged("corrupt: its parameters are impossible");
}

SaveFile::SaveFile(int descriptor, std::string place)
    : descriptor_(descriptor), place_(std::move(place)) {
  check(descriptor >= 0);
  if (struct stat status{}; fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode))
    size_ = status.st_size;
}

SaveFile::~SaveFile() { close(descriptor_); }

SaveFile::Pointer SaveFile::open(const std::string& name) {
  const int descriptor = ::open(name.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (descriptor < 0) throw BadValue(std::string(std::strerror(errno)) + "; check the name");
  Pointer file = std::make_shared<SaveFile>(descriptor, name);
  const std::int64_t count = std::min<std::int64_t>(file->size(), 5);
  require(count > 0 && std::ranges::equal(file->read(0, count), magic.substr(0, count)),
          "not a checkpoint of ising-host; give a file that --checkpoint wrote");
  return file;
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
SaveFile::Pointer SaveFile::write(const std::string& name, const Filler& fill, const char* note) {
  const fs::path target =
      note != nullptr ? fs::path(hidden_beside(destination(name), note)) : destination(name);
  const std::string partial = target.string() + ".partial";
  unlink(partial.c_str());
  int descriptor = ::open(target.parent_path().c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
  const bool nameless = descriptor >= 0;
  if (!nameless) descriptor = ::open(partial.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
  try {
    Pointer file = std::make_shared<SaveFile>(descriptor, "the checkpoint " + printable(name));
    if (struct stat old{}; stat(name.c_str(), &old) == 0) take_over_rights(descriptor, old);
    fill(*file);
    file->flush();
    file->check(note != nullptr || fsync(descriptor) == 0);
    const std::string link = fmt::format("/proc/self/fd/{}", descriptor);
    file->check(!nameless ||
                linkat(AT_FDCWD, link.c_str(), AT_FDCWD, partial.c_str(), AT_SYMLINK_FOLLOW) == 0);
    file->check(rename(partial.c_str(), target.c_str()) == 0);
    if (note != nullptr) return file;
    const int folder = ::open(target.parent_path().c_str(), O_RDONLY | O_CLOEXEC);
    fsync(folder);
    close(folder);
    return file;
  } catch (...) {
    unlink(partial.c_str());
    throw;
  }
}

void SaveFile::extend(const Filler& fill, bool to_disk) const {
  const std::int64_t whole = size();
  try {
    fill(*this);
    flush();
    check(!to_disk || fsync(descriptor_) == 0);
  } catch (...) {
    held_.clear();
    if (ftruncate(descriptor_, whole) == 0) lseek(descriptor_, whole, SEEK_SET);
    size_ = lseek(descriptor_, 0, SEEK_CUR);
    throw;
  }
}

bool SaveFile::is_called(const std::string& name) const { return is_open_as(name, descriptor_); }

void SaveFile::check(bool succeeded) const {
  if (succeeded) return;
  const char* cause = std::strerror(errno);
  throw WriteError(
      fmt::format("cannot write {}: {}; make room, or choose another place", place_, cause));
}

void SaveFile::append(std::span<const std::uint8_t> bytes) const {
  constexpr std::size_t most_held = 1 << 16;
  held_.insert(held_.end(), bytes.begin(), bytes.end());
  size_ += std::ssize(bytes);
  if (held_.size() > most_held) flush();
}

void SaveFile::flush() const {
  for (std::span rest(held_); !rest.empty();) {
    const ssize_t written = ::write(descriptor_, rest.data(), rest.size());
    check(written > 0);
    rest = rest.subspan(written);
  }
  held_.clear();
}

Bytes SaveFile::read(std::int64_t offset, std::int64_t count) const {
  if (count > size() - offset) damaged("truncated");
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

void SaveFile::append_block(std::uint32_t version, const Bytes& body) const {
  Bytes block(magic.begin(), magic.end());
  block.reserve(preamble_bytes + body.size() + 4);
  add_word(block, version);
  add_word(block, body.size());
  block.insert(block.end(), body.begin(), body.end());
  add_word(block, checksum(block));
  append(block);
}

SaveFile::Block SaveFile::read_block(std::int64_t offset) const {
  const Bytes block = read(offset, preamble_bytes + read_word(offset + 12));
  const std::int64_t end = offset + std::ssize(block);
  if (checksum(block) != read_word(end)) damaged("corrupt: a record fails its checksum");
  return {std::string(block.begin(), block.begin() + 8), read_word(offset + 8),
          Bytes(block.begin() + preamble_bytes, block.end()), end + 4};
}

void SaveFile::append_lattice(const LatticeSource& lattice) const {
  std::uint64_t sum = 0;
  lattice([&](const Bytes& slices) {
    sum = checksum(slices, sum);
    append(slices);
  });
  Bytes word;
  add_word(word, sum);
  append(word);
  flush();
}

LatticeSource SaveFile::lattice_at(std::int64_t offset, Shape shape) const {
  return [file = shared_from_this(), offset, shape](const auto& take) {
    const std::int64_t most = std::max<std::int64_t>(1, piece_bytes / shape.slice_bytes);
    for (std::int64_t y = 0; y < shape.slices; y += most)
      take(file->read(offset + y * shape.slice_bytes,
                      std::min(most, shape.slices - y) * shape.slice_bytes));
  };
}

std::int64_t SaveFile::check_lattice(std::int64_t offset, Shape shape) const {
  check_possible(shape.slices > 0 && shape.slice_bytes > 0);
  std::uint64_t sum = 0;
  lattice_at(offset, shape)([&](const Bytes& slices) { sum = checksum(slices, sum); });
  offset += shape.slices * shape.slice_bytes;
  if (sum != read_word(offset)) damaged("corrupt: its lattice fails the checksum");
  return offset + 4;
}

}  // namespace ising
