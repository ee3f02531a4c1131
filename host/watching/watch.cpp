#include "host/watching/watch.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <numeric>

#include "common/clocks.hpp"

namespace ising {
namespace {

constexpr int columns_beside_bars = 40;
constexpr int lines_beside_lists = 11;  // of workers and of news
constexpr std::size_t most_news = 30;
constexpr double noticeable = 1.6;      // change of a measured speed
constexpr double one_move_seconds = 2;  // a move and its corrections are one piece of news

std::string bar(std::int64_t columns, double from, double to, char mark) {
  std::string text(columns, '.');
  if (to <= from) return text;
  const auto column = [&](double share) {
    return std::llround(share * static_cast<double>(columns));
  };
  const std::int64_t left = std::min<std::int64_t>(column(from), columns - 1);
  const std::int64_t count = std::clamp<std::int64_t>(column(to) - left, 1, columns - left);
  return text.replace(left, count, count, mark);
}

std::string load_news(int worker, bool comes, const std::string& detail) {
  return fmt::format("load {}: worker {} {}", comes ? "comes" : "goes", worker + 1, detail);
}

}  // namespace

Watch::Screen Watch::screen() {
  winsize size{};
  if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) != 0 || size.ws_col == 0 || size.ws_row == 0)
    return {};
  return {size.ws_col, size.ws_row};
}

void Watch::update(const Period& period) {
  const double now = wall_seconds();
  if (time_ == 0) {
    start_ = time_ = now - period.most(&Times::elapsed);
    for (int i = 0; i < period.partition.workers(); ++i) {
      if (period.partition.stripe(i).empty())
        tell(fmt::format("worker {} is parked from the start, so its speed is unknown", i + 1));
    }
  }
  note_schedule(period);
  times_.resize(period.times.size());
  for (std::size_t i = 0; i < times_.size(); ++i) times_[i] += period.times[i];
  sweeps_ += period.sweeps;
  const double pause = isatty(STDERR_FILENO) != 0 ? 0.25 : 1;
  if (now < time_ + pause && period.end() < physics_.sweeps) return;

  note_speeds();
  if (const Screen before = std::exchange(screen_, screen());
      before != screen_ && lines_drawn_ > 0) {
    std::fputs("\033[H\033[J", stderr);  // the terminal has broken the old lines in its own way
    lines_drawn_ = 0;
  }
  draw(picture(period, now - time_));
  times_.clear();
  sweeps_ = 0;
  time_ = now;
}

void Watch::note_schedule(const Period& period) {
  if (period.first == 0) return;
  for (int i = 0; i < period.partition.workers(); ++i) {
    const Conditions old = load_.conditions(i, period.first - 1);
    const Conditions now = load_.conditions(i, period.first);
    if (now.busy_processes != old.busy_processes) {
      tell(load_news(i, now.busy_processes > old.busy_processes,
                     fmt::format("has {} busy processes beside it", now.busy_processes)));
    }
    if (now.slowdown != old.slowdown) {
      tell(load_news(i, now.slowdown > old.slowdown,
                     fmt::format("takes {:g} times its own time", now.slowdown)));
    }
    if (now.mups != old.mups) {
      tell(load_news(i, old.mups == 0 || now.mups < old.mups,
                     fmt::format("now does {:g} MUps", now.mups)));
    }
  }
}

// Load that no option has asked for shows only in the speeds.
void Watch::note_speeds() {
  const auto width = static_cast<double>(physics_.lattice.width);
  const bool scheduled = load_.next_change(0) < max_sweeps;
  speeds_.resize(times_.size());
  told_speeds_.resize(times_.size());
  for (int i = 0; i < std::ssize(times_); ++i) {
    if (times_[i].busy() > 0) speeds_[i] = times_[i].work * width / times_[i].busy() / 1e6;
    const auto [slower, faster] = std::minmax(speeds_[i], told_speeds_[i]);
    if (faster <= noticeable * slower) continue;
    if (slower > 0 && !scheduled)
      tell(load_news(i, speeds_[i] == slower, fmt::format("now does {:.0f} MUps", speeds_[i])));
    told_speeds_[i] = speeds_[i];
  }
  top_rate_ = std::max(top_rate_, std::accumulate(speeds_.begin(), speeds_.end(), 0.0));
}

void Watch::decided(const Period& period, const Decision& decision) {
  if (!decision.resize) return;
  if (heights_.size() != decision.heights.size()) heights_ = period.partition.heights();
  const std::string why = decision.reason.substr(decision.reason.find(':') + 1);
  for (std::size_t i = 0; i < heights_.size(); ++i) {
    if ((heights_[i] == 0) == (decision.heights[i] == 0)) continue;
    tell(fmt::format("worker {} is {}:{}{}", i + 1, heights_[i] > 0 ? "parked" : "recalled",
                     why.starts_with(' ') ? why : " " + why,
                     why.ends_with("without") ? " it" : ""));
  }
  heights_ = decision.heights;
  tell(fmt::format("rows move: the stripes are now {}", fmt::join(heights_, ", ")), true);
}

void Watch::tell(std::string text, bool is_move) {
  const double time = wall_seconds() - start_;
  if (is_move && !news_.empty() && news_.back().is_move &&
      time < news_.back().time + one_move_seconds) {
    news_.back().text = std::move(text);
    return;
  }
  news_.push_back({time, std::move(text), is_move});
  if (news_.size() > most_news) news_.pop_front();
}

std::vector<std::string> Watch::picture(const Period& period, double seconds) const {
  const Lattice& lattice = physics_.lattice;
  const int workers = period.partition.workers();
  const int columns = std::max(4, screen_.columns - columns_beside_bars);
  const int room = std::max(2, screen_.lines - lines_beside_lists);
  const int shown = workers <= room - room / 4 ? workers : std::max(1, room - room / 4 - 1);
  const auto speed = [](double mups) {
    return mups > 0 ? fmt::format("{:>7.{}f} MUps", mups, mups < 10 ? 1 : 0) : "      ? MUps";
  };

  const double slowest = std::ranges::min(speeds_);  // 0 while any has not been timed
  std::vector<std::string> lines{
      fmt::format("sweep {} of {}   H = {}{}", period.end(), physics_.sweeps,
                  slowest > 0 ? fmt::format("{:.2f}", homogeneity(speeds_)) : "?",
                  load_.emulated() ? "   (emulated nodes)" : ""),
      ""};
  const auto share = [&](std::int64_t y) {
    return static_cast<double>(y) / static_cast<double>(lattice.height);
  };
  for (int i = 0; i < shown; ++i) {
    const Rows rows = period.partition.stripe(i);
    lines.push_back(fmt::format("{:>13} |{}|{} {}", fmt::format("worker {}", i + 1),
                                bar(columns, share(rows.begin), share(rows.end), '#'),
                                speed(speeds_[i]),
                                rows.empty() ? "parked" : fmt::format("{} rows", rows.count())));
  }
  if (shown < workers)
    lines.push_back(fmt::format("{:>13}", fmt::format("and {} more", workers - shown)));
  lines.emplace_back();
  const double real =
      static_cast<double>(lattice.sites()) * static_cast<double>(sweeps_) / seconds / 1e6;
  for (const auto& [name, mups] :
       {std::pair("this run", real), std::pair("equal stripes", workers * slowest)}) {
    lines.push_back(fmt::format("{:>13} |{}|{}", name,
                                bar(columns, 0, mups / std::max(top_rate_, real), '='),
                                speed(mups)));
  }
  lines.insert(lines.end(),
               {"", "# a worker's rows of the lattice     MUps: million spin updates a second",
                "= rate; equal stripes would all wait for the slowest     H: slowest / mean", ""});
  const std::int64_t fitting = std::max<std::int64_t>(0, screen_.lines - 1 - std::ssize(lines));
  for (auto news = news_.end() - std::min(fitting, std::ssize(news_)); news != news_.end(); ++news)
    lines.push_back(fmt::format("{:>5.1f} s  {}", news->time, news->text));
  return lines;
}

// A line that wrapped, or a picture that scrolled, could not be drawn over.
void Watch::draw(const std::vector<std::string>& lines) {
  std::string text;
  if (isatty(STDERR_FILENO) == 0) {
    text = fmt::format("{}\n\n", fmt::join(lines, "\n"));
  } else {
    if (lines_drawn_ > 0) text = fmt::format("\033[{}F", lines_drawn_);
    lines_drawn_ = std::min<std::int64_t>(std::ssize(lines), screen_.lines - 1);
    for (std::int64_t i = 0; i < lines_drawn_; ++i)
      text += lines[i].substr(0, screen_.columns - 1) + "\033[K\n";
    text += "\033[J";
  }
  std::fputs(text.c_str(), stderr);
}

}  // namespace ising
