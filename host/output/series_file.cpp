#include "host/output/series_file.hpp"

#include <fmt/format.h>

#include <array>
#include <fstream>

namespace ising {
namespace {

constexpr std::string_view heading = "sweep,energy,magnetization\n";

// With all their digits, so that the integer totals can be had back.
std::string row(const Lattice& lattice, std::int64_t sweep, Totals totals) {
  const auto sites = static_cast<double>(lattice.sites());
  return fmt::format("{},{},{}\n", sweep, static_cast<double>(totals.energy) / sites,
                     static_cast<double>(totals.magnetization) / sites);
}

}  // namespace

std::optional<std::int64_t> series_bytes_until(const CheckpointHeader& run,
                                               const std::string& file) {
  const std::int64_t every = run.physics.measure_every;
  const std::int64_t last = every == 0 ? 0 : run.progress.sweep / every * every;
  const std::string wanted =
      last == 0 ? std::string(heading) : row(run.physics.lattice, last, run.progress.last_measured);
  std::ifstream text(file);
  std::int64_t bytes = 0;
  for (std::array<char, 128> buffer{}; text.getline(buffer.data(), buffer.size()) && !text.eof();) {
    const std::string line = std::string(buffer.data()) + "\n";
    if (bytes == 0 && line != heading) break;
    bytes += text.gcount();
    if (line == wanted) return bytes;
  }
  return std::nullopt;
}

SeriesFile::SeriesFile(const std::string& name, const Lattice& lattice, std::int64_t kept_bytes)
    : file_(name, kept_bytes), lattice_(lattice) {
  if (kept_bytes == 0) file_.write(heading);
}

void SeriesFile::add(std::int64_t sweep, Totals totals) {
  if (sweep <= last_sweep_) return;
  last_sweep_ = sweep;
  file_.write(row(lattice_, sweep, totals));
}

}  // namespace ising
