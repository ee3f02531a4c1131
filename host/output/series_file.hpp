// --series: every measurement once, across rollbacks and resumes.
#pragma once

#include <optional>

#include "host/checkpoint/checkpoint_header.hpp"
#include "host/support/output_file.hpp"

namespace ising {

// How many bytes of the file are the saved run's series up to its sweep. Nothing if the file does
// not hold that.
std::optional<std::int64_t> series_bytes_until(const CheckpointHeader& run,
                                               const std::string& file);

class SeriesFile {
 public:
  SeriesFile(const std::string& name, const Lattice& lattice, std::int64_t kept_bytes);

  // Sweeps that are repeated after a rollback give the same rows again, and are passed over.
  void add(std::int64_t sweep, Totals totals);

  void flush() { file_.flush(); }
  void finish() { file_.finish(); }
  void sync() { file_.sync(); }

 private:
  OutputFile file_;
  Lattice lattice_;
  std::int64_t last_sweep_ = 0;
};

}  // namespace ising
