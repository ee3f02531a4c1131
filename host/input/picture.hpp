// --start FILE: a lattice from a picture, read a row at a time. Black is up.
//
// All of it throws BadValue with the cause and the cure.
#pragma once

#include <functional>
#include <istream>
#include <memory>

#include "common/lattice.hpp"

namespace ising {

class Picture {
 public:
  // Reads the header of a PBM or a PNG, whatever the file is called.
  static std::unique_ptr<Picture> open(const std::string& name);

  virtual ~Picture() = default;

  const Lattice& lattice() const { return lattice_; }

  // Calls `take` with the slices from row 0 on. It can be called once.
  void read(const std::function<void(const Bytes&)>& take);

 protected:
  // `bytes` is negative for a pipe.
  struct File {
    std::unique_ptr<std::istream> stream;
    std::int64_t bytes = 0;
  };

  // Refuses a size that is no lattice's, or that a file of `least_bytes` is needed for and lacks.
  void set_size(Lattice size, const File& file, double least_bytes);
  [[noreturn]] static void truncated();

 private:
  // Sets one byte for each pixel of row y, 1 for black.
  virtual void read_row(std::int64_t y, Bytes& black) = 0;

  // The file's first two bytes have been read.
  static std::unique_ptr<Picture> pbm(File file, bool plain);
  static std::unique_ptr<Picture> png(File file);

  Lattice lattice_;
};

}  // namespace ising
