#include "host/checkpoint/packed_bins.hpp"

#include <bit>
#include <cmath>

#include "host/support/values.hpp"

namespace ising {
namespace {

// A whole number n has the code 4 |n|, plus 2 if it is negative. Any other has the code 1, and then
// its 64 bits. Codes are written 7 bits to a byte, lowest first; the top bit says that more follow.
constexpr double largest_whole = 0x1p60;
constexpr std::size_t most_bytes_of_a_sum = 11;

}  // namespace

Bytes packed(std::span<const double> sums) {
  Bytes bytes(sums.size() * most_bytes_of_a_sum);
  std::uint8_t* next = bytes.data();
  const auto put_code = [&](std::uint64_t code) {
    for (; code >= 128; code >>= 7) *next++ = static_cast<std::uint8_t>(code | 128);
    *next++ = static_cast<std::uint8_t>(code);
  };
  const auto put = [&](double number) {
    const auto whole = std::abs(number) < largest_whole ? static_cast<std::int64_t>(number) : 0;
    if (static_cast<double>(whole) == number)
      return put_code(4 * std::abs(whole) + (whole < 0 ? 2 : 0));
    put_code(1);
    put_code(std::bit_cast<std::uint64_t>(number));
  };
  std::ranges::for_each(sums, put);
  bytes.resize(next - bytes.data());
  return bytes;
}

std::vector<double> unpacked(std::span<const std::uint8_t> bytes) {
  const auto take_code = [&] {
    std::uint64_t code = 0;
    for (int shift = 0; shift < 64 && !bytes.empty(); shift += 7) {
      const std::uint64_t byte = bytes.front();
      bytes = bytes.subspan(1);
      code |= (byte & 127) << shift;
      if (byte < 128) return code;
    }
    throw BadValue("its bins are impossible");
  };
  const auto take = [&] {
    const std::uint64_t code = take_code();
    if (code == 1) return std::bit_cast<double>(take_code());
    return static_cast<double>(code >> 2) * ((code & 2) != 0 ? -1 : 1);
  };
  std::vector<double> sums;
  while (!bytes.empty()) sums.push_back(take());
  return sums;
}

}  // namespace ising
