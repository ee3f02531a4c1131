// --start FILE: a lattice from a picture. The darker of its two colours is up.
//
// All of it throws BadValue with the cause and the cure.
#pragma once

#include <functional>
#include <map>

#include "host/input/pixel_reader.hpp"

namespace ising {

class Picture {
 public:
  // Reads the header of a PNG, PBM, PGM or PPM, whatever the file is called.
  explicit Picture(std::string name);

  const Lattice& lattice() const { return reader_->size; }

  // Calls `take` with the slices from row 0 on. It can be called once.
  void read(const std::function<void(const Bytes&)>& take);

  // After read(): which colour was taken for up. Empty for black and white.
  std::string remark() const;

 private:
  bool is_second(const Colour& colour, std::int64_t x, std::int64_t y);
  bool first_is_up() const;

  std::string name_;
  std::unique_ptr<PixelReader> reader_;
  std::vector<Colour> colours_;  // in the order of their first pixels
};

}  // namespace ising
