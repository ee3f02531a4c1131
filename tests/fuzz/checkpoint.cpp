// Any bytes are refused, or are a checkpoint that can be used.
#include <sys/mman.h>
#include <unistd.h>

#include "host/input/given_options.hpp"
#include "host/physics/replicas.hpp"

namespace {

// A fuzzer seldom gets past a checksum, so every block is given the right one.
void mend_checksums(ising::Bytes& file) {
  for (std::size_t at = 0; at + 20 <= file.size(); ++at) {
    if (std::string_view(reinterpret_cast<char*>(&file[at]), 5) != "PVMIS") continue;
    std::size_t length = 0;
    for (std::size_t i = 0; i < 4; ++i) length |= std::size_t{file[at + 12 + i]} << 8 * i;
    if (at + 20 + length > file.size()) continue;
    const std::uint64_t sum = ising::checksum({&file[at], 16 + length});
    for (std::size_t i = 0; i < 4; ++i)
      file[at + 16 + length + i] = static_cast<std::uint8_t>(sum >> 8 * i);
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace ising;
  static const int file = memfd_create("checkpoint", 0);
  Bytes bytes(data, data + size);
  mend_checksums(bytes);
  if (ftruncate(file, 0) != 0 || pwrite(file, bytes.data(), size, 0) < 0) std::abort();
  try {
    SavedJob job = read_job("/proc/self/fd/" + std::to_string(file));
    const Settings settings = saved_settings(job.heading);
    if (settings.physics.lattice.sites() > 1 << 20) return 0;  // its exact solution takes long
    job.become(settings, false);
    pooled(settings, job.results, 0);
    for (const auto& point : job.saves) {
      Save save = point.second.load();
      save.lattice([](const Bytes&) {});
      if (!save.progress.fits(built_in_theory())) continue;  // then it is of no point of the job
      save.progress.series.add({0, 0}, 1);
      analyse(save.progress.series, settings.physics);
    }
  } catch (const BadValue&) {
  }
  return 0;
}
