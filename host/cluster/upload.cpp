#include "host/cluster/upload.hpp"

#include <fmt/format.h>
#include <link.h>

#include <algorithm>
#include <cstring>

#include "common/version.hpp"
#include "host/support/subprocess.hpp"
#include "host/support/text_file.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

// Nothing if it is no ELF file for this computer.
std::vector<ElfW(Phdr)> segments_of(const fs::path& program, ElfW(Ehdr) & header) {
  std::ifstream file(program, std::ios::binary);
  if (!file.read(reinterpret_cast<char*>(&header), sizeof header) ||
      std::memcmp(header.e_ident, ELFMAG, SELFMAG) != 0 || header.e_phentsize != sizeof(ElfW(Phdr)))
    return {};
  std::vector<ElfW(Phdr)> segments(header.e_phnum);
  file.seekg(static_cast<std::streamoff>(header.e_phoff))
      .read(reinterpret_cast<char*>(segments.data()), std::ssize(segments) * header.e_phentsize);
  return segments;
}

// As for ldd, the loader prints "NAME => PATH (ADDRESS)" for a library, and "PATH (ADDRESS)" for
// the loader.
void add_libraries(std::vector<UploadFile>& files, const fs::path& program,
                   const std::string& library_path) {
  constexpr double seconds = 10;
  ElfW(Ehdr) header{};
  if (std::ranges::count(segments_of(program, header), PT_INTERP, &ElfW(Phdr)::p_type) == 0) return;
  Subprocess ldd({{"sh", "-c", R"(LD_LIBRARY_PATH=$1 LD_TRACE_LOADED_OBJECTS=1 exec "$0")", program,
                   library_path}});
  for (const std::string& whole : split(ldd.let_go(seconds).output, '\n')) {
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
  add_libraries(files, files[0].source.string(), environment_of(daemon, "LD_LIBRARY_PATH"));
  if (worker.empty()) return files;
  files.push_back({"ising-worker", worker});
  add_libraries(files, worker, environment("LD_LIBRARY_PATH"));
  return files;
}

// To run, an ELF file needs only its segments, and no table of sections.
std::string stripped(const fs::path& program) {
  ElfW(Ehdr) header{};
  std::size_t end = 0;
  for (const ElfW(Phdr) & segment : segments_of(program, header))
    end = std::max<std::size_t>(end, segment.p_offset + segment.p_filesz);
  if (end < sizeof header || end > fs::file_size(program)) return file_text(program);
  std::string bytes(end, '\0');
  std::ifstream(program, std::ios::binary).read(bytes.data(), std::ssize(bytes));
  header.e_shoff = header.e_shnum = header.e_shstrndx = 0;
  std::memcpy(bytes.data(), &header, sizeof header);
  return bytes;
}

std::string environment_of(pid_t process, const std::string& name) {
  for (const std::string& entry :
       split(file_text(fmt::format("/proc/{}/environ", process)), '\0')) {
    if (entry.starts_with(name + "=")) return entry.substr(name.size() + 1);
  }
  return "";
}

std::string local_worker(const std::string& chosen) {
  if (chosen.empty()) return sibling_program("ising-worker");
  return chosen.find('/') == std::string::npos ? "" : fs::absolute(chosen).lexically_normal();
}

std::string uploaded_worker_name(bool is_users_own) {
  return is_users_own ? "ising-worker-own" : fmt::format("ising-worker-{}", protocol_version);
}

}  // namespace ising
