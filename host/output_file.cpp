#include "host/output_file.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>
#include <stdexcept>
#include <utility>

#include "host/values.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

// Why `file` cannot be written, with the cure; empty if it can.
std::string obstacle(const fs::path& file) {
  std::error_code error;
  const fs::file_status status = fs::status(file, error);
  if (fs::is_directory(status)) return "is a directory; add a file name";
  const bool is_new = status.type() == fs::file_type::not_found;
  const fs::path directory = file.has_parent_path() ? file.parent_path() : ".";
  if (is_new && !fs::is_directory(directory, error)) {
    return fmt::format("there is no directory {}; create it first", printable(directory.string()));
  }
  // Some file systems, such as /proc, refuse a new file whatever access() says.
  if (is_new && !fs::is_symlink(file, error)) {
    if (std::FILE* trial = std::fopen(file.c_str(), "wx")) {
      std::fclose(trial);
      fs::remove(file, error);
      return "";
    }
  } else if (access((is_new ? directory : file).c_str(), W_OK) == 0) {
    return "";
  }
  return fmt::format("cannot be written ({}); choose another place", std::strerror(errno));
}

bool same_file(const fs::path& a, const fs::path& b) {
  std::error_code error;
  if (fs::exists(a, error)) return fs::is_regular_file(a, error) && fs::equivalent(a, b, error);
  return fs::weakly_canonical(fs::absolute(a), error) ==
         fs::weakly_canonical(fs::absolute(b), error);
}

}  // namespace

void check_outputs(const Outputs& outputs, Faults& faults) {
  const std::vector<std::pair<std::string, std::string>> files = {
      {"--json", outputs.json == "-" ? "" : outputs.json},
      {"--series", outputs.series},
      {"--balance-log", outputs.balance_log},
      {"--trace", outputs.trace},
      {"--snapshot", outputs.snapshot}};
  for (auto one = files.begin(); one != files.end(); ++one) {
    const auto& [option, name] = *one;
    if (name.empty()) continue;
    std::string fault =
        name == "-" ? "only --json can go to standard output; name a file" : obstacle(name);
    for (auto other = files.begin(); other != one && fault.empty(); ++other) {
      if (!other->second.empty() && same_file(name, other->second)) {
        fault = fmt::format("is also the file of {}; give each its own", other->first);
      }
    }
    if (!fault.empty()) faults.push_back(fmt::format("{} {}: {}", option, printable(name), fault));
  }
}

OutputFile::OutputFile(std::string name)
    : name_(std::move(name)), file_(name_ == "-" ? stdout : std::fopen(name_.c_str(), "wbe")) {
  if (file_ == nullptr) fail();
}

OutputFile::~OutputFile() {
  if (file_ != stdout) std::fclose(file_);
}

void OutputFile::write(std::string_view bytes) {
  if (std::fwrite(bytes.data(), 1, bytes.size(), file_) != bytes.size()) fail();
}

void OutputFile::flush() {
  if (std::fflush(file_) != 0) fail();
}

void OutputFile::fail() const {
  const char* cause = std::strerror(errno);
  throw std::runtime_error(fmt::format("cannot write {}: {}; make room, or choose another place",
                                       name_ == "-" ? "standard output" : printable(name_), cause));
}

}  // namespace ising
