#include "worker/stripes/window.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <span>
#include <stdexcept>
#include <utility>

#include "common/computer.hpp"
#include "common/lattice.hpp"

namespace ising {
namespace {

constexpr std::int64_t chunk = 4 << 20;
constexpr std::int64_t most_in_heap = 16 << 10;

std::int64_t page() { return sysconf(_SC_PAGESIZE); }
std::int64_t in_pages(std::int64_t bytes) { return ceil_div(bytes, page()) * page(); }

}  // namespace

Window::~Window() { unmap(first_, last_); }

void Window::move_to(std::int64_t begin, std::int64_t end, std::int64_t spare) {
  begin = begin / page() * page();
  end = in_pages(end);
  // Giving memory back is slow, and a stripe often regains the rows that it lost. So keep a little.
  if (end_ > begin_ && std::max(end, end_) - std::min(begin, begin_) <= end - begin + spare) {
    begin = std::min(begin, begin_);
    end = std::max(end, end_);
  }
  if (begin == begin_ && end == end_) return;

  if (base_ == nullptr && end - begin <= most_in_heap) {
    heap_.resize(end - begin + page());
    base_ = heap_.data() + -reinterpret_cast<std::uintptr_t>(heap_.data()) % page();
    first_ = last_ = begin;
  } else if (!heap_.empty()) {
    const std::vector<char> old = std::move(heap_);
    const std::int64_t from = std::clamp(begin, begin_, end_);
    const std::span kept(at(from), at(std::clamp(end, from, std::exchange(end_, begin_))));
    reserve_around(begin, end, spare);
    std::ranges::copy(kept, at(from));
  } else {
    advise(begin_, std::min(end_, begin), MADV_DONTNEED);
    advise(std::max(begin_, end), end_, MADV_DONTNEED);
    if (begin < first_ || end > last_) reserve_around(begin, end, spare);
    populate(begin, std::min(end, begin_));
    populate(std::max(begin, end_), end);
  }
  begin_ = begin;
  end_ = end;
}

// The bytes that stay are never held twice, in memory or in addresses.
void Window::reserve_around(std::int64_t begin, std::int64_t end, std::int64_t spare) {
  const bool limited = available_addresses() != unlimited;
  const std::int64_t slack =
      in_pages(limited ? (end - begin) / 64 + spare / 16 : (end - begin) / 2 + 2 * spare);
  const auto bytes = static_cast<std::size_t>(end - begin + 2 * slack);
  const std::int64_t from = std::clamp(begin, begin_, end_);
  const std::int64_t kept = std::max<std::int64_t>(0, std::min(end, end_) - from);
  unmap(first_, from);
  unmap(from + kept, last_);
  void* const base = kept > 0
                         ? mremap(at(from), static_cast<std::size_t>(kept), bytes, MREMAP_MAYMOVE)
                         : mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                                MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  first_ = last_ = begin - slack;
  if (base == MAP_FAILED) {
    throw std::runtime_error(
        "out of memory for the stripe; raise `ulimit -v` there, add nodes or choose a smaller "
        "--size");
  }
  base_ = static_cast<char*>(base);
  last_ = end + slack;
  advise(first_, last_, MADV_DONTFORK);  // keep it from --load's children

  // They now lie at the front, and go up to their places, the last ones first.
  for (std::int64_t left = kept; left > 0;) {
    const std::int64_t some = std::min(left, chunk);
    left -= some;
    std::memmove(at(from + left), at(first_ + left), static_cast<std::size_t>(some));
    advise(first_ + left, std::min(first_ + left + some, from + left), MADV_DONTNEED);
  }
}

void Window::advise(std::int64_t begin, std::int64_t end, int advice) const {
  if (end > begin) madvise(at(begin), static_cast<std::size_t>(end - begin), advice);
}

// One call is much cheaper than a fault for each page. Where it fails, the faults do the job. A
// whole stripe at once would keep the worker from Stop.
void Window::populate([[maybe_unused]] std::int64_t begin,
                      [[maybe_unused]] std::int64_t end) const {
#ifdef MADV_POPULATE_WRITE
  if (end - begin <= chunk) advise(begin, end, MADV_POPULATE_WRITE);
#endif
}

void Window::unmap(std::int64_t begin, std::int64_t end) const {
  if (end > begin) munmap(at(begin), static_cast<std::size_t>(end - begin));
}

}  // namespace ising
