// What is written while the run goes on: the series, the balance log, the trace and the progress.
#pragma once

#include <optional>
#include <span>

#include "host/balancer.hpp"
#include "host/output_file.hpp"
#include "host/progress.hpp"
#include "host/trace.hpp"

namespace ising {

class Journal {
 public:
  explicit Journal(const Settings& settings);

  Trace* trace() { return trace_ ? &*trace_ : nullptr; }

  void measured(std::int64_t sweep, Totals totals);
  void reached(std::int64_t sweep) { progress_.update(sweep); }
  void decided(double seconds, const Period& period, const Decision& decision);
  void pause_display() { progress_.clear(); }
  void finish();

 private:
  double sites_;
  std::int64_t t_mc_ = 0;
  std::optional<OutputFile> series_;
  std::optional<OutputFile> balance_log_;
  std::optional<Trace> trace_;
  ProgressLine progress_;
};

}  // namespace ising
