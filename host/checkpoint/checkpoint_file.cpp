#include "host/checkpoint/checkpoint_file.hpp"

#include "common/messages.hpp"
#include "host/support/one_writer.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

constexpr std::string_view magic = "PVMISING";

}  // namespace

Checkpoint::Checkpoint(SaveFile::Pointer file, std::int64_t offset) : file_(std::move(file)) {
  const SaveFile::Block block = file_->read_block(offset, magic, checkpoint_version);
  lattice_offset_ = block.end;
  try {
    run_ = decode(block.body, block.version);
  } catch (const BadValue& fault) {
    damaged(std::string("corrupt: ") + fault.what());
  }
}

Checkpoint Checkpoint::open(const std::string& name) {
  const SaveFile::Pointer file = SaveFile::open(name);
  if (!file->begins_with(magic))
    throw BadValue("not a checkpoint of ising-host; give a file that --checkpoint wrote");
  Checkpoint checkpoint = within(file, 0);
  if (file->size() > checkpoint.end()) damaged("corrupt: it goes on past its end");
  return checkpoint;
}

Checkpoint Checkpoint::within(const SaveFile::Pointer& file, std::int64_t offset) {
  Checkpoint checkpoint(file, offset);
  if (file->size() < checkpoint.end()) damaged("truncated");
  std::uint64_t sum = 0;
  checkpoint.lattice()([&](const Bytes& slices) { sum = checksum(slices, sum); });
  if (sum != file->read_word(checkpoint.end() - 4))
    damaged("corrupt: its lattice fails the checksum");
  return checkpoint;
}

std::optional<CheckpointHeader> Checkpoint::header_of(const std::string& name) {
  try {
    return Checkpoint(SaveFile::open(name), 0).header();
  } catch (const BadValue&) {
    return std::nullopt;
  }
}

Checkpoint Checkpoint::append(const SaveFile::Pointer& file, const CheckpointHeader& run,
                              const Source& lattice) {
  file->append_block(magic, checkpoint_version, encode(run));
  Checkpoint checkpoint;
  checkpoint.file_ = file;
  checkpoint.run_ = run;
  checkpoint.lattice_offset_ = file->size();
  std::uint64_t sum = 0;
  lattice([&](const Bytes& slices) {
    sum = checksum(slices, sum);
    file->append(slices);
  });
  file->append_word(sum);
  return checkpoint;
}

Checkpoint Checkpoint::write(const std::string& name, CheckpointHeader run, const Source& lattice) {
  run.written_as = destination(name);
  Checkpoint checkpoint;
  SaveFile::write(name,
                  [&](const SaveFile::Pointer& file) { checkpoint = append(file, run, lattice); });
  return checkpoint;
}

std::int64_t Checkpoint::end() const {
  return lattice_offset_ + run_.physics.lattice.height * run_.physics.lattice.slice_bytes() + 4;
}

Bytes Checkpoint::read(Rows rows) const {
  const std::int64_t slice = run_.physics.lattice.slice_bytes();
  return file_->read(lattice_offset_ + rows.begin * slice, rows.count() * slice);
}

Checkpoint::Source Checkpoint::lattice() const {
  return [checkpoint = *this](const std::function<void(const Bytes&)>& take) {
    const Lattice& lattice = checkpoint.header().physics.lattice;
    const std::int64_t most = rows_per_piece(lattice);
    for (std::int64_t y = 0; y < lattice.height; y += most)
      take(checkpoint.read({y, std::min(y + most, lattice.height)}));
  };
}

}  // namespace ising
