#include "host/checkpoint/saves.hpp"

#include <utility>

#include "host/support/exit_status.hpp"
#include "host/support/one_writer.hpp"
#include "host/support/signals.hpp"
#include "host/support/values.hpp"

namespace ising {

Saves::Saves(const SaveSettings& settings, SavedJob start, std::string series_file,
             std::function<void(bool)> catch_up)
    : settings_(settings),
      job_(std::move(start)),
      series_file_(std::move(series_file)),
      catch_up_(std::move(catch_up)),
      clock_(settings, job_.header.physics.lattice.sites()),
      name_(settings.checkpoint),
      named_(std::move(job_.file)) {
  if (named_ && !named_->is_called(name_)) named_.reset();
}

const Checkpoint* Saves::start_of(std::int64_t point) const {
  for (const std::int64_t key : {point, SavedJob::all_points}) {
    if (job_.points.contains(key)) return &job_.points.at(key);
  }
  return nullptr;
}

std::int64_t Saves::sweeps_kept(std::int64_t point) const {
  if (job_.results.contains(point)) return job_.results.at(point).sweeps_done;
  return job_.points.contains(point) ? job_.points.at(point).sweep() : 0;
}

void Saves::begin(const NewSaves& saves) {
  if (name_.empty()) return;
  if (!named_ || job_.is_scan()) return write(name_, saves, true);
  const Physics saved = start_of(0)->load().header.physics;
  const Physics& physics = job_.header.physics;
  if (saved.sweeps != physics.sweeps || saved.targets != physics.targets)  // it is extended
    or_warn([&] { write(name_, saves, true); });
}

bool Saves::save(const NewSaves& saves) {
  bool is_saved = false;
  clock_.save([&](bool is_checkpoint) {
    is_saved = or_warn([&] {
      if (is_checkpoint) return write(name_, saves, true);
      const SaveFile::Pointer file = SaveFile::nameless();
      for (const auto& [point, save] : saves) {
        const Checkpoint checkpoint = Checkpoint::append(file, save);
        catch_up_(false);
        replace(point, checkpoint);
        lacking_.insert(point);
      }
    });
  });
  return is_saved;
}

void Saves::keep_finished(std::int64_t point, const Save& save) {
  if (!name_.empty()) or_warn([&] { write(name_, {{point, save}}, false); });
}

void Saves::keep_last(std::int64_t point, const Save& save) {
  write_or_rescue({{point, save}}, false, false);
}

void Saves::close(bool cut_short) {
  if (!lacking_.empty() || !is_on_disk_) write_or_rescue({}, true, cut_short);
}

// A scan's point whose last lattice was not kept is stored as its row.
void Saves::set_result(std::int64_t point, const Result& result) {
  job_.results[point] = result;
  const auto saved = job_.points.find(point);
  if (!job_.is_scan() ||
      (saved != job_.points.end() && saved->second.sweep() == result.sweeps_done))
    return;
  job_.points.erase(point);
  lacking_.insert(point);
}

// A scan's file is only added to, so that a save does not cost more as points finish. It is written
// anew when half of it is outdated.
void Saves::write(const std::string& name, const NewSaves& saves, bool to_disk) {
  const bool is_ours = named_ && named_->is_called(name);
  if (!is_ours && has_content(name) && (named_ || !settings_.overwrite)) {
    throw WriteError("another run has written the checkpoint " + printable(name) +
                     "; give each its own --checkpoint");
  }
  const bool appends = is_ours && may_append_ && (!to_disk || 2 * outdated_bytes_ < named_->size());
  std::set<std::int64_t> points = lacking_;
  for (const auto& entry : saves) points.insert(entry.first);
  if (!appends) {
    for (const auto& entry : job_.points) points.insert(entry.first);
    for (const auto& entry : job_.results) points.insert(entry.first);
    job_.header.written_as = destination(name);
    job_.header.series_file = is_plain_file(series_file_) ? destination(series_file_) : "";
  }

  std::map<std::int64_t, Checkpoint> written;
  const auto fill = [&](const SaveFile::Pointer& file) {
    if (job_.is_scan() && !appends) append_scan_header(*file, job_, std::ssize(points));
    for (const std::int64_t point : points) {
      if (!saves.contains(point) && !job_.points.contains(point)) {
        append_row(*file, point, job_.results.at(point));
        continue;
      }
      const Save save = saves.contains(point) ? saves.at(point) : job_.points.at(point).load();
      job_.header.progress = job_.is_scan() ? Progress{} : save.header.progress;
      written.emplace(point, job_.is_scan()
                                 ? append_point(file, point, save)
                                 : Checkpoint::append(file, {job_.header, save.lattice}));
    }
    try {
      catch_up_(true);
    } catch (const std::runtime_error&) {
      if (!saves.empty()) throw;  // the series had reached the older saves when they were made
    }
  };
  if (appends) {
    named_->extend([&] { fill(named_); }, to_disk);
  } else {
    named_ = SaveFile::write(name, fill);
    outdated_bytes_ = 0;
  }
  for (const auto& [point, checkpoint] : written) replace(point, checkpoint);
  name_ = name;
  lacking_.clear();
  may_append_ = job_.is_scan();
  is_on_disk_ = to_disk || !appends;
}

void Saves::write_or_rescue(const NewSaves& saves, bool to_disk, bool even_unasked) {
  try {
    if (!name_.empty()) return write(name_, saves, to_disk);
    if (!even_unasked && !(stop_signalled() && clock_.has_run_long())) return;
  } catch (const WriteError& error) {
    say(error.what());
    has_failed_ = true;
  }
  const auto rescue = [&](const std::string& name) {
    write(name, saves, true);
    say((job_.is_scan() ? "the scan so far" : "sweep " + std::to_string(start_of(0)->sweep())) +
        " is kept in " + printable(name));
  };
  if (write_rescue(rescue) || !job_.is_scan()) return;
  // The rows of the finished points take far less room than their lattices and bins.
  if (std::erase_if(job_.points,
                    [&](const auto& one) { return job_.results.contains(one.first); }) > 0)
    write_rescue(rescue);
}

bool Saves::or_warn(const std::function<void()>& writing) {
  try {
    writing();
    has_warned_ = false;
  } catch (const WriteError& error) {
    if (!std::exchange(has_warned_, true)) say(std::string("warning: ") + error.what());
  }
  return !has_warned_;
}

void Saves::replace(std::int64_t point, const Checkpoint& checkpoint) {
  if (const auto old = job_.points.find(point);
      old != job_.points.end() && old->second.file() == named_)
    outdated_bytes_ += old->second.end() - old->second.begin();
  job_.points.insert_or_assign(point, checkpoint);
}

}  // namespace ising
