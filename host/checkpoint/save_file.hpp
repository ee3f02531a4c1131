// The files that saves live in: how they come to be whole or not at all, and their checked blocks.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>

#include "common/lattice.hpp"

namespace ising {

// A disk that is full, or the like. The last good checkpoint is unharmed.
class WriteError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// It stays readable whatever happens to its name. Reading throws BadValue with the reason and the
// cure, and writing throws WriteError.
class SaveFile {
 public:
  using Pointer = std::shared_ptr<const SaveFile>;

  static Pointer open(const std::string& name);
  static Pointer nameless();

  // The name passes to the new file only when all that `fill` has appended is on the disk.
  static Pointer write(const std::string& name, const std::function<void(const Pointer&)>& fill);

  // Adds all that `fill` appends to a file that write() has made, or nothing.
  void extend(const std::function<void()>& fill, bool to_disk) const;

  // `place` is for messages.
  SaveFile(int descriptor, std::string place);
  ~SaveFile();
  SaveFile(const SaveFile&) = delete;
  SaveFile& operator=(const SaveFile&) = delete;

  std::int64_t size() const;
  bool is_called(const std::string& name) const;
  bool begins_with(std::string_view magic) const;

  void append(std::span<const std::uint8_t> bytes) const;
  void append_word(std::uint64_t word) const;
  Bytes read(std::int64_t offset, std::int64_t count) const;
  std::uint32_t read_word(std::int64_t offset) const;

  // Eight letters, a version, the body's length, the body, and a checksum of all that.
  struct Block {
    std::uint32_t version = 0;
    Bytes body;
    std::int64_t end = 0;
  };
  void append_block(std::string_view magic, std::uint32_t version, const Bytes& body) const;
  Block read_block(std::int64_t offset, std::string_view magic, std::uint32_t newest_version) const;

 private:
  void check(bool succeeded) const;

  int descriptor_;
  std::string place_;
};

std::uint64_t checksum(std::span<const std::uint8_t> bytes, std::uint64_t so_far = 0);

[[noreturn]] void damaged(const std::string& how);

// For a run that ends and has no checkpoint that can be written: calls `write` with a new name in
// one folder after another, until it works. False if it never does.
bool write_rescue(const std::function<void(const std::string&)>& write);

}  // namespace ising
