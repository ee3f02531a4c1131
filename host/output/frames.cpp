#include "host/output/frames.hpp"

#include <fmt/format.h>

#include <charconv>
#include <fstream>

#include "host/support/exit_status.hpp"
#include "host/support/files.hpp"
#include "host/support/output_file.hpp"
#include "host/support/values.hpp"

namespace ising {

namespace fs = std::filesystem;

constexpr int least_digits = 6;

Frames::Frames(const std::string& snapshot, std::int64_t every, const Physics& physics)
    : stem_(snapshot.substr(0, snapshot.size() - 4)),
      ending_(snapshot.substr(stem_.size())),
      maker_(fmt::format("{}, T = {}, {}{} {}, seed {}", physics.lattice.text(),
                         physics.temperature, printable(physics.theory->name), physics.method(),
                         physics.picture_checksum, physics.seed)),
      every_(every),
      sweeps_(physics.sweeps),
      may_end_early_(!physics.targets.empty()),
      digits_(std::max(least_digits, static_cast<int>(std::to_string(sweeps_).size()))) {}

std::string Frames::label() const { return hidden_beside(stem_ + ending_, "film"); }

std::string Frames::name(std::int64_t sweep) const {
  return fmt::format("{}-{:0{}}{}", stem_, sweep, digits_, ending_);
}

bool Frames::would_write(const std::string& file) const {
  std::int64_t sweep = 0;
  std::from_chars(file.data() + (file.rfind('-') + 1), file.data() + file.size(), sweep);
  return sweep > 0 && sweep <= sweeps_ && is_due(sweep) && same_file(file, name(sweep));
}

std::map<std::string, std::int64_t> Frames::on_disk() const {
  const fs::path start(stem_ + "-");
  const std::string prefix = start.filename();
  std::map<std::string, std::int64_t> frames;
  std::error_code error;
  for (fs::directory_iterator file(fs::path(".") / start.parent_path(), error), end; file != end;
       file.increment(error)) {
    const std::string found = file->path().filename();
    if (!found.starts_with(prefix)) continue;
    const std::string rest = found.substr(prefix.size());
    std::int64_t sweep = 0;
    const char* after = std::from_chars(rest.data(), rest.data() + rest.size(), sweep).ptr;
    if (sweep > 0 && after - rest.data() >= least_digits && after == ending_)
      frames[start.string() + rest] = sweep;
  }
  return frames;
}

std::string Frames::stranger(bool is_resumed) const {
  const std::map<std::string, std::int64_t> frames = on_disk();
  std::string maker = maker_;  // a film without a label is taken on trust
  std::getline(std::ifstream(label()), maker);
  return frames.empty() || (is_resumed && maker == maker_) ? "" : frames.begin()->first;
}

void Frames::begin(std::int64_t sweep) const {
  write_file(label(), maker_ + "\n");
  std::int64_t lacking = sweep / every_;
  std::vector<std::string> strangers;
  for (const auto& [file, at] : on_disk()) {
    std::error_code error;
    if (at <= sweep && !fs::exists(name(at), error)) fs::rename(file, name(at), error);
    lacking -= at <= sweep && is_due(at) ? 1 : 0;
    const bool is_replaced = file == name(at) && is_due(at) && at <= sweeps_ && !may_end_early_;
    if (sweep == 0 && !is_replaced) strangers.push_back(file);
  }
  if (lacking > 0) {
    say(
        fmt::format("warning: the film lacks {} of its frames up to sweep {}; for all of them, run "
                    "the job afresh",
                    lacking, sweep));
  }
  if (!strangers.empty()) {
    say(
        fmt::format("warning: {} earlier frames such as {} may stay among this run's; remove "
                    "them, or give --snapshot another name",
                    strangers.size(), printable(strangers.front())));
  }
}

}  // namespace ising
