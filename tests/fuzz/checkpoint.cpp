// Any bytes are refused, or are a checkpoint that can be used.
#include <sys/mman.h>
#include <unistd.h>

#include "host/checkpoint/job_file.hpp"
#include "host/support/values.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace ising;
  static const int file = memfd_create("checkpoint", 0);
  if (ftruncate(file, 0) != 0 || pwrite(file, data, size, 0) < 0) std::abort();
  try {
    const SavedJob job = read_job("/proc/self/fd/" + std::to_string(file));
    for (const auto& point : job.points) point.second.load().lattice([](const Bytes&) {});
  } catch (const BadValue&) {
  }
  try {  // a fuzzer seldom gets past a checksum, so the header is also tried without
    CheckpointHeader run = decode({data, size});
    if (encode(decode(encode(run))) != encode(run)) std::abort();
    run.progress.series.add({});
    analyse(run.progress.series, run.physics);
  } catch (const BadValue&) {
  }
  return 0;
}
