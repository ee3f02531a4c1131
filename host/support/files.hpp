// Files under their various names, and the lock that gives each one writer.
#pragma once

#include <filesystem>
#include <string>

namespace ising {

// The whole path of the file that writing to `name` would reach, whether or not it is there yet.
std::filesystem::path destination(const std::filesystem::path& name);

// The second also asks that it is not empty.
bool is_plain_file(const std::filesystem::path& name);
bool has_content(const std::filesystem::path& name);

// Terminals and /dev/null can be shared, so for these two they are never the same.
bool same_file(const std::filesystem::path& a, const std::filesystem::path& b);
bool is_open_as(const std::filesystem::path& name, int descriptor);

// The name with `label` before its ending; and that of the hidden file .NAME.`ending` beside it.
std::string labelled(const std::filesystem::path& name, const std::string& label);
std::string hidden_beside(const std::filesystem::path& name, const char* ending);

// The first such name, with a number from 1 in the middle, that no file has.
std::string unused_name(const std::string& before, const std::string& after);

// Puts /dev/null in place of a closed standard stream, or the next file opened would be taken for
// it. After `>log 2>log`, makes the two streams append to each other.
void mend_standard_streams();

// The descriptor of a new file there, which goes when it is closed; or -1, with errno set.
int open_nameless(const std::string& directory);

// Locks an open file until it is closed, however the process ends. False if another writer has it.
// On a file system without locks, nobody has.
bool lock(int descriptor);

// Whether a run has the claim below. It changes nothing.
bool is_claimed(const std::string& name);

// Keeps other runs from a name. The file may not be there yet, or be replaced meanwhile, so the
// lock is on .NAME.lock beside it, which also says who holds it.
class FileClaim {
 public:
  // Throws BadValue, naming the other writer.
  explicit FileClaim(const std::string& name);
  ~FileClaim();
  FileClaim(const FileClaim&) = delete;
  FileClaim& operator=(const FileClaim&) = delete;

 private:
  std::filesystem::path lock_file_;
  int descriptor_ = -1;
};

}  // namespace ising
