// Any bytes are refused, or are a picture with as many slices as its header says.
#include "host/input/picture.hpp"

#include <sys/mman.h>
#include <unistd.h>
#include <zlib.h>

#include "host/support/values.hpp"

namespace {

// A fuzzer seldom gets past a checksum, so a PNG's chunks are given the right ones.
void mend_checksums(ising::Bytes& png) {
  for (std::size_t at = 8; at + 12 <= png.size() && png[0] == 0x89;) {
    std::size_t length = 0;
    for (std::size_t i = 0; i < 4; ++i) length = length << 8 | png[at + i];
    if (at + 12 + length > png.size()) return;
    const auto sum = crc32_z(0, &png[at + 4], length + 4);
    at += 12 + length;
    for (std::size_t i = 0; i < 4; ++i) png[at - 1 - i] = static_cast<std::uint8_t>(sum >> 8 * i);
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace ising;
  static const int file = memfd_create("picture", 0);
  Bytes bytes(data, data + size);
  mend_checksums(bytes);
  if (ftruncate(file, 0) != 0 || pwrite(file, bytes.data(), size, 0) < 0) std::abort();
  try {
    Picture picture("/proc/self/fd/" + std::to_string(file));
    std::int64_t left = picture.lattice().height * picture.lattice().slice_bytes();
    picture.read([&](const Bytes& slices) { left -= std::ssize(slices); });
    if (left != 0) std::abort();
  } catch (const BadValue&) {
  }
  return 0;
}
