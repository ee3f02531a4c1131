#include "host/checkpoint/autosave.hpp"

#include <filesystem>
#include <utility>

#include "common/clocks.hpp"
#include "host/support/exit_status.hpp"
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
                   std::function<void()> sync_series)
    : settings_(settings),
      physics_(physics),
      series_file_(std::move(series_file)),
      sync_series_(std::move(sync_series)),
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
      latest_ = Checkpoint::write_nameless(describe(progress), lattice);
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
  sync_series_();
  latest_ = named_ = Checkpoint::write(name, describe(progress), lattice);
}

CheckpointHeader Autosave::describe(const Progress& progress) const {
  std::error_code error;
  return {
      physics_, progress, settings_.every,
      fs::is_regular_file(series_file_, error) ? fs::canonical(series_file_, error).string() : ""};
}

}  // namespace ising
