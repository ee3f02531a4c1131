#include "host/checkpoint/checkpoint_file.hpp"

#include "common/messages.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

constexpr std::string_view magic = "PVMISING";

// Also gives the header's end.
std::pair<CheckpointHeader, std::int64_t> read_header(const SaveFile& file, std::int64_t offset) {
  const SaveFile::Block block = file.read_block(offset, magic, checkpoint_version);
  try {
    return {decode(block.body, block.version), block.end};
  } catch (const BadValue& fault) {
    damaged(std::string("corrupt: ") + fault.what());
  }
}

}  // namespace

Checkpoint::Checkpoint(SaveFile::Pointer file, std::int64_t begin, std::int64_t lattice_begin,
                       const CheckpointHeader& header)
    : file_(std::move(file)),
      begin_(begin),
      lattice_begin_(lattice_begin),
      lattice_(header.physics.lattice),
      sweep_(header.progress.sweep) {}

Checkpoint Checkpoint::open(const SaveFile::Pointer& file) {
  if (!file->begins_with(magic))
    throw BadValue("not a checkpoint of ising-host; give a file that --checkpoint wrote");
  Checkpoint checkpoint = within(file, 0);
  if (file->size() > checkpoint.end()) damaged("corrupt: it goes on past its end");
  return checkpoint;
}

Checkpoint Checkpoint::within(const SaveFile::Pointer& file, std::int64_t offset) {
  const auto [header, lattice_begin] = read_header(*file, offset);
  Checkpoint checkpoint(file, offset, lattice_begin, header);
  if (file->size() < checkpoint.end()) damaged("truncated");
  std::uint64_t sum = 0;
  checkpoint.read_lattice([&](const Bytes& slices) { sum = checksum(slices, sum); });
  if (sum != file->read_word(checkpoint.end() - 4))
    damaged("corrupt: its lattice fails the checksum");
  return checkpoint;
}

Checkpoint Checkpoint::append(const SaveFile::Pointer& file, const Save& save) {
  const std::int64_t begin = file->size();
  file->append_block(magic, checkpoint_version, encode(save.header));
  Checkpoint checkpoint(file, begin, file->size(), save.header);
  std::uint64_t sum = 0;
  save.lattice([&](const Bytes& slices) {
    sum = checksum(slices, sum);
    file->append(slices);
  });
  file->append_word(sum);
  return checkpoint;
}

std::optional<CheckpointHeader> Checkpoint::header_of(const std::string& name) {
  try {
    return read_header(*SaveFile::open(name), 0).first;
  } catch (const BadValue&) {
    return std::nullopt;
  }
}

Save Checkpoint::load() const {
  return {read_header(*file_, begin_).first,
          [checkpoint = *this](const auto& take) { checkpoint.read_lattice(take); }};
}

void Checkpoint::read_lattice(const std::function<void(const Bytes&)>& take) const {
  const std::int64_t slice = lattice_.slice_bytes();
  const std::int64_t most = rows_per_piece(lattice_);
  for (std::int64_t y = 0; y < lattice_.height; y += most)
    take(file_->read(lattice_begin_ + y * slice, std::min(most, lattice_.height - y) * slice));
}

}  // namespace ising
