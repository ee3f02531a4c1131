// A plot is drawn at the very end, and frames may fill a disk. Neither should fail after hours.
#include "host/input/check_outputs.hpp"

#include <fmt/format.h>
#include <sys/statvfs.h>

#include "host/output/frames.hpp"
#include "host/output/gnuplot.hpp"
#include "host/support/files.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

// A PNG of random spins is a little larger than the bits themselves.
std::string frames_obstacle(const Settings& settings, const Frames& frames, std::int64_t sweep) {
  NamedFiles others = files_to_write(settings);
  others.emplace_back("--start", settings.resume.empty() ? settings.physics.picture : "");
  for (const auto& [option, name] : others) {
    if (frames.would_write(name))
      return fmt::format("one frame would replace the file of {}; choose another name", option);
  }
  const std::string stranger = frames.stranger(!settings.resume.empty());
  if (!stranger.empty() && !settings.saving.overwrite) {
    return fmt::format(
        "{} is a frame of another job; give --snapshot another name, remove those frames, or add "
        "--overwrite",
        printable(stranger));
  }

  struct statvfs disk {};
  if (statvfs(destination(frames.name(0)).parent_path().c_str(), &disk) != 0) return "";
  const Lattice& lattice = settings.physics.lattice;
  const auto block = static_cast<double>(std::max(disk.f_frsize, 1UL));
  const auto bytes = static_cast<double>(lattice.height * (lattice.slice_bytes() + 1));
  const double blocks = std::ceil((1.01 * bytes + 100) / block);
  double room = std::floor(static_cast<double>(disk.f_bavail) / blocks);
  if (disk.f_files > 0) room = std::min(room, static_cast<double>(disk.f_favail));
  const std::int64_t count = frames.count_after(sweep);
  if (static_cast<double>(count) <= room) return "";
  return fmt::format(
      "{} {} frames of up to {:.0f} kB, and the disk has room for {:.0f}; raise this, give a lower "
      "--sweeps, or choose another place",
      settings.physics.targets.empty()
          ? "that makes"
          : fmt::format("at its cap of {} sweeps, the run would have", settings.physics.sweeps),
      count, blocks * block / 1000, room);
}

}  // namespace

void check_pictures(const Settings& settings, std::int64_t sweep, Faults& faults) {
  const OutputSettings& outputs = settings.outputs;
  if (outputs.snapshot_every > 0 && !outputs.snapshot.empty() && faults.empty()) {
    const Frames frames(outputs.snapshot, outputs.snapshot_every, settings.physics);
    if (const std::string obstacle = frames_obstacle(settings, frames, sweep); !obstacle.empty())
      faults.push_back(fmt::format("--snapshot-every {}: {}", outputs.snapshot_every, obstacle));
  }
  try {
    if (!outputs.plot.empty()) drawn_by_gnuplot(outputs.plot, {4, 3}, "plot x\n");
  } catch (const std::runtime_error& error) {
    faults.push_back(fmt::format("--plot {}: {}", printable(outputs.plot), error.what()));
  }
}

}  // namespace ising
