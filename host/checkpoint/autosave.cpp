#include "host/checkpoint/autosave.hpp"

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

Saves::Saves(const Settings& settings, std::optional<Checkpoint> resumed, Journal& journal)
    : settings_(settings),
      journal_(journal),
      latest_(std::move(resumed)),
      cost_(static_cast<double>(settings.physics.lattice.sites()) / 8 / guessed_bytes_per_second) {
  if (latest_ && latest_->is_called(settings.outputs.checkpoint)) named_ = latest_;
}

double Saves::point_interval() const {
  return settings_.recover ? std::max(shortest_interval, time_per_cost * cost_) : HUGE_VAL;
}

void Saves::start_clock(bool after_loss) {
  next_point_ = wall_seconds() + point_interval() / (after_loss ? sooner_after_loss : 1);
  if (!settings_.outputs.checkpoint.empty()) {
    next_checkpoint_ = std::min(next_checkpoint_, wall_seconds() + settings_.checkpoint_every);
  }
}

bool Saves::due() const { return wall_seconds() >= std::min(next_point_, next_checkpoint_); }

void Saves::save(const Progress& progress, const Checkpoint::Source& lattice) {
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
  if (named) next_checkpoint_ = now + settings_.checkpoint_every;
}

void Saves::checkpoint(const Progress& progress, const Checkpoint::Source& lattice) {
  const std::string& name = settings_.outputs.checkpoint;
  std::error_code error;
  const bool is_taken = fs::exists(name, error) && fs::file_size(name, error) > 0;
  if (is_taken && !(named_ ? named_->is_called(name) : settings_.overwrite)) {
    throw WriteError("another run has written the checkpoint " + printable(name) +
                     "; give each its own --checkpoint");
  }
  journal_.sync_series();  // a checkpoint must never be ahead of it
  latest_ = named_ = Checkpoint::write(name, describe(progress), lattice);
}

SavedRun Saves::describe(const Progress& progress) const {
  std::error_code error;
  const std::string& series = settings_.outputs.series;
  return {settings_.physics, progress, settings_.checkpoint_every,
          fs::is_regular_file(series, error) ? fs::canonical(series, error).string() : ""};
}

}  // namespace ising
