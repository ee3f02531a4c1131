// One run's save in a file, written and read a piece at a time. README.md gives the format.
#pragma once

#include "host/checkpoint/checkpoint_header.hpp"
#include "host/checkpoint/save_file.hpp"

namespace ising {

// Calls its argument with a lattice's slices, some at a time, from row 0 on.
using LatticeSource = std::function<void(const std::function<void(const Bytes&)>&)>;

// All that a run needs to go on, whether its lattice is in a file or on the workers.
struct Save {
  CheckpointHeader header;
  LatticeSource lattice;
};

// Where a save lies in an open file. It is small, because a scan keeps one for each of its points.
class Checkpoint {
 public:
  // These two read all of it to check it, and throw BadValue with the reason and the cure.
  static Checkpoint open(const SaveFile::Pointer& file);
  static Checkpoint within(const SaveFile::Pointer& file, std::int64_t offset);

  static Checkpoint append(const SaveFile::Pointer& file, const Save& save);

  // Reads no more than the header. Nothing if the file is not a checkpoint.
  static std::optional<CheckpointHeader> header_of(const std::string& name);

  Save load() const;
  std::int64_t sweep() const { return sweep_; }
  const Lattice& lattice() const { return lattice_; }

  const SaveFile::Pointer& file() const { return file_; }
  std::int64_t begin() const { return begin_; }
  std::int64_t end() const { return lattice_begin_ + lattice_.height * lattice_.slice_bytes() + 4; }

 private:
  Checkpoint(SaveFile::Pointer file, std::int64_t begin, std::int64_t lattice_begin,
             const CheckpointHeader& header);
  void read_lattice(const std::function<void(const Bytes&)>& take) const;

  SaveFile::Pointer file_;
  std::int64_t begin_;
  std::int64_t lattice_begin_;
  Lattice lattice_;
  std::int64_t sweep_;
};

}  // namespace ising
