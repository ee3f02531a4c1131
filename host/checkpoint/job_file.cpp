#include "host/checkpoint/job_file.hpp"

#include <fmt/format.h>

#include <utility>

#include "host/checkpoint/byte_wire.hpp"
#include "host/checkpoint/saved_result.hpp"
#include "host/physics/targets.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

constexpr std::string_view scan_magic = "PVMISCAN";
constexpr std::string_view point_magic = "PVMISPNT";
constexpr std::string_view row_magic = "PVMISROW";
constexpr std::uint32_t scan_version = 3;

// These lists are the format. To change it, make a new version and keep reading the old ones.
struct ScanHeader {
  Bytes common;  // an ordinary header, whose version is the scan's plus one
  Scan scan;
  std::vector<std::int64_t> under_way = {};  // only in version 1, whose points have no block
  std::int64_t records = 0;

  void fields(auto& visit) { visit(common, scan.sizes, scan.temperatures, under_way, records); }
};
static_assert(checkpoint_version == scan_version + 1);

void carry_numbers(auto& wire, Estimate& estimate) {
  for (std::optional<double>* part : {&estimate.mean, &estimate.error, &estimate.tau}) {
    double number = part->value_or(NAN);
    wire(number);
    *part = std::isnan(number) ? std::nullopt : std::optional(number);
  }
}

// A row names its number of observables, so that more can be added to the end of their list.
void carry_row(auto wire, std::uint32_t version, std::int64_t& point, Result& result) {
  Statistics& s = result.statistics;
  std::uint32_t count = version == 1 ? 5 : observables.size();
  Estimate flags;  // version 1 has them once for all
  wire(point, result.final, s.measurements);
  if (version == 1) wire(flags.too_short, flags.feels_start);
  if (version > 2) wire(result.sweeps_done);
  if (version > 1) wire(s.thermalization, s.sweeps_needed, s.settled, count);
  for (Estimate& estimate :
       std::span(s.estimates).first(std::min<std::size_t>(count, s.estimates.size()))) {
    if (version == 1) estimate = flags;
    carry_numbers(wire, estimate);
    if (version > 1) wire(estimate.tau_is_unresolved, estimate.too_short, estimate.feels_start);
  }
}

void require(bool condition) {
  if (!condition) damaged("corrupt: its parameters are impossible");
}

// These two take the record at `offset`, and return its end.
std::int64_t read_point(SavedJob& job, std::int64_t point, std::int64_t offset) {
  require(point >= SavedJob::all_points && point < job.scan.points());
  const Physics physics = job.scan.point(std::max<std::int64_t>(point, 0), job.header.physics);
  const Checkpoint checkpoint = Checkpoint::within(job.file, offset);
  require(checkpoint.lattice() == physics.lattice && checkpoint.sweep() <= physics.sweeps);
  job.points.insert_or_assign(point, checkpoint);
  if (point >= 0 &&
      (checkpoint.sweep() == physics.sweeps || is_judged_at(checkpoint.sweep(), physics))) {
    const Result result = result_of(checkpoint.load());
    if (is_finished(result, physics)) job.results[point] = result;
  }
  return checkpoint.end();
}

std::int64_t read_record(SavedJob& job, std::int64_t offset) {
  const bool is_row = std::ranges::equal(job.file->read(offset, 8), row_magic);
  const SaveFile::Block block =
      job.file->read_block(offset, is_row ? row_magic : point_magic, scan_version);
  std::int64_t point = 0;
  if (!is_row) {
    require(from_bytes(block.body, 0, [&](auto wire) { wire(point); }));
    return read_point(job, point, block.end);
  }
  Result row;
  row.sweeps_done = job.header.physics.sweeps;
  row.statistics.thermalization = job.header.physics.thermalize;
  require(
      from_bytes(block.body, 0, [&](auto wire) { carry_row(wire, block.version, point, row); }));
  require(point >= 0 && point < job.scan.points());
  const Physics physics = job.scan.point(point, job.header.physics);
  job.results[point] = result_of(physics, row.sweeps_done, row.final, row.statistics);
  require(row.sweeps_done >= 0 && row.sweeps_done <= physics.sweeps);
  job.points.erase(point);
  return block.end;
}

SavedJob read_scan(const SaveFile::Pointer& file) {
  const SaveFile::Block block = file->read_block(0, scan_magic, scan_version);
  ScanHeader header;
  require(from_bytes(block.body, 2 * most_points, [&](auto wire) { wire(header); }));
  SavedJob job{
      .header = decode(header.common, block.version + 1), .scan = header.scan, .file = file};
  const Physics& physics = job.header.physics;
  require(job.is_scan() && job.scan.points() <= most_points);
  for (std::int64_t point = 0; point < job.scan.points(); ++point)
    require(is_possible(job.scan.point(point, physics)));

  std::int64_t offset = block.end;
  for (const std::int64_t point : header.under_way) offset = read_point(job, point, offset);
  for (std::int64_t i = 0; i < header.records; ++i) offset = read_record(job, offset);
  try {
    while (offset < file->size()) offset = read_record(job, offset);
  } catch (const BadValue&) {
    job.remarks.push_back(fmt::format(
        "its last {} bytes were cut short or are damaged, so the work in them is done again",
        file->size() - offset));
  }
  require(job.points.contains(SavedJob::all_points) == (physics.start == Start::picture));
  job.has_old_rows = block.version == 1 && !job.results.empty();
  return job;
}

}  // namespace

SavedJob read_job(const std::string& name) {
  const SaveFile::Pointer file = SaveFile::open(name);
  if (file->begins_with(scan_magic)) return read_scan(file);
  const Checkpoint run = Checkpoint::open(file);
  return {.header = run.load().header, .points = {{0, run}}, .file = file};
}

std::int64_t SavedJob::furthest_sweep() const {
  std::int64_t sweep = 0;
  for (const auto& point : points) sweep = std::max(sweep, point.second.sweep());
  for (const auto& point : results) sweep = std::max(sweep, point.second.sweeps_done);
  return sweep;
}

// A row without its lattice cannot go on, and an earlier release would have judged it otherwise.
void SavedJob::become(const Physics& physics, const Scan& larger) {
  const Physics before = std::exchange(header.physics, physics);
  const Scan smaller = std::exchange(scan, larger);
  if (smaller.points() == 0) return;
  const bool grows = scan.points() > smaller.points() || physics.sweeps != before.sweeps ||
                     !are_as_strict(before.targets, physics.targets);
  const auto number = [&](std::int64_t point) {
    return point == all_points ? point : scan.number_of(point, smaller);
  };
  for (const auto& [point, checkpoint] : std::exchange(points, {}))
    points.emplace(number(point), checkpoint);
  std::int64_t repeated = 0;
  for (const auto& [old_point, result] : std::exchange(results, {})) {
    const std::int64_t point = number(old_point);
    if (grows && !points.contains(point)) {
      ++repeated;
    } else if (!grows || is_finished(result, scan.point(point, physics))) {
      results.emplace(point, result);
    }
  }
  if (repeated > 0) {
    remarks.push_back(fmt::format(
        "it has no lattices for {} finished points, so those are run again from their start",
        repeated));
  } else if (has_old_rows) {
    remarks.emplace_back(
        "its finished rows are kept as an earlier release judged them, whose errors were too small "
        "for some short runs; to have them judged again, scan afresh");
  }
}

void append_scan_header(const SaveFile& file, const SavedJob& job, std::int64_t records) {
  ScanHeader header{encode(job.header), job.scan, {}, records};
  file.append_block(scan_magic, scan_version, to_bytes([&](auto wire) { wire(header); }));
}

Checkpoint append_point(const SaveFile::Pointer& file, std::int64_t point, const Save& save) {
  file->append_block(point_magic, scan_version, to_bytes([&](auto wire) { wire(point); }));
  return Checkpoint::append(file, save);
}

void append_row(const SaveFile& file, std::int64_t point, const Result& result) {
  Result row = result;
  file.append_block(row_magic, scan_version,
                    to_bytes([&](auto wire) { carry_row(wire, scan_version, point, row); }));
}

}  // namespace ising
