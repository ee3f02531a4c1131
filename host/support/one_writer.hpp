// A file has one writer, under whatever names it is reached.
//
// A writer marks its files with record locks, which the system drops however the process ends. The
// lock's position, far beyond any data, tells who holds it. On a file system without locks nothing
// is marked, and nothing is refused.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace ising {

// The whole path of the file that writing to `name` would reach, whether or not it is there yet.
std::filesystem::path destination(const std::filesystem::path& name);

// The second also asks that it is not empty.
bool is_plain_file(const std::filesystem::path& name);
bool has_content(const std::filesystem::path& name);

// Terminals and /dev/null can be shared, so for these two they are never the same.
bool same_file(const std::filesystem::path& a, const std::filesystem::path& b);
bool is_open_as(const std::filesystem::path& name, int descriptor);

// Puts /dev/null in place of a closed standard stream, or the next file opened would be taken for
// it. After `>log 2>log`, makes the two streams append to each other.
void mend_standard_streams();

// The descriptor of a new file there, which goes when it is closed; or -1, with errno set.
int open_nameless(const std::string& directory);

bool is_on_network(const std::filesystem::path& name);

// Marks an open file as this process's, for as long as it stays open.
void mark_as_ours(int descriptor);

// Keeps other runs from a name, without creating the file. The mark on its folder is seen on this
// computer; that on the file, once there is one, also across a network file system. There a lock
// file beside it, .NAME.lock, stands in for the folder.
class FileClaim {
 public:
  // Throws BadValue, naming the other writer.
  explicit FileClaim(const std::string& name) : FileClaim(name, is_on_network(name)) {}
  FileClaim(const std::string& name, bool needs_lock_file);
  ~FileClaim();
  FileClaim(const FileClaim&) = delete;
  FileClaim& operator=(const FileClaim&) = delete;

  // If the name has passed to a new file, closes the old one, whose disk space is then free.
  void drop_replaced_file();

 private:
  void release();

  std::string name_;
  std::filesystem::path lock_file_;
  std::vector<int> descriptors_;  // the folder, any lock file, and last the file
};

}  // namespace ising
