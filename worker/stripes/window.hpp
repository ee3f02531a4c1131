// A long range of addresses, of which only one window has memory behind it.
//
// A stripe keeps every row at the address that its number gives it. Gaining or losing rows then
// moves the window's edges and copies nothing, so a resize costs only the rows that travel.
#pragma once

#include <cstdint>

namespace ising {

class Window {
 public:
  explicit Window(std::int64_t bytes);
  ~Window();
  Window(const Window&) = delete;
  Window& operator=(const Window&) = delete;

  // Makes the bytes begin <= i < end usable, and gives most of the rest back to the system. Bytes
  // that were usable before keep their values.
  void move_to(std::int64_t begin, std::int64_t end);

  std::uint64_t* words() const { return static_cast<std::uint64_t*>(base_); }

 private:
  void populate(std::int64_t begin, std::int64_t end);
  void release(std::int64_t begin, std::int64_t end);

  void* base_;
  std::int64_t bytes_;
  std::int64_t begin_ = 0;  // the window, rounded out to whole pages
  std::int64_t end_ = 0;
};

}  // namespace ising
