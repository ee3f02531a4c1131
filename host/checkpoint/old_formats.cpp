// Their fields go by position, as Wire carries them, in little-endian bytes. A single run, in
// versions 1 to 4, is a header and its lattice. A scan, in versions 1 to 3, is a block with the
// header of the next higher version, and then records: a point's number and its save, or a row.
#include "host/checkpoint/old_formats.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "common/wire.hpp"
#include "host/checkpoint/packed_bins.hpp"
#include "host/physics/targets.hpp"
#include "host/support/files.hpp"

namespace ising {
namespace {

// Calls `read` with a Wire, which must take exactly these bytes.
void read_fields(std::span<const std::uint8_t> bytes, auto read) try {
  const auto take = [&](std::size_t count) {
    check_possible(bytes.size() >= count);
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < count; ++i) value |= std::uint64_t{bytes[i]} << 8 * i;
    bytes = bytes.subspan(count);
    return value;
  };
  const auto fill = [&](auto&& item) {
    if constexpr (requires { item.size(); }) {
      for (auto& part : item) part = static_cast<std::decay_t<decltype(part)>>(take(sizeof part));
    } else {
      item = std::bit_cast<double>(take(8));
    }
  };
  read(Wire(fill, 1 << 18));
  check_possible(bytes.empty());
} catch (const std::length_error&) {
  check_possible(false);
}

struct OldTotals {
  std::int64_t energy = 0;
  std::int64_t magnetization = 0;

  Values values() const {
    return {static_cast<double>(energy), static_cast<double>(magnetization)};
  }
  void fields(auto& visit) { visit(energy, magnetization); }
};

struct OldTarget {
  std::uint32_t observable = 0;
  double error = 0;
  bool is_relative = false;
  void fields(auto& visit) { visit(observable, error, is_relative); }
};

struct OldHeader {
  OldHeader(const Bytes& bytes, std::uint32_t version) {
    Physics& p = physics;
    Odds& odds = progress.odds.emplace();
    constexpr std::size_t moments = 6;
    std::array<Bytes, 2> bins;
    std::array<OldTotals, 2> origins;
    std::vector<std::array<double, moments>> plain_bins;
    std::vector<OldTarget> targets;
    read_fields(bytes, [&](auto wire) {
      wire(p.lattice.width, p.lattice.height, p.temperature, p.update, p.start, p.seed, p.sweeps,
           p.thermalize, p.measure_every, odds.flips, progress.sweep, last_measured, origins[0],
           progress.series.bin_size);
      version >= 3 ? wire(bins[0]) : wire(plain_bins);
      wire(checkpoint_every, output);
      if (version >= 2) wire(written_as, p.picture);
      if (version >= 3) wire(p.thermalize_auto, p.picture_checksum);
      if (version >= 4)
        wire(p.local_sweeps, odds.bond, targets, origins[1], progress.lead_in.bin_size, bins[1]);
    });
    progress.series = {origins[0].values(), progress.series.bin_size, {moments, unpacked(bins[0])}};
    progress.lead_in = {
        origins[1].values(), progress.lead_in.bin_size, {moments, unpacked(bins[1])}};
    for (const auto& bin : plain_bins)
      std::ranges::copy(bin, std::back_inserter(progress.series.bins.sums));
    for (const OldTarget& old : targets) {
      check_possible(old.observable < p.observables().size());
      p.targets.push_back({p.observables()[old.observable].key, old.error, old.is_relative});
    }
    p.is_keyed_by_picture = static_cast<int>(p.start) == 3;
    if (p.is_keyed_by_picture) p.start = Start::picture;
    check_possible(progress.is_possible() && static_cast<unsigned>(p.update) < 3 &&
                   static_cast<unsigned>(p.start) < 3 && std::isfinite(p.temperature) &&
                   std::min(p.lattice.width, p.lattice.height) > 0 &&
                   std::max(p.lattice.width, p.lattice.height) <= max_side);
  }

  Physics physics;
  Progress progress;
  OldTotals last_measured;
  double checkpoint_every = 0;
  std::string output;  // the whole path of the series or the table
  std::string written_as;
};

// Version 1 does not say where it was written, so its output is looked for only in its own folder.
void describe(SavedJob& job, const OldHeader& old, const Scan& scan, const std::string& name) {
  const Physics& p = old.physics;
  Words sizes;
  for (const Lattice& size : scan.sizes) sizes.push_back(size.text());
  job.heading.options = {{"size", fmt::to_string(fmt::join(sizes, ","))},
                         {scan.hashes_seeds ? "scan" : "temperature",
                          fmt::to_string(fmt::join(scan.temperatures, ","))},
                         {"sweeps", std::to_string(p.sweeps)},
                         {"thermalize", p.thermalize_text()},
                         {"measure-every", std::to_string(p.measure_every)},
                         {"seed", std::to_string(p.seed)},
                         {"start", p.start_text()},
                         {"update", name_of(p.update)},
                         {"checkpoint-every", fmt::to_string(old.checkpoint_every)}};
  if (p.has_clusters()) job.heading.options["local-sweeps"] = std::to_string(p.local_sweeps);
  if (!p.targets.empty()) job.heading.options["target-error"] = text_of(p.targets);
  job.heading.picture_checksum = p.picture_checksum;
  job.heading.is_keyed_by_picture = p.is_keyed_by_picture;

  const std::filesystem::path output = old.output;
  const std::filesystem::path own =
      old.written_as.empty() ? destination(name).string() : old.written_as;
  Mark mark{output.lexically_relative(own.parent_path())};
  if (old.written_as.empty() && mark.path.starts_with("../")) mark.path = output.filename();
  const std::int64_t last =
      p.measure_every > 0 ? old.progress.sweep / p.measure_every * p.measure_every : 0;
  const auto sites = static_cast<double>(p.lattice.sites());
  if (!scan.hashes_seeds) {  // a series is known by the row of its last measurement
    mark.last_row =
        last == 0
            ? "sweep,energy,magnetization"
            : fmt::format("{},{},{}", last, static_cast<double>(old.last_measured.energy) / sites,
                          static_cast<double>(old.last_measured.magnetization) / sites);
  }
  job.outputs = {{{scan.hashes_seeds ? "table" : "series", mark}}, own, true};
}

// These two take what lies at `offset`, and return its end.
std::int64_t read_old_save(SavedJob& job, const PointName& point, std::int64_t offset) {
  const SaveFile::Block block = job.file->read_block(offset);
  const OldHeader header(block.body, block.version);
  const Shape shape = shape_of(header.physics.lattice);
  const std::int64_t end = job.file->check_lattice(block.end, shape);
  job.saves[point] = {header.progress.sweep, shape, end - offset, [file = job.file, offset, shape] {
                        const SaveFile::Block again = file->read_block(offset);
                        return Save{OldHeader(again.body, again.version).progress,
                                    file->lattice_at(again.end, shape)};
                      }};
  return end;
}

// Number -1 is the start picture.
PointName name_in(const PointList& old, std::int64_t point) {
  check_possible(point >= -1 && point < old.points());
  return point < 0 ? PointName() : name_of(old.point(point));
}

std::int64_t read_old_record(SavedJob& job, const PointList& old, std::int64_t offset) {
  const SaveFile::Block block = job.file->read_block(offset);
  std::int64_t point = 0;
  if (block.magic == "PVMISPNT") {
    read_fields(block.body, [&](auto wire) { wire(point); });
    return read_old_save(job, name_in(old, point), block.end);
  }
  Result row;
  Statistics& s = row.statistics;
  row.sweeps_done = old.physics.sweeps;
  s.thermalization = old.physics.thermalize;
  read_fields(block.body, [&](auto wire) {
    Estimate flags;  // version 1 has them once for all
    std::uint32_t count = 0;
    OldTotals final;
    wire(point, final, s.measurements);
    row.final = final.values();
    if (block.version == 1) wire(flags.too_short, flags.feels_start);
    if (block.version > 2) wire(row.sweeps_done);
    if (block.version > 1) wire(s.thermalization, s.sweeps_needed, s.settled, count);
    for (const Observable& observable : old.physics.observables()) {
      Estimate& one = s.estimates[observable.key] = flags;
      for (std::optional<double>* part : {&one.mean, &one.error, &one.tau}) {
        wire(part->emplace());
        if (std::isnan(part->value_or(0))) part->reset();
      }
      if (block.version > 1) wire(one.tau_is_unresolved, one.too_short, one.feels_start);
    }
  });
  job.rows[name_in(old, point)] = row;
  job.saves.erase(name_in(old, point));
  return block.end;
}

}  // namespace

SavedJob read_old_format(SavedJob job, const std::string& name) {
  const SaveFile::Block first = job.file->read_block(0);
  if (first.magic == SaveFile::magic) {
    const OldHeader header(first.body, first.version);
    describe(job, header, PointList{header.physics}.scan, name);
    check_possible(read_old_save(job, name_of(header.physics), 0) == job.file->size());
    return job;
  }
  Bytes common;
  Scan scan;
  std::vector<std::int64_t> under_way;  // in version 1, the points whose saves follow at once
  read_fields(first.body, [&](auto wire) {
    std::vector<std::array<std::int64_t, 2>> sizes;
    wire(common, sizes, scan.temperatures, under_way, job.heading.records);
    for (const auto& size : sizes) scan.sizes.push_back({size[0], size[1]});
  });
  const OldHeader header(common, first.version + 1);
  describe(job, header, scan, name);
  const PointList old{header.physics, scan};
  std::int64_t offset = first.end;
  for (const std::int64_t point : under_way)
    offset = read_old_save(job, name_in(old, point), offset);
  job.read_records(offset, [&](std::int64_t at) { return read_old_record(job, old, at); });
  if (first.version == 1 && !job.rows.empty()) {
    job.remarks.emplace_back(
        "its finished rows were judged by release 1.1, whose errors were too small for some short "
        "runs; to have them judged again, scan afresh");
  }
  return job;
}

}  // namespace ising
