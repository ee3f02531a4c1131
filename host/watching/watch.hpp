// --watch: the stripes, the speeds, the gain and the latest events, live. Without a terminal, one
// picture follows another.
#pragma once

#include <deque>

#include "host/balance/balancer.hpp"
#include "host/physics/parameters.hpp"
#include "host/team/load_schedule.hpp"

namespace ising {

class Watch {
 public:
  Watch(const Physics& physics, const LoadSchedule& load) : physics_(physics), load_(load) {}

  void update(const Period& period);
  void decided(const Period& period, const Decision& decision);

  // Other text is coming, so the next picture must not be drawn over the last.
  void pause() { lines_drawn_ = 0; }

 private:
  struct Screen {
    int columns = 80;
    int lines = 24;

    bool operator==(const Screen&) const = default;
  };

  struct News {
    double time = 0;
    std::string text;
    bool is_move = false;
  };

  static Screen screen();
  void note_schedule(const Period& period);
  void note_speeds();
  void tell(std::string text, bool is_move = false);
  std::vector<std::string> picture(const Period& period, double seconds) const;
  void draw(const std::vector<std::string>& lines);

  const Physics& physics_;
  const LoadSchedule& load_;
  std::vector<Times> times_;         // since the last picture
  std::vector<double> speeds_;       // MUps; a parked worker keeps its last
  std::vector<double> told_speeds_;  // as the news last had them
  Heights heights_;                  // as last decided
  std::deque<News> news_;
  std::int64_t sweeps_ = 0;
  double start_ = 0;
  double time_ = 0;
  double top_rate_ = 0;  // a full bar
  Screen screen_;
  std::int64_t lines_drawn_ = 0;
};

}  // namespace ising
