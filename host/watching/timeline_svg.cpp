// The diagram as an SVG picture. States differ in lightness and hatching, and messages in width and
// dashes, so that nothing depends on colour. The colours are Okabe and Ito's.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/messages.hpp"
#include "host/support/values.hpp"
#include "host/watching/timeline.hpp"

namespace ising {
namespace {

constexpr double width = 1200;
constexpr double left = 140;
constexpr double right = width - 30;
constexpr double top = 50;

// The classes s0 to s4 are the states, and m0 to m3 the kinds of message.
constexpr std::string_view style = R"svg(<style>
text{font:18px sans-serif} .small{font-size:14px} .axis{stroke:#ccc}
.s0{fill:#56b4e9} .s1{fill:url(#halo)} .s2{fill:#d55e00} .s3{fill:#fff} .s4{fill:url(#parked)}
.frame{fill:none;stroke:#555}
.m0{stroke:#444;stroke-width:1;marker-end:url(#head)}
.m1{stroke:#000;stroke-width:3;marker-end:url(#head)}
.m2{stroke:#0050a0;stroke-width:1.6;stroke-dasharray:8 4;marker-end:url(#head)}
.m3{stroke:#007050;stroke-width:2;stroke-dasharray:2 3;marker-end:url(#head)}
.lost{marker-end:none;opacity:.4} g.messages line:hover{stroke:#c07;stroke-width:5}
</style>
<defs>
<pattern id="halo" width="8" height="8" patternUnits="userSpaceOnUse"><path d="M0 0h8v8H0z" fill="#f0e442"/><path d="M-2 2l4-4M0 8l8-8M6 10l4-4" stroke="#877d00"/></pattern>
<pattern id="parked" width="6" height="6" patternUnits="userSpaceOnUse"><path d="M0 0h6v6H0z" fill="#ccc"/><circle cx="3" cy="3" r="1.3" fill="#444"/></pattern>
<marker id="head" markerUnits="userSpaceOnUse" markerWidth="12" markerHeight="10" refX="11" refY="5" orient="auto"><path d="M0 0l12 5l-12 5l3-5z"/></marker>
</defs>
<rect width="100%" height="100%" fill="#fff"/>
)svg";

constexpr std::array kind_names{"halo, labels", "slices", "from the host", "to the host"};

int kind_of(const Arrow& arrow) {
  if (arrow.from == 0) return 2;
  if (arrow.to == 0) return 3;
  return arrow.message == Slices::name ? 1 : 0;
}

// Bytes beyond ASCII need not be UTF-8, and then no browser would open the file.
std::string escaped(const std::string& text) {
  std::string safe;
  for (const char c : printable(text)) {
    const bool is_markup = c == '<' || c == '>' || c == '&';
    safe += is_markup ? fmt::format("&#{};", static_cast<int>(c))
                      : std::string(1, static_cast<unsigned char>(c) < 0x80 ? c : '?');
  }
  return safe;
}

std::string label(double x, double y, const std::string& text, const char* attributes = "") {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" {}>{}</text>\n", x, y, attributes,
                     escaped(text));
}

class Drawing {
 public:
  explicit Drawing(const Diagram& diagram)
      : diagram_(diagram),
        pitch_(std::clamp(440 / static_cast<double>(diagram.nodes.size()), 24.0, 90.0)),
        band_(std::max(14.0, 0.36 * pitch_)),
        bottom_(top + pitch_ * static_cast<double>(diagram.nodes.size())) {
    if (diagram.seconds < 3) unit_ = {1e-3, "ms"};
    if (diagram.seconds < 1e-3) unit_ = {1e-6, "&#181;s"};
  }

  std::string text() const {
    const double height = bottom_ + (diagram_.left_out.empty() ? 130 : 160);
    return fmt::format("<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {} {:.0f}\">\n{}",
                       width, height, style) +
           label(20, 32, diagram_.title) + axis() + tasks() + messages() + legend() + "</svg>\n";
  }

 private:
  double x(double time) const { return left + (right - left) * time / diagram_.seconds; }
  double y(std::int64_t task) const { return top + pitch_ * (static_cast<double>(task) + 0.5); }

  std::string duration(double seconds) const {
    return fmt::format("{:.4g} {}", seconds / unit_.first, unit_.second);
  }

  std::string axis() const {
    double step = std::pow(10, std::floor(std::log10(diagram_.seconds / 10)));
    for (const double factor : {2.0, 2.5, 2.0}) step *= diagram_.seconds / step > 10 ? factor : 1;
    std::string text;
    for (int tick = 0; tick * step <= diagram_.seconds; ++tick) {
      text += fmt::format(R"(<path class="axis" d="M{:.1f} {}V{:.1f}"/>)", x(tick * step), top,
                          bottom_);
      text += label(x(tick * step), bottom_ + 22, fmt::format("{:g}", tick * step / unit_.first),
                    R"(text-anchor="middle")");
    }
    return text + fmt::format("<text x=\"20\" y=\"{:.1f}\">time / {}</text>\n", bottom_ + 22,
                              unit_.second);
  }

  std::string box(const std::string& style_class, double from, double to, double middle) const {
    return fmt::format(R"(<rect class="{}" x="{:.2f}" y="{:.1f}" width="{:.2f}" height="{:.1f}")",
                       style_class, from, middle - band_ / 2, to - from, band_);
  }

  std::string tasks() const {
    std::string text;
    for (const Spell& spell : diagram_.spells) {
      const auto state = static_cast<int>(spell.state);
      text += box(fmt::format("s{}", state), x(spell.begin), x(spell.end), y(spell.task)) +
              fmt::format("><title>{}: {}</title></rect>\n", state_names.at(state),
                          duration(spell.end - spell.begin));
    }
    for (std::int64_t task = 0; task < std::ssize(diagram_.nodes); ++task) {
      const std::string& node = diagram_.nodes[task];
      text += box("frame", left, right, y(task)) + "/>" + label(20, y(task) + 6, task_name(task));
      if (pitch_ >= 44) text += label(20, y(task) + 24, node.substr(0, 14), R"(class="small")");
    }
    return text;
  }

  // From the edge of one band to that of the other, so that the states stay in view.
  std::string messages() const {
    std::string text = "<g class=\"messages\">\n";
    for (const Arrow& a : diagram_.arrows) {
      const double edge = (a.to > a.from ? band_ : -band_) / 2;
      text += fmt::format(R"(<line class="m{}{}" x1="{:.2f}" y1="{:.1f}" x2="{:.2f}" y2="{:.1f}">)"
                          "<title>{}: {} rows, {} bytes; {} to {}, sweep {}; {}</title></line>\n",
                          kind_of(a), a.received ? "" : " lost", x(a.time), y(a.from) + edge,
                          x(a.received.value_or(a.time)), y(a.to) - edge, escaped(a.message),
                          a.rows, a.bytes, task_name(a.from), task_name(a.to), a.sweep,
                          a.received ? duration(*a.received - a.time) : "no receipt is known");
    }
    return text + "</g>\n";
  }

  std::string legend() const {
    constexpr double column = 230;
    std::string text;
    for (int i = 0; i < std::ssize(state_names); ++i) {
      const double at = 20 + column * i;
      for (const std::string& style_class : {fmt::format("s{}", i), std::string("frame")})
        text += box(style_class, at, at + 44, bottom_ + 64) + "/>";
      text += label(at + 52, bottom_ + 70, state_names[i]);
      if (i >= std::ssize(kind_names)) continue;
      text += fmt::format(R"(<path class="m{}" d="M{} {:.1f}h44"/>)", i, at, bottom_ + 104) +
              label(at + 52, bottom_ + 110, kind_names[i]);
    }
    if (diagram_.left_out.empty()) return text;
    return text + label(20, bottom_ + 146, "This " + diagram_.left_out + ".");
  }

  const Diagram& diagram_;
  double pitch_;  // from task to task
  double band_;   // the height of a task's band
  double bottom_;
  std::pair<double, const char*> unit_{1, "s"};
};

}  // namespace

std::string timeline_svg(const Diagram& diagram) { return Drawing(diagram).text(); }

}  // namespace ising
