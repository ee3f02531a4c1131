#include "host/output/series.hpp"

#include <fmt/ranges.h>

#include <charconv>
#include <fstream>

#include "host/support/files.hpp"

namespace ising {

// A point's file changes its name when the job is given replicas.
Series::Series(std::string name, const JobParameters& job, Marks& marks)
    : name_(std::move(name)), job_(job), marks_(marks), last_sweeps_(job.points()) {
  for (std::int64_t point = 0; point < job.points(); ++point) {
    if (!marks.contains(key(point))) continue;
    Mark& mark = marks[key(point)];
    last_sweeps_[point] = std::llround(mark.number(0, 0));
    if (const std::string own = labelled(name_, job.label(point)); !same_file(mark.path, own)) {
      std::filesystem::copy_file(mark.path, own, std::filesystem::copy_options::overwrite_existing);
      file_of(point);
    }
  }
}

GrowingFile& Series::file_of(std::int64_t point) {
  if (file_ && point == point_) return *file_;
  if (file_) {
    file_->catch_up(marks_, key(point_), false);
    file_->finish();
    unsynced_.insert(point_);
  }
  return file_.emplace(labelled(name_, job_.label(point_ = point)), marks_[key(point)],
                       fmt::format("sweep,{}\n", fmt::join(job_.physics.theory->quantities, ",")));
}

// With all their digits, so that the integer totals can be had back. Sweeps that are repeated after
// a rollback give the same rows again, and are passed over.
void Series::add(std::int64_t point, std::int64_t sweep, const Values& values) {
  if (sweep <= last_sweeps_[point]) return;
  last_sweeps_[point] = sweep;
  const Lattice& lattice = job_.scan.sizes[point * std::ssize(job_.scan.sizes) / job_.points()];
  const double unit = job_.physics.theory->are_totals ? static_cast<double>(lattice.sites()) : 1;
  fmt::memory_buffer row;
  fmt::format_to(fmt::appender(row), "{}", sweep);
  for (const double value : values) fmt::format_to(fmt::appender(row), ",{}", value / unit);
  row.push_back('\n');
  file_of(point).write({row.data(), row.size()});
}

void Series::catch_up(bool to_disk) {
  if (file_) file_->catch_up(marks_, key(point_), to_disk);
  if (!to_disk) return;
  for (const std::int64_t point : unsynced_) {
    const Mark& mark = marks_[key(point)];
    if (point != point_) OutputFile(mark.path, mark.extent).sync();
  }
  unsynced_.clear();
}

void Series::finish(const Results& finished) {
  catch_up(false);
  if (file_) file_->finish();
  std::map<std::int64_t, std::vector<Mark>> rows;
  for (const auto& [point, result] : finished) {
    if (job_.physics.replicas > 1 && marks_.contains(key(point)))
      rows[point / job_.physics.replicas].push_back(marks_[key(point)]);
  }
  for (const auto& [row, replicas] : rows)
    write_means(labelled(name_, job_.label_of_row(row)), replicas);
}

// At the sweeps that all of them have, and so many at a time that any length fits the memory.
void Series::write_means(const std::string& name, const std::vector<Mark>& replicas) const {
  constexpr std::int64_t together = 1 << 14;
  const Theory& theory = *job_.physics.theory;
  const auto count = static_cast<double>(replicas.size());
  Words columns = theory.quantities;
  if (theory.last_loses_sign) columns.push_back(theory.observables[columns.size() - 1].key);
  std::string text = "sweep";
  for (const std::string& column : columns) text += fmt::format(",{0},{0}_error", column);
  OutputFile file(name);
  file.write(text + "\n");
  std::vector<std::int64_t> places(replicas.size());
  for (std::int64_t end = together, unread = 1; unread > 0; end += together) {
    std::map<std::int64_t, BinnedSeries> sweeps;
    unread = 0;
    for (std::size_t i = 0; i < replicas.size(); ++i) {
      std::ifstream lines(replicas[i].path);
      lines.seekg(places[i]);
      for (std::string line; places[i] < replicas[i].extent.bytes;
           places[i] += std::ssize(line) + 1) {
        if (!std::getline(lines, line))
          throw std::runtime_error(fmt::format("cannot write {}: {} has gone, or been cut short",
                                               printable(name), printable(replicas[i].path)));
        if (places[i] == 0) continue;
        const char* const last = line.data() + line.size();
        std::int64_t sweep = 0;
        const char* next = std::from_chars(line.data(), last, sweep).ptr;
        if (sweep / job_.physics.measure_every > end) break;
        Values values(columns.size());
        for (double& value : values) {
          if (next == last) value = std::abs(values[theory.quantities.size() - 1]);
          if (next != last) next = std::from_chars(next + 1, last, value).ptr;
        }
        sweeps.try_emplace(sweep, BinnedSeries{{}, count, {}}).first->second.add(values, 0);
      }
      unread += replicas[i].extent.bytes - places[i];
    }
    for (const auto& [sweep, series] : sweeps) {
      const Averages all = Averages{nullptr, &series.origin}.add(series.bins[0]);
      text = std::to_string(sweep);
      for (std::size_t x = 0; x < columns.size(); ++x) {
        text += count > 1
                    ? fmt::format(",{},{}", all.mean(x), std::sqrt(all.variance(x) / (count - 1)))
                    : fmt::format(",{},", all.mean(x));
      }
      if (all.count() == count) file.write(text + "\n");
    }
  }
  file.finish();
}

}  // namespace ising
