// --start FILE: a lattice from a picture, read a row at a time. The darker of its two colours
// is up.
//
// All of it throws BadValue with the cause and the cure.
#pragma once

#include <array>
#include <functional>
#include <istream>
#include <memory>

#include "common/lattice.hpp"

namespace ising {

class Picture {
 public:
  // Reads the header of a PNG, PBM, PGM or PPM, whatever the file is called.
  static std::unique_ptr<Picture> open(const std::string& name);

  virtual ~Picture() = default;

  const Lattice& lattice() const { return lattice_; }

  // Calls `take` with the slices from row 0 on. It can be called once.
  void read(const std::function<void(const Bytes&)>& take);

  // After read(): which colour was taken for up. Empty for black and white.
  std::string remark() const;

 protected:
  struct File {
    std::string name;
    std::unique_ptr<std::istream> stream;
    std::int64_t bytes = 0;  // negative for a pipe
  };

  using Colour = std::array<std::int64_t, 3>;  // red, green and blue, from 0 to white_

  explicit Picture(File file) : file_(std::move(file)) {}

  // Refuses a size that is no lattice's, or that a file of `least_bytes` is needed for and lacks.
  void set_size(Lattice size, double least_bytes);
  [[noreturn]] static void truncated();

  // 0 for the colour of the first pixel, and 1 for the other.
  std::uint8_t number_of(const Colour& colour, std::int64_t x, std::int64_t y) {
    if (!colours_.empty() && colour == colours_.front()) return 0;
    return colours_.size() == 2 && colour == colours_.back() ? 1 : add_colour(colour, x, y);
  }

  File file_;
  std::int64_t white_ = 1;

 private:
  // Sets one byte for each pixel of row y, by number_of().
  virtual void read_row(std::int64_t y, Bytes& pixels) = 0;

  // The file's first two bytes have been read. `kind` is the second of them.
  static std::unique_ptr<Picture> netpbm(File file, char kind);
  static std::unique_ptr<Picture> png(File file);

  std::uint8_t add_colour(const Colour& colour, std::int64_t x, std::int64_t y);
  std::uint8_t number_of_up() const;
  bool is_black_or_white(const Colour& colour) const;

  Lattice lattice_;
  std::vector<Colour> colours_;
};

}  // namespace ising
