#include "host/watching/timeline.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/messages.hpp"

namespace ising {
namespace {

constexpr std::size_t spells_per_arrow = 4;
constexpr std::size_t crowded_sweep = 10;  // times the limit; a single sweep is cut off there

// Lets the diagram begin and end with its messages and its work, and not with a long wait.
void crop(Diagram& diagram) {
  double begin = HUGE_VAL;
  double end = -HUGE_VAL;
  const auto cover = [&](double from, double to) {
    begin = std::min(begin, from);
    end = std::max(end, to);
  };
  for (const Arrow& arrow : diagram.arrows) cover(arrow.time, arrow.received.value_or(arrow.time));
  for (const Spell& spell : diagram.spells) {
    if (spell.task > 0 && spell.state < State::idle) cover(spell.begin, spell.end);
  }
  diagram.seconds = std::max(end - begin, 1e-6);
  for (Arrow& arrow : diagram.arrows) {
    arrow.time -= begin;
    if (arrow.received) *arrow.received -= begin;
  }
  for (Spell& spell : diagram.spells) {
    for (double* time : {&spell.begin, &spell.end})
      *time = std::clamp(*time - begin, 0.0, diagram.seconds);
  }
}

// Joins a task's spells of one state. The host notes only its work, and is idle in between.
std::vector<Spell> tidied(std::vector<Spell> spells, double seconds) {
  spells.push_back({seconds, seconds, 0, 0, 0, State::idle});
  std::ranges::sort(spells, {}, [](const Spell& s) { return std::tuple(s.task, s.begin, s.end); });
  std::vector<Spell> tidy;
  const auto add = [&](const Spell& spell) {
    if (spell.end <= spell.begin) return;
    if (!tidy.empty() && tidy.back().task == spell.task && tidy.back().state == spell.state &&
        tidy.back().end >= spell.begin) {
      tidy.back().end = spell.end;
      tidy.back().last_sweep = spell.last_sweep;
    } else {
      tidy.push_back(spell);
    }
  };
  for (Spell spell : spells) {
    const double reached = !tidy.empty() && tidy.back().task == spell.task ? tidy.back().end : 0;
    spell.begin = std::max(spell.begin, reached);
    if (spell.task == 0) add({reached, spell.begin, 0, 0, 0, State::idle});
    add(spell);
  }
  return tidy;
}

}  // namespace

void Timeline::add(const Diary& diary) {
  for (const Event& event : diary.events) {
    if (event.message == Setup::name && set_up_.insert(event.to).second) begin_task(event.to);
    ++messages_;
    Channel& channel = channels_[{event.from, event.to, event.message}];
    channel.sent.push_back(event);
    match(channel);
  }
  for (const Receipt& receipt : diary.receipts) {
    if (receipt.message == Hello::name) set_up_.erase(receipt.from);
    Channel& channel = channels_[{receipt.from, receipt.to, receipt.message}];
    channel.received.push_back(receipt.time);
    match(channel);
  }
  for (const Spell& spell : diary.spells) keep(spell);
}

void Timeline::begin_task(int task) {
  close_channels(task);
  clocks_.resize(std::max<std::size_t>(clocks_.size(), task + 1));
  clocks_[task] = ++newest_clock_;
}

// Those of one task, or all.
void Timeline::close_channels(std::optional<int> task) {
  std::erase_if(channels_, [&](const auto& entry) {
    if (task && std::get<0>(entry.first) != task && std::get<1>(entry.first) != task) return false;
    for (const Event& event : entry.second.sent) keep(Arrow{event});
    return true;
  });
}

void Timeline::match(Channel& channel) {
  if (channel.sent.empty() || channel.received.empty()) return;
  keep(Arrow{channel.sent.front(), channel.received.front()});
  channel.sent.pop_front();
  channel.received.pop_front();
}

void Timeline::keep(const Arrow& arrow) {
  const std::int64_t sweep = arrow.sweep - (arrow.message == Report::name ? 1 : 0);  // it serves
  if (sweep < kept_.first || sweep > kept_.last || arrows_ >= crowded_sweep * most_) return;
  sweeps_[sweep].arrows.push_back({arrow, {clocks_.at(arrow.from), clocks_.at(arrow.to)}});
  ++arrows_;
  make_room();
}

void Timeline::keep(const Spell& spell) {
  if (spell.last_sweep < kept_.first || spell.first_sweep > kept_.last ||
      spells_ >= crowded_sweep * spells_per_arrow * most_)
    return;
  sweeps_[std::max(spell.first_sweep, kept_.first)].spells.push_back(
      {spell, {clocks_.at(spell.task), 0}});
  ++spells_;
  make_room();
}

void Timeline::make_room() {
  while (sweeps_.size() > 1 && (arrows_ > most_ || spells_ > spells_per_arrow * most_)) {
    const auto last = sweeps_.extract(std::prev(sweeps_.end()));
    arrows_ -= last.mapped().arrows.size();
    spells_ -= last.mapped().spells.size();
    kept_.last = last.key() - 1;
  }
}

// What to add to each clock. One that makes a message from or to the host arrive early is set so
// that the quickest in each direction take equally long. Then clocks go forward until no message
// between any two is early. Clocks of one computer need neither, and stay as they are.
std::vector<double> Timeline::clock_offsets() const {
  std::map<std::array<int, 2>, double> quickest;
  for (const auto& [sweep, kept] : sweeps_) {
    for (const Clocked<Arrow>& arrow : kept.arrows) {
      if (!arrow.received) continue;
      double& least = quickest.try_emplace(arrow.clocks, HUGE_VAL).first->second;
      least = std::min(least, *arrow.received - arrow.time);
    }
  }
  std::vector<double> offsets(newest_clock_ + 1);
  for (const auto& [clocks, there] : quickest) {
    const auto back = quickest.find({clocks[1], 0});
    if (clocks[0] == 0 && back != quickest.end() && std::min(there, back->second) < 0)
      offsets[clocks[1]] = (back->second - there) / 2;
  }
  for (std::size_t round = 0; round < offsets.size(); ++round) {
    for (const auto& [clocks, seconds] : quickest)
      offsets[clocks[1]] = std::max(offsets[clocks[1]], offsets[clocks[0]] - seconds);
  }
  return offsets;
}

Diagram Timeline::diagram() const {
  Timeline whole = *this;
  whole.close_channels(std::nullopt);
  const std::vector<double> offsets = whole.clock_offsets();
  Diagram diagram;
  diagram.nodes.resize(clocks_.size());
  for (auto& [sweep, kept] : whole.sweeps_) {
    for (Clocked<Arrow>& arrow : kept.arrows) {
      arrow.time += offsets[arrow.clocks[0]];
      if (arrow.received)  // a clock that drifts or jumps has no offset that is always right
        arrow.received = std::max(arrow.time, *arrow.received + offsets[arrow.clocks[1]]);
      diagram.arrows.push_back(arrow);
    }
    for (Clocked<Spell>& spell : kept.spells) {
      for (double* time : {&spell.begin, &spell.end}) *time += offsets[spell.clocks[0]];
      diagram.spells.push_back(spell);
    }
  }
  crop(diagram);
  diagram.spells = tidied(diagram.spells, diagram.seconds);
  std::ranges::stable_sort(diagram.arrows, {}, &Arrow::time);
  if (whole.arrows_ == messages_) return diagram;
  const std::string shown =
      whole.sweeps_.empty()
          ? "no sweep"
          : fmt::format(
                "sweeps {} to {}", kept_.first,
                whole.kept_.last < INT64_MAX ? whole.kept_.last : whole.sweeps_.rbegin()->first);
  diagram.left_out =
      fmt::format("shows {}, and leaves out {} of {} messages; --timeline-sweeps FROM:TO chooses",
                  shown, messages_ - whole.arrows_, messages_);
  return diagram;
}

}  // namespace ising
