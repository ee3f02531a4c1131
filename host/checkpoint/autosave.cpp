#include "host/checkpoint/autosave.hpp"

#include <unistd.h>

#include <filesystem>
#include <utility>

#include "common/clocks.hpp"
#include "host/support/exit_status.hpp"
#include "host/support/one_writer.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

constexpr double time_per_cost = 150;
constexpr double shortest_interval = 2;  // seconds
constexpr double sooner_after_loss = 20;
constexpr double guessed_bytes_per_second = 300e6;

}  // namespace

Autosave::Autosave(const SaveSettings& settings, const Physics& physics,
                   std::optional<Checkpoint> resumed, std::string series_file,
                   std::function<void(bool)> catch_up)
    : settings_(settings),
      physics_(physics),
      series_file_(std::move(series_file)),
      catch_up_(std::move(catch_up)),
      latest_(std::move(resumed)),
      cost_(static_cast<double>(physics.lattice.sites()) / 8 / guessed_bytes_per_second) {
  if (latest_ && latest_->is_called(settings.checkpoint)) named_ = latest_;
}

double Autosave::point_interval() const {
  return settings_.recover ? std::max(shortest_interval, time_per_cost * cost_) : HUGE_VAL;
}

void Autosave::start_clock(bool after_loss) {
  next_point_ = wall_seconds() + point_interval() / (after_loss ? sooner_after_loss : 1);
  if (!settings_.checkpoint.empty()) {
    next_checkpoint_ = std::min(next_checkpoint_, wall_seconds() + settings_.every);
  }
}

bool Autosave::due() const { return wall_seconds() >= std::min(next_point_, next_checkpoint_); }

void Autosave::save(const Progress& progress, const Checkpoint::Source& lattice) {
  const double start = wall_seconds();
  const bool named = start >= next_checkpoint_;
  try {
    if (named) {
      checkpoint(progress, lattice);
    } else {
      latest_ = Checkpoint::write_nameless(describe(progress), with_outputs(lattice, false));
      latest_is_nameless_ = true;
      cost_ = wall_seconds() - start;
    }
    warned_ = false;
  } catch (const WriteError& error) {
    if (!std::exchange(warned_, true)) say(std::string("warning: ") + error.what());
  }
  const double now = wall_seconds();
  seconds_ += now - start;
  next_point_ = now + point_interval();
  if (named) next_checkpoint_ = now + settings_.every;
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
    } catch (
        const std::runtime_error&) {  // the series was written up to the point when it was made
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
  for (const std::string& folder : {std::string("."), environment("TMPDIR", "/var/tmp")}) {
    std::error_code error;
    fs::path name;
    for (int number = getpid(); name.empty() || fs::exists(name, error); ++number)
      name = destination(fs::path(folder) /
                         ("ising-rescue-" + std::to_string(number) + ".checkpoint"));
    try {
      latest_ = Checkpoint::write(name, describe(progress), with_outputs(lattice, true));
      latest_is_nameless_ = false;
      rescue_file_ = name;
      return say("sweep " + std::to_string(progress.sweep) + " is kept in " +
                 printable(rescue_file_));
    } catch (const WriteError& failure) {
      say(failure.what());
    }
  }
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
