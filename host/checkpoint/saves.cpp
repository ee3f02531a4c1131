#include "host/checkpoint/saves.hpp"

#include <unistd.h>

#include <utility>

#include "host/support/exit_status.hpp"
#include "host/support/files.hpp"
#include "host/support/signals.hpp"

namespace ising {

Saves::Saves(const SaveSettings& settings, const PointList& points, SavedJob start,
             std::function<Marks(bool)> catch_up)
    : settings_(settings),
      points_(points),
      job_(std::move(start)),
      catch_up_(std::move(catch_up)),
      clock_(settings, points.physics.lattice.height * points.physics.lattice.slice_bytes()),
      name_(settings.checkpoint),
      named_(std::move(job_.file)) {
  if (named_ && !named_->is_called(name_)) named_.reset();
  job_.outputs.is_closed = false;
}

const StoredSave* Saves::start_of(std::int64_t point) const {
  for (const PointName& key : {name(point), PointName()}) {
    if (job_.saves.contains(key)) return &job_.saves.at(key);
  }
  return nullptr;
}

std::int64_t Saves::sweeps_kept(std::int64_t point) const {
  if (job_.results.contains(point)) return job_.results.at(point).sweeps_done;
  const StoredSave* saved = start_of(point);
  return saved != nullptr ? saved->sweep : 0;
}

void Saves::begin(const NewSaves& saves) {
  if (name_.empty()) return;
  job_.outputs.marks = catch_up_(true);
  if (!named_) return write(name_, saves, true);
  or_warn([&] { write(name_, {}, true); });
}

SaveKind Saves::begin_round(bool are_lone) {
  const SaveKind kind = clock_.begin_round(are_lone);
  if (kind != SaveKind::none) nameless_.reset();
  is_sync_due_ = is_sync_due_ || kind == SaveKind::checkpoint;
  return kind;
}

bool Saves::save(std::int64_t point, const Save& save, SaveKind kind) {
  const double start = wall_seconds();
  job_.outputs.marks = catch_up_(kind == SaveKind::checkpoint);
  const bool is_saved = or_warn([&] {
    if (kind == SaveKind::checkpoint) return write(name_, {{point, save}}, true);
    if (!nameless_) nameless_ = SaveFile::nameless();
    job_.saves[name(point)] =
        append_save(*nameless_, name(point), shape_of(points_.point(point).lattice), save);
    lacking_.insert(name(point));
  });
  if (!is_saved) nameless_.reset();
  clock_.saved(kind, start);
  return is_saved;
}

void Saves::keep(std::int64_t point, const Save& save, bool is_finished) {
  job_.outputs.marks = catch_up_(!name_.empty());
  if (!is_finished || is_last_point()) return write_or_rescue({{point, save}}, false, false);
  if (!name_.empty()) or_warn([&] { write(name_, {{point, save}}, is_sync_due_); });
}

// While other points go on, one whose last lattice was not kept is stored as its row.
void Saves::set_finished(std::int64_t point, Result result) {
  if (!is_last_point() && sweeps_kept(point) != result.sweeps_done) {
    job_.saves.erase(name(point));
    job_.rows[name(point)] = result;
    lacking_.insert(name(point));
  }
  job_.results[point] = std::move(result);
}

void Saves::close(bool cut_short) {
  if (lacking_.empty() && (!has_written_ || has_failed_)) return;
  try {
    const Marks marks = catch_up_(cut_short || !name_.empty());
    if (!cut_short) job_.outputs = {marks, "", true};
  } catch (const std::runtime_error&) {  // the files had reached the saves when those were made
  }
  write_or_rescue({}, true, cut_short);
}

// The file is added to, so that a save does not cost more as points finish. It is written anew when
// half of it would be outdated, and so at each save of a job of one.
void Saves::write(const std::string& file, const NewSaves& saves, bool to_disk) {
  const bool is_ours = named_ && named_->is_called(file);
  if (!is_ours && has_content(file) && (named_ || !settings_.overwrite)) {
    throw WriteError("another run has written the checkpoint " + printable(file) +
                     "; give each its own --checkpoint");
  }
  std::map<PointName, std::int64_t> due;  // with the point of a new save, or else -1
  for (const auto& entry : saves) due[name(entry.first)] = entry.first;
  for (const PointName& point : lacking_) due.emplace(point, -1);
  std::int64_t outdated = outdated_bytes_;
  for (const auto& one : due)
    outdated += job_.saves.contains(one.first) ? job_.saves[one.first].bytes : 0;
  const bool appends = is_ours && has_written_ && 2 * outdated < named_->size();
  if (!appends) {
    for (const auto& entry : job_.saves) due.emplace(entry.first, -1);
    for (const auto& entry : job_.rows) due.emplace(entry.first, -1);
  }
  OutputRecord outputs = job_.outputs;
  std::erase_if(outputs.marks, [](const auto& one) { return one.second.path.empty(); });
  const bool has_outputs = !outputs.marks.empty();
  if (has_outputs) outputs.written_as = destination(file);
  std::erase_if(outputs.marks, [&](const auto& one) {
    return appends && marks_written_.contains(one.first) &&
           marks_written_[one.first].extent == one.second.extent;
  });
  for (auto& [option, mark] : outputs.marks)
    mark.path = destination(mark.path).lexically_relative(destination(file).parent_path());

  std::map<PointName, StoredSave> written;
  const auto fill = [&](const SaveFile& out) {
    job_.heading.records = std::ssize(due) + (has_outputs ? 1 : 0);
    if (!appends) append_heading(out, job_.heading);
    if (has_outputs) append_outputs(out, outputs);
    for (const auto& [key, point] : due) {
      if (point >= 0) {
        written[key] =
            append_save(out, key, shape_of(points_.point(point).lattice), saves.at(point));
      } else if (const auto old = job_.saves.find(key); old != job_.saves.end()) {
        written[key] = append_save(out, key, old->second.shape, old->second.load());
      } else {
        append_row(out, key, job_.rows.at(key));
      }
    }
  };
  appends ? named_->extend(fill, to_disk) : void(named_ = SaveFile::write(file, fill));
  for (auto& [key, save] : written) job_.saves[key] = std::move(save);
  for (auto& [option, mark] : outputs.marks) marks_written_[option] = std::move(mark);
  outdated_bytes_ = appends ? outdated : 0;
  name_ = file;
  lacking_.clear();
  has_written_ = true;
  is_sync_due_ = is_sync_due_ && !to_disk;
}

void Saves::write_or_rescue(const NewSaves& saves, bool to_disk, bool even_unasked) {
  try {
    if (!name_.empty()) return write(name_, saves, to_disk);
    if (!even_unasked && !(stop_signalled() && clock_.has_run_long())) return;
  } catch (const WriteError& error) {
    say(error.what());
    has_failed_ = true;
  }
  const auto rescue_in = [&](const std::string& folder) {
    std::string file = destination(folder) / ("ising-rescue-" + std::to_string(getpid()));
    file = is_plain_file(file + ".checkpoint") ? unused_name(file + "-", ".checkpoint")
                                               : file + ".checkpoint";
    has_warned_ = false;
    if (!or_warn([&] { write(file, saves, true); })) return false;
    say("the job so far is kept in " + printable(file));
    return true;
  };
  const auto rescue = [&] {
    return rescue_in(".") || rescue_in(environment("TMPDIR", "/var/tmp"));
  };
  if (rescue()) return;
  // The rows of the finished points take far less room than their lattices and bins.
  const std::size_t lattices = job_.saves.size();
  for (const auto& [point, result] : job_.results) {
    if (job_.saves.erase(name(point)) > 0) job_.rows[name(point)] = result;
  }
  if (job_.saves.size() < lattices) rescue();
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

}  // namespace ising
