// The files that saves live in: how they come to be whole or not at all, and their checked blocks.
#pragma once

#include <memory>
#include <span>
#include <stdexcept>
#include <string>

#include "host/checkpoint/save.hpp"

namespace ising {

// A disk that is full, or the like. The last good checkpoint is unharmed.
class WriteError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct Shape {
  std::int64_t slices = 0;
  std::int64_t slice_bytes = 0;

  bool operator==(const Shape&) const = default;
};

inline Shape shape_of(const Lattice& lattice) { return {lattice.height, lattice.slice_bytes()}; }

// It stays readable whatever happens to its name. Reading throws BadValue with the reason and the
// cure, and writing throws WriteError.
class SaveFile : public std::enable_shared_from_this<SaveFile> {
 public:
  using Pointer = std::shared_ptr<const SaveFile>;
  using Filler = std::function<void(const SaveFile&)>;
  static constexpr std::string_view magic = "PVMISING";

  static Pointer open(const std::string& name);
  static Pointer nameless();

  // The name passes to the new file only when all that `fill` has appended is on the disk. A mere
  // `note` lies hidden beside that name, has its rights, and need not reach the disk.
  static Pointer write(const std::string& name, const Filler& fill, const char* note = nullptr);

  // Adds all that `fill` appends to a file that write() has made, or nothing.
  void extend(const Filler& fill, bool to_disk) const;

  // `place` is for messages.
  SaveFile(int descriptor, std::string place);
  ~SaveFile();
  SaveFile(const SaveFile&) = delete;
  SaveFile& operator=(const SaveFile&) = delete;

  std::int64_t size() const { return size_; }  // when it was opened, and all that was appended
  bool is_called(const std::string& name) const;

  // Eight letters, a version, the body's length, the body, and a checksum of all that.
  struct Block {
    std::string magic;
    std::uint32_t version = 0;
    Bytes body;
    std::int64_t end = 0;
  };
  void append_block(std::uint32_t version, const Bytes& body) const;
  Block read_block(std::int64_t offset) const;

  // Its slices, and their checksum. Checking gives the end.
  void append_lattice(const LatticeSource& lattice) const;
  LatticeSource lattice_at(std::int64_t offset, Shape shape) const;
  std::int64_t check_lattice(std::int64_t offset, Shape shape) const;

 private:
  void check(bool succeeded) const;
  void append(std::span<const std::uint8_t> bytes) const;
  void flush() const;
  Bytes read(std::int64_t offset, std::int64_t count) const;
  std::uint32_t read_word(std::int64_t offset) const;

  int descriptor_;
  std::string place_;
  mutable std::int64_t size_ = 0;
  mutable Bytes held_;  // appended, so that a small save is written in one call
};

std::uint64_t checksum(std::span<const std::uint8_t> bytes, std::uint64_t so_far = 0);

[[noreturn]] void damaged(const std::string& how);
void check_possible(bool is_possible);

}  // namespace ising
