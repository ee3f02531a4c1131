#include "host/cluster/upload.hpp"

#include <fmt/format.h>
#include <link.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "common/version.hpp"
#include "host/support/subprocess.hpp"
#include "host/support/text_file.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

struct UploadFile {
  std::string name;  // on the node
  fs::path source;
  bool is_of_system = false;  // like the C library: sent only if the node's own will not do
};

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

// The node's own system libraries are tried first: that takes a tenth of the bytes. A worker that
// is chosen by a bare name is the node's own, and ours then goes along to be the relay.
std::vector<UploadStep> upload_steps(pid_t daemon, const std::string& chosen) {
  std::vector<UploadFile> files{{"pvmd", fmt::format("/proc/{}/exe", daemon)}};
  add_libraries(files, files[0].source.string(), environment_of(daemon, "LD_LIBRARY_PATH"));
  const bool is_users_own = !chosen.empty() && !local_worker(chosen).empty();
  const std::string worker = local_worker(is_users_own ? chosen : "");
  std::string use = "use";
  if (access(worker.c_str(), X_OK) == 0) {
    files.push_back({"ising-worker", worker});
    add_libraries(files, worker, environment("LD_LIBRARY_PATH"));
    use += " " + uploaded_worker_name(is_users_own);
  }
  std::vector<UploadStep> steps(1);
  std::size_t bytes = 1 << 20;
  for (const bool of_system : {false, true}) {
    for (const UploadFile& file : files) {
      if (file.is_of_system != of_system) continue;
      const std::string content = stripped(file.source);
      steps.push_back({fmt::format("take {} {}\n{}", file.name, content.size(), content),
                       "the upload broke off; check the network, its disk and your quota"});
      bytes += content.size();
    }
    steps.push_back({use + "\n", "its login broke off"});
  }
  steps.push_back({"end\n",
                   "this computer's programs do not run there; install pvm-ising there, or leave "
                   "the node out"});
  steps[0] = {fmt::format("room {}\n", bytes / 1024),
              fmt::format("none of /tmp, /dev/shm, /var/tmp and your home has {} MB free and lets "
                          "programs run; make room, or install pvm-ising there",
                          bytes / 1'000'000 + 1)};
  return steps;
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
