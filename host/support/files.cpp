#include "host/support/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/computer.hpp"
#include "host/support/text_file.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

bool are_one(const struct stat& a, const struct stat& b) {
  return a.st_dev == b.st_dev && a.st_ino == b.st_ino && !S_ISCHR(a.st_mode);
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

std::string labelled(const fs::path& name, const std::string& label) {
  std::string file = name.filename();
  return fs::path(name).replace_filename(
      file.insert(std::min(file.rfind('.'), file.size()), label));
}

std::string hidden_beside(const fs::path& name, const char* ending) {
  return name.parent_path() / ("." + name.filename().string() + "." + ending);
}

std::string unused_name(const std::string& before, const std::string& after) {
  std::error_code error;
  for (int number = 1;; ++number) {
    std::string name = before + std::to_string(number) + after;
    if (!fs::exists(fs::symlink_status(name, error))) return name;
  }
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

bool lock(int descriptor) {
  struct flock whole {};
  whole.l_type = F_WRLCK;
  return fcntl(descriptor, F_OFD_SETLK, &whole) == 0 || (errno != EAGAIN && errno != EACCES);
}

bool is_claimed(const std::string& name) {
  const int descriptor =
      open(hidden_beside(destination(name), "lock").c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  struct flock whole {};  // for reading
  const bool is_locked = fcntl(descriptor, F_OFD_GETLK, &whole) == 0 && whole.l_type != F_UNLCK;
  close(descriptor);
  return is_locked;
}

FileClaim::FileClaim(const std::string& name) {
  std::error_code error;
  if (fs::exists(name, error) && !is_plain_file(name)) return;
  const fs::path file = destination(name);
  if (fs::hard_link_count(file, error) > 1 && !error) {  // then it has other lock files too
    const int itself = open(file.c_str(), O_WRONLY | O_CLOEXEC);
    const bool is_free = lock(itself);
    close(itself);
    require(is_free, "another run is writing it under another name; wait for that one or stop it");
  }
  lock_file_ = hidden_beside(file, "lock");
  do {  // again, if its last holder has just removed it
    close(descriptor_);
    descriptor_ = open(lock_file_.c_str(), O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
    if (lock(descriptor_)) continue;
    close(descriptor_);
    throw BadValue("another run is writing it, " + printable(file_text(lock_file_)) +
                   "; wait for that one or stop it, or choose another name");
  } while (descriptor_ >= 0 && !is_open_as(lock_file_, descriptor_));
  if (ftruncate(descriptor_, 0) == 0)
    dprintf(descriptor_, "process %d on %s", getpid(), computer_name().c_str());
}

FileClaim::~FileClaim() {
  if (is_open_as(lock_file_, descriptor_)) unlink(lock_file_.c_str());
  close(descriptor_);
}

}  // namespace ising
