#include "host/checkpoint/checkpoint_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <cstring>
#include <filesystem>

#include "common/messages.hpp"
#include "host/support/one_writer.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view magic = "PVMISING";
constexpr std::int64_t preamble_bytes = 16;  // the magic, the version and the header's length
constexpr std::int64_t most_header_bytes = 1 << 20;

void append_word(Bytes& bytes, std::uint64_t word) {
  for (int shift = 0; shift < 32; shift += 8)
    bytes.push_back(static_cast<std::uint8_t>(word >> shift));
}

std::uint32_t word_at(const Bytes& bytes, std::size_t at) {
  std::uint32_t word = 0;
  for (std::size_t i = 0; i < 4; ++i) word |= std::uint32_t{bytes[at + i]} << 8 * i;
  return word;
}

std::uint64_t checksum(std::span<const std::uint8_t> bytes, std::uint64_t so_far = 0) {
  return crc32_z(so_far, bytes.data(), bytes.size());
}

[[noreturn]] void damaged(const std::string& how) {
  throw BadValue("the checkpoint is " + how + "; use an older copy, or start the run again");
}

}  // namespace

class Checkpoint::File {
 public:
  // `place` is for messages.
  File(int descriptor, std::string place) : descriptor_(descriptor), place_(std::move(place)) {}
  ~File() { close(descriptor_); }
  File(const File&) = delete;
  File& operator=(const File&) = delete;

  int descriptor() const { return descriptor_; }

  struct stat status() const {
    struct stat status {};
    fstat(descriptor_, &status);
    return status;
  }

  void check(bool succeeded) const {
    if (succeeded) return;
    const char* cause = std::strerror(errno);
    throw WriteError(
        fmt::format("cannot write {}: {}; make room, or choose another place", place_, cause));
  }

  void append(std::span<const std::uint8_t> bytes) const {
    while (!bytes.empty()) {
      const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
      check(written > 0);
      bytes = bytes.subspan(written);
    }
  }

  Bytes read(std::int64_t offset, std::int64_t count) const {
    Bytes bytes(count);
    if (pread(descriptor_, bytes.data(), bytes.size(), offset) != count) damaged("truncated");
    return bytes;
  }

 private:
  int descriptor_;
  std::string place_;
};

Checkpoint Checkpoint::open(const std::string& name) {
  Checkpoint checkpoint(name);
  checkpoint.check_lattice();
  return checkpoint;
}

std::optional<CheckpointHeader> Checkpoint::header_of(const std::string& name) {
  try {
    return Checkpoint(name).header();
  } catch (const BadValue&) {
    return std::nullopt;
  }
}

Checkpoint::Checkpoint(const std::string& name) {
  const int descriptor = ::open(name.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (descriptor < 0) throw BadValue(std::string(std::strerror(errno)) + "; check the name");
  file_ = std::make_shared<File>(descriptor, name);
  const std::int64_t size = S_ISREG(file_->status().st_mode) ? file_->status().st_size : 0;
  const Bytes start = size > 0 ? file_->read(0, std::min(size, std::ssize(magic))) : Bytes();
  if (size == 0 || !magic.starts_with(std::string(start.begin(), start.end()))) {
    throw BadValue("not a checkpoint of ising-host; give a file that --checkpoint wrote");
  }
  const Bytes preamble = file_->read(0, preamble_bytes);
  const std::uint32_t version = word_at(preamble, 8);
  if (version > checkpoint_version) {
    throw BadValue(fmt::format(
        "the checkpoint has format {}, and this release reads up to {}; use a newer one", version,
        checkpoint_version));
  }
  const std::int64_t header_bytes = word_at(preamble, 12);
  if (header_bytes > most_header_bytes) damaged("corrupt: its header is too long");
  lattice_offset_ = preamble_bytes + header_bytes + 4;
  const Bytes head = file_->read(0, lattice_offset_);
  const auto checked = std::span(head).first(head.size() - 4);
  if (checksum(checked) != word_at(head, checked.size()))
    damaged("corrupt: its header fails the checksum");
  try {
    run_ = decode(checked.subspan(preamble_bytes), version);
  } catch (const BadValue& fault) {
    damaged(std::string("corrupt: ") + fault.what());
  }
}

void Checkpoint::check_lattice() const {
  const std::int64_t size = file_->status().st_size;
  const Lattice& lattice = run_.physics.lattice;
  const std::int64_t end = lattice_offset_ + lattice.height * lattice.slice_bytes();
  if (size != end + 4) damaged(size < end + 4 ? "truncated" : "corrupt: it goes on past its end");
  std::uint64_t sum = 0;
  for (std::int64_t at = lattice_offset_; at < end; at += piece_bytes) {
    sum = checksum(file_->read(at, std::min(piece_bytes, end - at)), sum);
  }
  if (sum != word_at(file_->read(end, 4), 0)) damaged("corrupt: its lattice fails the checksum");
}

Checkpoint::Checkpoint(std::shared_ptr<File> file, const CheckpointHeader& run,
                       const Source& lattice)
    : file_(std::move(file)), run_(run) {
  file_->check(file_->descriptor() >= 0);
  const Bytes header = encode(run);
  Bytes head(magic.begin(), magic.end());
  append_word(head, checkpoint_version);
  append_word(head, header.size());
  head.insert(head.end(), header.begin(), header.end());
  append_word(head, checksum(head));
  file_->append(head);
  lattice_offset_ = std::ssize(head);

  std::uint64_t sum = 0;
  lattice([&](const Bytes& slices) {
    sum = checksum(slices, sum);
    file_->append(slices);
  });
  Bytes tail;
  append_word(tail, sum);
  file_->append(tail);
}

// Where the file system allows, the new file has no name at all until it is whole, so that a kill
// leaves nothing behind.
Checkpoint Checkpoint::write(const std::string& name, const CheckpointHeader& run,
                             const Source& lattice) {
  const fs::path target = destination(name);
  CheckpointHeader placed = run;
  placed.written_as = target;
  const std::string partial = target.string() + ".partial";
  const std::string place = "the checkpoint " + printable(name);
  unlink(partial.c_str());
  int descriptor = ::open(target.parent_path().c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
  const bool nameless = descriptor >= 0;
  if (!nameless) descriptor = ::open(partial.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
  try {
    Checkpoint checkpoint(std::make_shared<File>(descriptor, place), placed, lattice);
    const File& file = *checkpoint.file_;
    mark_as_ours(descriptor);
    file.check(fsync(descriptor) == 0);
    const std::string link = fmt::format("/proc/self/fd/{}", descriptor);
    file.check(!nameless ||
               linkat(AT_FDCWD, link.c_str(), AT_FDCWD, partial.c_str(), AT_SYMLINK_FOLLOW) == 0);
    file.check(rename(partial.c_str(), target.c_str()) == 0);
    fsync(File(::open(target.parent_path().c_str(), O_RDONLY | O_CLOEXEC), place).descriptor());
    return checkpoint;
  } catch (...) {
    unlink(partial.c_str());
    throw;
  }
}

// Not /tmp by choice, because that is often memory.
Checkpoint Checkpoint::write_nameless(const CheckpointHeader& run, const Source& lattice) {
  const char* chosen = std::getenv("TMPDIR");
  int descriptor = -1;
  std::string directory;
  for (const char* candidate : {chosen, "/var/tmp", "/tmp"}) {
    if (candidate == nullptr || descriptor >= 0) continue;
    directory = candidate;
    descriptor = ::open(candidate, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (std::string name = directory + "/pvm-ising.XXXXXX"; descriptor < 0) {
      descriptor = mkostemp(name.data(), O_CLOEXEC);
      if (descriptor >= 0) unlink(name.c_str());
    }
  }
  return {std::make_shared<File>(descriptor,
                                 "a recovery point in " + printable(directory) + " (TMPDIR)"),
          run, lattice};
}

Bytes Checkpoint::read(Rows rows) const {
  const std::int64_t slice = run_.physics.lattice.slice_bytes();
  return file_->read(lattice_offset_ + rows.begin * slice, rows.count() * slice);
}

Checkpoint::Source Checkpoint::lattice() const {
  return [checkpoint = *this](const std::function<void(const Bytes&)>& take) {
    const Lattice& lattice = checkpoint.header().physics.lattice;
    const std::int64_t most = rows_per_piece(lattice);
    for (std::int64_t y = 0; y < lattice.height; y += most)
      take(checkpoint.read({y, std::min(y + most, lattice.height)}));
  };
}

bool Checkpoint::is_called(const std::string& name) const {
  return is_open_as(name, file_->descriptor());
}

}  // namespace ising
