// --snapshot-every: the files of a film. For --snapshot f.png they are f-000100.png and so on.
#pragma once

#include <map>
#include <string>

#include "host/physics/parameters.hpp"

namespace ising {

class Frames {
 public:
  // `snapshot` has an ending of four characters.
  Frames(const std::string& snapshot, std::int64_t every, const Physics& physics);

  std::string name(std::int64_t sweep) const;
  bool is_due(std::int64_t sweep) const { return sweep % every_ == 0; }
  std::int64_t next_after(std::int64_t sweep) const { return (sweep / every_ + 1) * every_; }
  std::int64_t count_after(std::int64_t sweep) const { return sweeps_ / every_ - sweep / every_; }

  // Whether one of them is this file.
  bool would_write(const std::string& file) const;

  // A frame that is there and is not this job's; empty if there is none.
  std::string stranger(bool is_resumed) const;

  // Looks at the frames that are there, for a run that goes on from `sweep`. Those up to it get as
  // many digits as this run's, so that all names sort. It warns if the film will not be whole, or
  // may be mixed with another.
  void begin(std::int64_t sweep) const;

 private:
  std::map<std::string, std::int64_t> on_disk() const;  // names, with their sweeps
  std::string label() const;  // a hidden file beside them, which says whose they are

  std::string stem_;
  std::string ending_;
  std::string maker_;  // all that the frames depend on
  std::int64_t every_;
  std::int64_t sweeps_;
  bool may_end_early_;
  int digits_;
};

}  // namespace ising
