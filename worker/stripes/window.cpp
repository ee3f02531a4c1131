#include "worker/stripes/window.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <stdexcept>

#include "common/lattice.hpp"

namespace ising {

Window::Window(std::int64_t bytes)
    : base_(mmap(nullptr, static_cast<std::size_t>(bytes), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS,
                 -1, 0)),
      bytes_(bytes) {
  if (base_ == MAP_FAILED) {
    throw std::runtime_error(
        "cannot reserve addresses for the lattice; raise `ulimit -v` on this "
        "node or choose a smaller --size");
  }
  madvise(base_, static_cast<std::size_t>(bytes), MADV_DONTFORK);  // keep it from --load's children
}

Window::~Window() { munmap(base_, static_cast<std::size_t>(bytes_)); }

void Window::move_to(std::int64_t begin, std::int64_t end) {
  const std::int64_t page = sysconf(_SC_PAGESIZE);
  begin = begin / page * page;
  end = ceil_div(end, page) * page;
  // Giving memory back is slow, and a stripe often regains the rows that it lost. So keep a little.
  constexpr std::int64_t most_spare = 4 << 20;
  if (end_ > begin_ && std::max(end, end_) - std::min(begin, begin_) <= end - begin + most_spare) {
    begin = std::min(begin, begin_);
    end = std::max(end, end_);
  }
  if (begin == begin_ && end == end_) return;

  release(begin_, std::min(end_, begin));
  release(std::max(begin_, end), end_);
  if (mprotect(static_cast<char*>(base_) + begin, static_cast<std::size_t>(end - begin),
               PROT_READ | PROT_WRITE) != 0) {
    throw std::runtime_error("out of memory for the stripe; add nodes or choose a smaller --size");
  }
  populate(begin, std::min(end, begin_));
  populate(std::max(begin, end_), end);
  begin_ = begin;
  end_ = end;
}

// One call is much cheaper than a fault for each page. Where it fails, the faults do the job.
void Window::populate([[maybe_unused]] std::int64_t begin, [[maybe_unused]] std::int64_t end) {
#ifdef MADV_POPULATE_WRITE
  constexpr std::int64_t most = 4 << 20;  // a whole stripe at once would keep the worker from Stop
  if (end <= begin || end - begin > most) return;
  madvise(static_cast<char*>(base_) + begin, static_cast<std::size_t>(end - begin),
          MADV_POPULATE_WRITE);
#endif
}

void Window::release(std::int64_t begin, std::int64_t end) {
  if (end <= begin) return;
  char* const first = static_cast<char*>(base_) + begin;
  madvise(first, static_cast<std::size_t>(end - begin), MADV_DONTNEED);
  mprotect(first, static_cast<std::size_t>(end - begin), PROT_NONE);
}

}  // namespace ising
