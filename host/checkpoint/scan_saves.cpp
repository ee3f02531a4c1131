#include "host/checkpoint/scan_saves.hpp"

#include "host/support/values.hpp"

namespace ising {

std::optional<Checkpoint> ScanSaves::start_of(std::int64_t point) const {
  for (const std::int64_t key : {point, SavedScan::picture}) {
    if (saved_.under_way.contains(key)) return saved_.under_way.at(key);
  }
  return std::nullopt;
}

// An empty name makes a recovery point.
void ScanSaves::write(const std::string& name, const PointsToSave& points) {
  std::map<std::int64_t, Checkpoint> written;
  if (name.empty()) {
    written =
        write_scan(SaveFile::nameless(), {saved_.header, saved_.scan, saved_.under_way}, points);
  } else {
    named_ = SaveFile::write(name,
                             [&](const auto& file) { written = write_scan(file, saved_, points); });
    file_to_resume_ = name;
  }
  saved_.under_way = std::move(written);
  named_is_newest_ = !name.empty();
}

void ScanSaves::save(const PointsToSave& points, bool stopping) {
  if (stopping && settings_.checkpoint.empty()) return;
  clock_.save([&](bool named) {
    try {
      write(named || stopping ? settings_.checkpoint : "", points);
    } catch (const WriteError&) {
      if (!stopping) throw;
      write("", points);  // for checkpoint() to fail on, and rescue() to keep
    }
  });
}

void ScanSaves::adopt(std::int64_t point, const std::optional<Checkpoint>& checkpoint) {
  const auto sweep_of = [](const auto& save) { return save ? save->header().progress.sweep : 0; };
  if (!checkpoint || sweep_of(checkpoint) <= sweep_of(start_of(point))) return;
  saved_.under_way.insert_or_assign(point, *checkpoint);
  named_is_newest_ = false;
}

void ScanSaves::finish(const ScanRow& row) {
  saved_.rows[row.point] = row;
  saved_.under_way.erase(row.point);
  named_is_newest_ = false;  // the row is not yet through to the disk
  try {
    if (named_) append_row(*named_, row);
  } catch (const WriteError& error) {
    say(std::string("warning: ") + error.what());
    named_.reset();
  }
}

void ScanSaves::checkpoint() {
  if (!settings_.checkpoint.empty() && !named_is_newest_) write(settings_.checkpoint, {});
}

void ScanSaves::rescue() {
  const bool has_work =
      !saved_.rows.empty() || saved_.under_way.lower_bound(0) != saved_.under_way.end();
  if (named_is_newest_ || !has_work) return;
  write_rescue([&](const std::string& name) {
    write(name, {});
    say("the scan so far is kept in " + printable(name));
  });
}

}  // namespace ising
