// What a checkpoint holds, whatever its format.
#pragma once

#include <map>

#include "host/checkpoint/save_file.hpp"
#include "host/physics/scan.hpp"
#include "host/support/growing_file.hpp"

namespace ising {

// It stays the same when the job grows. The start picture's is empty.
struct PointName {
  std::vector<std::int64_t> size;
  double temperature = 0;
  std::int64_t replica = 0;

  auto operator<=>(const PointName&) const = default;  // NOLINT(modernize-use-nullptr)
};

inline PointName name_of(const Physics& point) {
  return {point.lattice.sides(), point.temperature, point.replica};
}

// A save in an open file. It is small, because a scan keeps one for each of its points.
struct StoredSave {
  std::int64_t sweep = 0;
  Shape shape;
  std::int64_t bytes = 0;
  std::function<Save()> load;
};

struct JobHeading {
  std::map<std::string, std::string> options;  // as they would be typed
  std::uint32_t picture_checksum = 0;          // these two as in Physics
  bool is_keyed_by_picture = false;
  std::string model_place = {};  // these two as in ModelFile
  std::uint32_t model_checksum = 0;
  std::int64_t records = 0;  // that were written with it. Only later ones may be cut short
};

// How far the files that grow with the job had come.
struct OutputRecord {
  Marks marks;
  std::string written_as;  // the checkpoint's own whole path, to which theirs are relative
  bool is_closed = false;  // the job ended in good order, so it has written no more of them
};

struct SavedJob {
  JobHeading heading;
  OutputRecord outputs;
  std::map<PointName, StoredSave> saves;  // the newest of each point
  std::map<PointName, Result> rows;       // of finished points whose last lattices were not kept

  SaveFile::Pointer file;            // that it was read from
  std::vector<std::string> remarks;  // about that file, for the user
  Results results;                   // of the finished points, once it has become a job

  std::int64_t furthest_sweep() const;  // of any point

  // Finds which points of this job are finished. Throws BadValue if its saves do not fit them.
  void become(const PointList& job, bool has_grown);

  // Calls `read`, which gives the end of the record at an offset, for all records from there on.
  void read_records(std::int64_t offset, const std::function<std::int64_t(std::int64_t)>& read);
};

}  // namespace ising
