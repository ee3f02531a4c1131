// --status: how far a job is, and what it has found so far.
//
// A running job keeps that in a hidden note beside its checkpoint, ready to be shown. So whoever
// asks needs neither its network nor its model. Of any other job, the checkpoint itself tells.
#pragma once

#include "host/job/job.hpp"

namespace ising {

// The note goes when this does.
class StatusNote {
 public:
  explicit StatusNote(const Job& job);
  ~StatusNote();
  StatusNote(const StatusNote&) = delete;
  StatusNote& operator=(const StatusNote&) = delete;

  bool is_due() const { return wall_seconds() > next_; }
  void renew(const std::vector<Run*>& runs, const Team& team);

 private:
  const Job& job_;
  double next_;
};

void show_status(Options options, Faults faults);

}  // namespace ising
