#include "host/cluster/upload.hpp"

#include <fmt/format.h>
#include <link.h>

#include <algorithm>
#include <cstring>

#include "common/version.hpp"
#include "host/cluster/login.hpp"
#include "host/support/text_file.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

// ldd prints "NAME => PATH (ADDRESS)" for a library, and "PATH (ADDRESS)" for the loader.
void add_libraries(std::vector<UploadFile>& files, const fs::path& program,
                   const std::string& library_path) {
  constexpr double seconds = 10;
  Login ldd({"env", "LD_LIBRARY_PATH=" + library_path, "ldd", program});
  for (const std::string& whole : split(ldd.output_within(seconds), '\n')) {
    const std::string line(trimmed(whole.substr(0, whole.rfind(" (0x"))));
    const std::size_t arrow = line.find(" => ");
    const std::string name = arrow == std::string::npos ? "loader" : line.substr(0, arrow);
    const std::string path = arrow == std::string::npos ? line : line.substr(arrow + 4);
    if (!path.starts_with('/') || std::ranges::count(files, name, &UploadFile::name) > 0) continue;
    files.push_back({name, path, !name.starts_with("libpvm") && !name.starts_with("libtirpc")});
  }
}

}  // namespace

std::vector<UploadFile> files_to_upload(pid_t daemon, const std::string& worker) {
  std::vector<UploadFile> files{{"pvmd", fmt::format("/proc/{}/exe", daemon)}};
  add_libraries(files, fs::path(files[0].source), environment_of(daemon, "LD_LIBRARY_PATH"));
  if (worker.empty()) return files;
  files.push_back({"ising-worker", worker});
  add_libraries(files, worker, environment("LD_LIBRARY_PATH"));
  return files;
}

// To run, an ELF file needs only its segments, and no table of sections.
std::string stripped(std::string file) {
  ElfW(Ehdr) header{};
  if (file.size() < sizeof header || !file.starts_with(ELFMAG)) return file;
  std::memcpy(&header, file.data(), sizeof header);
  std::size_t end = header.e_phoff + header.e_phnum * sizeof(ElfW(Phdr));
  if (header.e_phentsize != sizeof(ElfW(Phdr)) || end > file.size()) return file;
  for (std::size_t i = 0; i < header.e_phnum; ++i) {
    ElfW(Phdr) segment{};
    std::memcpy(&segment, file.data() + header.e_phoff + i * sizeof segment, sizeof segment);
    end = std::max<std::size_t>(end, segment.p_offset + segment.p_filesz);
  }
  header.e_shoff = header.e_shnum = header.e_shstrndx = 0;
  std::memcpy(file.data(), &header, sizeof header);
  file.resize(std::min(end, file.size()));
  return file;
}

std::string environment_of(pid_t process, const std::string& name) {
  for (const std::string& entry :
       split(file_text(fmt::format("/proc/{}/environ", process)), '\0')) {
    if (entry.starts_with(name + "=")) return entry.substr(name.size() + 1);
  }
  return "";
}

std::string uploaded_worker_name(bool is_users_own) {
  return is_users_own ? "ising-worker-own" : fmt::format("ising-worker-{}", protocol_version);
}

}  // namespace ising
