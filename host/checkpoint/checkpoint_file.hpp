// Checkpoint files, written and read a piece at a time. A recovery point is one without a name.
#pragma once

#include <functional>
#include <memory>
#include <stdexcept>

#include "host/checkpoint/checkpoint_header.hpp"

namespace ising {

// A disk that is full, or the like. The last good checkpoint is unharmed.
class WriteError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// An open file with a whole checkpoint in it. It stays readable whatever happens to its name.
class Checkpoint {
 public:
  // Reads all of the file to check it. Throws BadValue with the reason and the cure.
  static Checkpoint open(const std::string& name);

  // Reads no more than the header. Nothing if the file is not a checkpoint.
  static std::optional<CheckpointHeader> header_of(const std::string& name);

  // Calls its argument with the slices from row 0 on.
  using Source = std::function<void(const std::function<void(const Bytes&)>&)>;

  // The name passes to the new file only when all of it is on the disk.
  static Checkpoint write(const std::string& name, const CheckpointHeader& run,
                          const Source& lattice);
  static Checkpoint write_nameless(const CheckpointHeader& run, const Source& lattice);

  const CheckpointHeader& header() const { return run_; }
  Bytes read(Rows rows) const;
  Source lattice() const;

  // Whether that name leads to this very file.
  bool is_called(const std::string& name) const;

 private:
  class File;

  Checkpoint(std::shared_ptr<File> file, const CheckpointHeader& run, const Source& lattice);
  explicit Checkpoint(const std::string& name);
  void check_lattice() const;

  std::shared_ptr<File> file_;
  CheckpointHeader run_;
  std::int64_t lattice_offset_ = 0;
};

}  // namespace ising
