#include "host/checkpoint/autosave.hpp"

#include <unistd.h>

#include <filesystem>
#include <utility>

#include "host/support/exit_status.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

}  // namespace

Autosave::Autosave(const SaveSettings& settings, const Physics& physics,
                   std::optional<Checkpoint> resumed, std::string series_file,
                   std::function<void(bool)> catch_up)
    : settings_(settings),
      physics_(physics),
      series_file_(std::move(series_file)),
      catch_up_(std::move(catch_up)),
      latest_(std::move(resumed)),
      clock_(settings, physics.lattice.sites()) {
  if (latest_ && latest_->is_called(settings.checkpoint)) named_ = latest_;
}

void Autosave::save(const Progress& progress, const Checkpoint::Source& lattice) {
  clock_.save([&](bool named) {
    if (named) return checkpoint(progress, lattice);
    latest_ =
        Checkpoint::append(SaveFile::nameless(), describe(progress), with_outputs(lattice, false));
    latest_is_nameless_ = true;
  });
}

void Autosave::checkpoint(const Progress& progress, const Checkpoint::Source& lattice) {
  const std::string& name = settings_.checkpoint;
  std::error_code error;
  const bool is_taken = fs::exists(name, error) && fs::file_size(name, error) > 0;
  if (is_taken && !(named_ ? named_->is_called(name) : settings_.overwrite)) {
    throw WriteError("another run has written the checkpoint " + printable(name) +
                     "; give each its own --checkpoint");
  }
  latest_ = named_ = Checkpoint::write(name, describe(progress), with_outputs(lattice, true));
  latest_is_nameless_ = false;
}

void Autosave::keep_newest() {
  if (!latest_ || !latest_is_nameless_) return;
  const Checkpoint point = *latest_;
  catch_up_ = [catch_up = catch_up_](bool to_disk) {
    try {
      catch_up(to_disk);
    } catch (const std::runtime_error&) {  // the series had reached the point when that was made
    }
  };
  try {
    if (!settings_.checkpoint.empty()) return checkpoint(point.header().progress, point.lattice());
  } catch (const WriteError& error) {
    say(error.what());
  }
  rescue(point.header().progress, point.lattice());
}

void Autosave::rescue(const Progress& progress, const Checkpoint::Source& lattice) {
  rescue_file_ = write_rescue([&](const std::string& name) {
    latest_ = Checkpoint::write(name, describe(progress), with_outputs(lattice, true));
    latest_is_nameless_ = false;
    say("sweep " + std::to_string(progress.sweep) + " is kept in " + printable(name));
  });
}

std::string Autosave::file_to_resume() const {
  return rescue_file_.empty() && named_ ? settings_.checkpoint : rescue_file_;
}

Checkpoint::Source Autosave::with_outputs(const Checkpoint::Source& lattice, bool to_disk) const {
  return [this, &lattice, to_disk](const std::function<void(const Bytes&)>& take) {
    lattice(take);
    catch_up_(to_disk);
  };
}

CheckpointHeader Autosave::describe(const Progress& progress) const {
  std::error_code error;
  return {
      physics_, progress, settings_.every,
      fs::is_regular_file(series_file_, error) ? fs::canonical(series_file_, error).string() : ""};
}

}  // namespace ising
