#include "host/checkpoint/packed_bins.hpp"

#include <endian.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "host/support/values.hpp"

namespace ising {
namespace {

// In place of the bits of a column's entries.
constexpr std::uint64_t as_doubles = 64;
constexpr std::uint64_t as_foretold = 65;

// What a moment is in a bin of one measurement, whose sums are those of `bin`.
inline double foretold(const BinnedSeries& series, Moments bin, std::size_t moment) {
  const std::size_t quantities = series.origin.size();
  if (moment == 0) return series.bin_size;
  if (moment <= 2 * quantities) return moment % 2 == 0 ? bin[moment - 1] * bin[moment - 1] : NAN;
  const std::size_t quantity = moment + quantities - bin.size();
  const double x = series.origin[quantity] + bin[2 * quantity + 1];
  return x * x * x * x;
}

}  // namespace

Bytes packed(const BinnedSeries& series) {
  const Bins& bins = series.bins;
  const std::size_t count = bins.size();
  Bytes bytes(8 * (bins.sums.size() + 2 * bins.moments + 1));
  std::uint8_t* next = bytes.data();
  std::uint64_t pending = 0;
  std::uint64_t held = 0;  // bits
  const auto put = [&](std::uint64_t number, std::uint64_t bits) {
    pending |= number << held;
    if ((held += bits) < 64) return;
    const std::uint64_t word = htole64(pending);
    next = static_cast<std::uint8_t*>(mempcpy(next, &word, 8));
    held -= 64;
    pending = held == 0 ? 0 : number >> (bits - held);
  };
  std::vector<std::int64_t> wholes(count);
  for (std::size_t moment = 0; moment < bins.moments; ++moment) {
    std::size_t bin = 0;
    while (bin < count && bins[bin][moment] == foretold(series, bins[bin], moment)) ++bin;
    if (bin == count) {
      put(as_foretold, 8);
      continue;
    }
    std::uint64_t varying = 0;
    std::int64_t least = INT64_MAX;
    std::int64_t most = INT64_MIN;
    for (bin = 0; bin < count && std::abs(bins[bin][moment]) < 0x1p60; ++bin) {
      wholes[bin] = static_cast<std::int64_t>(bins[bin][moment]);
      if (static_cast<double>(wholes[bin]) != bins[bin][moment]) break;
      varying |= wholes[bin] - wholes[0];
      least = std::min(least, wholes[bin]);
      most = std::max(most, wholes[bin]);
    }
    if (bin < count) {
      put(as_doubles, 8);
      for (bin = 0; bin < count; ++bin) put(std::bit_cast<std::uint64_t>(bins[bin][moment]), 64);
      continue;
    }
    const int zeros = std::countr_zero(varying) % 64;
    const std::uint64_t bits = std::bit_width(static_cast<std::uint64_t>(most - least) >> zeros);
    put(bits | zeros << 8, 16);
    put(least, 64);
    for (const std::int64_t whole : wholes) put((whole - least) >> zeros, bits);
  }
  const std::size_t size = next - bytes.data() + (held + 7) / 8;
  put(0, 63);
  bytes.resize(size);
  return bytes;
}

void unpack(std::span<const std::uint8_t> columns, std::size_t bins, BinnedSeries& series) {
  const std::size_t moments = series.bins.moments;
  require(series.is_possible() && bins <= BinnedSeries::most_bins && moments < 100,
          "its bins are impossible");
  series.bins.sums.assign(bins * moments, 0);
  std::size_t place = 0;  // in bits
  const auto take = [&](std::uint64_t bits) {
    require(bits <= 64 && place + bits <= 8 * columns.size(), "its bins are impossible");
    std::uint64_t number = 0;
    for (std::uint64_t done = 0, some = 0; done < bits; done += some, place += some) {
      some = std::min(bits - done, 8 - place % 8);
      number |= (columns[place / 8] >> place % 8 & ((std::uint64_t{1} << some) - 1)) << done;
    }
    return number;
  };
  for (std::size_t moment = 0; moment < moments; ++moment) {
    const std::uint64_t bits = take(8);
    const std::uint64_t zeros = bits < as_doubles ? take(8) % 64 : 0;
    const std::uint64_t least = bits < as_doubles ? take(64) : 0;
    for (std::size_t bin = 0; bin < bins; ++bin) {
      series.bins.sums[bin * moments + moment] =
          bits == as_foretold ? foretold(series, series.bins[bin], moment)
          : bits == as_doubles
              ? std::bit_cast<double>(take(64))
              : static_cast<double>(static_cast<std::int64_t>(least + (take(bits) << zeros)));
    }
  }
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
