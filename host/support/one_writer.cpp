#include "host/support/one_writer.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <optional>

#include "common/computer.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

// A mark is one byte, at first_mark + (a text's hash << 22) + the process id. The text is the
// computer's name on a file, and the file's name on a folder.
constexpr off_t first_mark = off_t{1} << 62;
constexpr off_t processes = 1 << 22;
constexpr off_t texts = off_t{1} << 39;

off_t block_of(const std::string& text) {
  std::uint64_t hash = 0;
  for (const char c : text) hash = (hash + static_cast<unsigned char>(c)) * 0x9e3779b97f4a7c15;
  return first_mark + static_cast<off_t>(hash >> 25) * processes;
}

struct flock span_of(short type, off_t begin, off_t end) {
  struct flock span {};
  span.l_type = type;
  span.l_start = begin;
  span.l_len = end - begin;
  return span;
}

// The kind of lock must suit the way in which the file was opened.
void mark(int descriptor, off_t at) {
  for (const short type : {short{F_RDLCK}, short{F_WRLCK}}) {
    struct flock byte = span_of(type, at, at + 1);
    if (fcntl(descriptor, F_OFD_SETLK, &byte) == 0) return;
  }
}

// Another program's lock on the whole file is no mark.
std::optional<off_t> other_mark(int descriptor, off_t begin, off_t own, off_t end) {
  for (struct flock span : {span_of(F_WRLCK, begin, own), span_of(F_WRLCK, own + 1, end)}) {
    if (fcntl(descriptor, F_OFD_GETLK, &span) == 0 && span.l_type != F_UNLCK && span.l_len == 1)
      return span.l_start;
  }
  return std::nullopt;
}

bool are_one(const struct stat& a, const struct stat& b) {
  return a.st_dev == b.st_dev && a.st_ino == b.st_ino && !S_ISCHR(a.st_mode);
}

// Marks the file and its folder, and then looks for other marks.
std::optional<std::string> other_writer(const fs::path& file, const fs::path& lock_file,
                                        std::vector<int>& descriptors) {
  const auto try_one = [&](const fs::path& path, off_t block, off_t begin, off_t end) {
    descriptors.push_back(
        open(path.c_str(), O_RDONLY | O_CLOEXEC | (path == lock_file ? O_CREAT : 0), 0666));
    mark(descriptors.back(), block + getpid());
    return other_mark(descriptors.back(), begin, block + getpid(), end);
  };
  const off_t name = block_of(file.filename());
  if (const auto other = try_one(file.parent_path(), name, name, name + processes))
    return fmt::format("process {} on {}", *other % processes, computer_name());
  const off_t here = block_of(computer_name());
  std::optional<off_t> other;
  for (const fs::path& path : {lock_file, file}) {
    if (!other && !path.empty())
      other = try_one(path, here, first_mark, first_mark + texts * processes);
  }
  if (!other) return std::nullopt;
  return fmt::format("process {} on {}", *other % processes,
                     *other - *other % processes == here ? computer_name() : "another computer");
}

}  // namespace

fs::path destination(const fs::path& name) {
  constexpr int most_links = 40;
  std::error_code error;
  fs::path path = fs::weakly_canonical(fs::absolute(name, error), error);
  for (int link = 0; link < most_links && fs::is_symlink(path, error); ++link)
    path = fs::weakly_canonical(path.parent_path() / fs::read_symlink(path, error), error);
  return path.empty() ? name : path;
}

bool is_plain_file(const fs::path& name) {
  std::error_code error;
  return fs::is_regular_file(name, error);
}

bool has_content(const fs::path& name) {
  std::error_code error;
  return is_plain_file(name) && fs::file_size(name, error) > 0;
}

bool same_file(const fs::path& a, const fs::path& b) {
  struct stat first {};
  struct stat second {};
  if (stat(a.c_str(), &first) != 0) return destination(a) == destination(b);
  return stat(b.c_str(), &second) == 0 && are_one(first, second);
}

bool is_open_as(const fs::path& name, int descriptor) {
  struct stat named {};
  struct stat open {};
  return stat(name.c_str(), &named) == 0 && fstat(descriptor, &open) == 0 && are_one(named, open);
}

void mend_standard_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0)
      open("/dev/null", O_RDWR);  // which takes the lowest free number
  }
  if (is_open_as("/proc/self/fd/1", STDERR_FILENO)) dup2(STDOUT_FILENO, STDERR_FILENO);
}

int open_nameless(const std::string& directory) {
  int descriptor = open(directory.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
  if (std::string name = directory + "/pvm-ising.XXXXXX"; descriptor < 0) {
    descriptor = mkostemp(name.data(), O_CLOEXEC);
    if (descriptor >= 0) unlink(name.c_str());
  }
  return descriptor;
}

bool is_on_network(const fs::path& name) {
  // NFS, the three kinds of SMB, Ceph, AFS, Lustre, GPFS and BeeGFS, as statfs(2) numbers them.
  constexpr std::array<std::uint32_t, 9> kinds{0x6969,     0x517b,     0xff534d42,
                                               0xfe534d42, 0x00c36400, 0x5346414f,
                                               0x0bd00bd0, 0x47504653, 0x19830326};
  struct statfs system {};
  return statfs(destination(name).parent_path().c_str(), &system) == 0 &&
         std::ranges::count(kinds, static_cast<std::uint32_t>(system.f_type)) > 0;
}

void mark_as_ours(int descriptor) {
  struct stat status {};
  if (fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode))
    mark(descriptor, block_of(computer_name()) + getpid());
}

FileClaim::FileClaim(const std::string& name, bool needs_lock_file) : name_(name) {
  std::error_code error;
  if (fs::exists(name, error) && !fs::is_regular_file(name, error)) return;
  const fs::path file = destination(name);
  if (needs_lock_file) lock_file_ = file.parent_path() / ("." + file.filename().string() + ".lock");
  // Two that start at the same moment see each other. Both step back, and one returns first.
  for (int attempt = 1; const auto other = other_writer(file, lock_file_, descriptors_);
       ++attempt) {
    release();
    if (attempt == 4) {
      throw BadValue("another run is writing it, " + *other +
                     "; wait for that one or stop it, or choose another name");
    }
    usleep(static_cast<useconds_t>(getpid() % 13 * 3000));
  }
}

FileClaim::~FileClaim() {
  release();
  if (!lock_file_.empty()) unlink(lock_file_.c_str());
}

void FileClaim::drop_replaced_file() {
  if (descriptors_.size() < (lock_file_.empty() ? 2 : 3) || is_open_as(name_, descriptors_.back()))
    return;
  close(descriptors_.back());
  descriptors_.pop_back();
}

void FileClaim::release() {
  for (const int descriptor : descriptors_) close(descriptor);
  descriptors_.clear();
}

}  // namespace ising
