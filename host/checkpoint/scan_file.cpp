#include "host/checkpoint/scan_file.hpp"

#include <cmath>

#include "host/checkpoint/byte_wire.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

constexpr std::string_view magic = "PVMISCAN";
constexpr std::string_view row_magic = "PVMISROW";
constexpr std::uint32_t scan_version = 1;
constexpr std::uint32_t header_version = 2;  // of the ordinary header within it

// These two lists are the format. To change it, make a new version and keep reading the old ones.
struct Contents {
  Bytes header;
  Scan scan;
  std::vector<std::int64_t> under_way = {};
  std::int64_t rows = 0;  // at the time of writing

  void fields(auto& visit) { visit(header, scan.sizes, scan.temperatures, under_way, rows); }
};

void carry(auto wire, ScanRow& row) {
  Observables& o = row.observables;
  wire(row.point, row.final, o.measurements, o.too_short, o.drifting);
  for (Estimate* estimate :
       {&o.energy, &o.abs_magnetization, &o.specific_heat, &o.susceptibility, &o.binder}) {
    for (std::optional<double>* part : {&estimate->mean, &estimate->error, &estimate->tau}) {
      double number = part->value_or(NAN);
      wire(number);
      *part = std::isnan(number) ? std::nullopt : std::optional(number);
    }
  }
}

void require(bool condition) {
  if (!condition) damaged("corrupt: its parameters are impossible");
}

// A row that was appended later may be cut short. Its point is then run again.
void read_rows(const SaveFile& file, std::int64_t offset, std::int64_t at_least, SavedScan& saved) {
  try {
    while (offset < file.size() || std::ssize(saved.rows) < at_least) {
      const SaveFile::Block block = file.read_block(offset, row_magic, scan_version);
      ScanRow row;
      require(from_bytes(block.body, 0, [&](auto wire) { carry(wire, row); }) && row.point >= 0 &&
              row.point < saved.scan.points());
      saved.rows[row.point] = row;
      saved.under_way.erase(row.point);
      offset = block.end;
    }
  } catch (const BadValue&) {
    if (std::ssize(saved.rows) < at_least) throw;
  }
}

}  // namespace

bool holds_a_scan(const SaveFile& file) { return file.begins_with(magic); }

SavedScan read_scan(const SaveFile::Pointer& file) {
  const SaveFile::Block block = file->read_block(0, magic, scan_version);
  Contents contents;
  require(from_bytes(block.body, most_points + 1, [&](auto wire) { wire(contents); }));
  SavedScan saved{decode(contents.header, header_version), contents.scan};
  const std::int64_t points = saved.scan.points();
  const auto physics_of = [&](std::int64_t point) {
    return saved.scan.point(point, saved.header.physics);
  };
  require(points > 0 && points <= most_points);
  for (std::int64_t point = 0; point < points; ++point) require(is_possible(physics_of(point)));

  std::int64_t offset = block.end;
  for (const std::int64_t point : contents.under_way) {
    require(point >= SavedScan::picture && point < points);
    const Checkpoint checkpoint = Checkpoint::within(file, offset);
    require(checkpoint.header().physics.lattice ==
                physics_of(std::max<std::int64_t>(point, 0)).lattice &&
            checkpoint.header().physics.sweeps == saved.header.physics.sweeps);
    saved.under_way.emplace(point, checkpoint);
    offset = checkpoint.end();
  }
  require(saved.under_way.contains(SavedScan::picture) ==
          (saved.header.physics.start == Start::picture && saved.scan.sizes.size() == 1));
  read_rows(*file, offset, contents.rows, saved);
  return saved;
}

std::map<std::int64_t, Checkpoint> write_scan(const SaveFile::Pointer& file, const SavedScan& saved,
                                              PointsToSave newer) {
  static_assert(header_version == checkpoint_version);
  for (const auto& [point, old] : saved.under_way)
    newer.try_emplace(point, old.header(), old.lattice());
  Contents contents{encode(saved.header), saved.scan, {}, std::ssize(saved.rows)};
  for (const auto& point : newer) contents.under_way.push_back(point.first);
  file->append_block(magic, scan_version, to_bytes([&](auto wire) { wire(contents); }));
  std::map<std::int64_t, Checkpoint> written;
  for (const auto& [point, save] : newer)
    written.emplace(point, Checkpoint::append(file, save.first, save.second));
  for (const auto& row : saved.rows) append_row(*file, row.second);
  return written;
}

void append_row(const SaveFile& file, ScanRow row) {
  file.append_block(row_magic, scan_version, to_bytes([&](auto wire) { carry(wire, row); }));
}

}  // namespace ising
