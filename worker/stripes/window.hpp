// A long range of bytes, of which only one window has memory behind it.
//
// A stripe keeps every row at the place that its number gives it. Gaining or losing rows then moves
// the window's edges and copies nothing, so a resize costs only the rows that travel. Addresses are
// reserved some way beyond the window; only when it outgrows them does it move as a whole. A small
// window lies in the heap, because mapping it would take as long as a small point of a scan.
#pragma once

#include <cstdint>
#include <vector>

namespace ising {

class Window {
 public:
  Window() = default;
  ~Window();
  Window(const Window&) = delete;
  Window& operator=(const Window&) = delete;

  // Makes the bytes begin <= i < end usable, and gives all but `spare` of the rest back to the
  // system. Bytes that were usable before keep their values.
  void move_to(std::int64_t begin, std::int64_t end, std::int64_t spare = 4 << 20);

  // Where byte i is, until the next move_to().
  char* at(std::int64_t i) const { return base_ + (i - first_); }

 private:
  void reserve_around(std::int64_t begin, std::int64_t end, std::int64_t spare);
  void advise(std::int64_t begin, std::int64_t end, int advice) const;
  void populate(std::int64_t begin, std::int64_t end) const;
  void unmap(std::int64_t begin, std::int64_t end) const;

  std::vector<char> heap_;
  char* base_ = nullptr;
  std::int64_t first_ = 0;  // the bytes that have addresses
  std::int64_t last_ = 0;
  std::int64_t begin_ = 0;  // the window, rounded out to whole pages
  std::int64_t end_ = 0;
};

}  // namespace ising
