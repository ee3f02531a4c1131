// --snapshot: the lattice as a picture, written as its rows arrive. Up spins are black.
//
// A user's model gives each site a shade of grey, and has its planes drawn one below another. In a
// .raw file its sites follow each other as they are in C, with the first coordinate running
// fastest.
#pragma once

#include <span>
#include <string>

#include "host/physics/parameters.hpp"
#include "host/support/output_file.hpp"

struct png_struct_def;
struct png_info_def;

namespace ising {

// Slice y as one bit a site, from the top bit of the first byte on; 1 is up, and padding is 0.
Bytes pixels_of(std::span<const std::uint8_t> slice, std::int64_t y);

class Snapshot {
 public:
  // PNG if the name ends in .png, and otherwise PBM or raw.
  Snapshot(const std::string& name, const Physics& physics);
  ~Snapshot();
  Snapshot(const Snapshot&) = delete;
  Snapshot& operator=(const Snapshot&) = delete;

  // The next rows. The last of them completes the file.
  void add(const Bytes& slices);

 private:
  void start_png();
  void add_sites(const std::uint8_t* slice);

  OutputFile file_;
  Physics physics_;
  Lattice lattice_ = physics_.lattice;
  std::int64_t y_ = 0;
  png_struct_def* png_ = nullptr;
  png_info_def* info_ = nullptr;
  std::string encoded_;  // by libpng, and not yet written
};

}  // namespace ising
