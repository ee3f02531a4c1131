// Checkpoints, written and read a piece at a time. A recovery point is one without a name.
#pragma once

#include "host/checkpoint/checkpoint_header.hpp"
#include "host/checkpoint/save_file.hpp"

namespace ising {

// A whole checkpoint in an open file. A scan's file holds several.
class Checkpoint {
 public:
  // Reads all of the file to check it. Throws BadValue with the reason and the cure.
  static Checkpoint open(const std::string& name);
  static Checkpoint within(const SaveFile::Pointer& file, std::int64_t offset);

  // Reads no more than the header. Nothing if the file is not a checkpoint.
  static std::optional<CheckpointHeader> header_of(const std::string& name);

  // Calls its argument with the slices from row 0 on.
  using Source = std::function<void(const std::function<void(const Bytes&)>&)>;

  static Checkpoint write(const std::string& name, CheckpointHeader run, const Source& lattice);
  static Checkpoint append(const SaveFile::Pointer& file, const CheckpointHeader& run,
                           const Source& lattice);

  const CheckpointHeader& header() const { return run_; }
  Bytes read(Rows rows) const;
  Source lattice() const;

  // Its end in the file.
  std::int64_t end() const;

  // Whether that name leads to this very file.
  bool is_called(const std::string& name) const { return file_->is_called(name); }

 private:
  Checkpoint() = default;
  Checkpoint(SaveFile::Pointer file, std::int64_t offset);

  SaveFile::Pointer file_;
  CheckpointHeader run_;
  std::int64_t lattice_offset_ = 0;
};

}  // namespace ising
