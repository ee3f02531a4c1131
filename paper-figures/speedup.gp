# A panel for each kind of node and update code, wherever there are such runs.
panels = (slow_n > 0) + (fast_n > 0) + (fixed_n > 0)
if (svg) {
  set terminal svg size 440 * panels,560 font "sans,14" background "white"
} else {
  set terminal pngcairo size 520 * panels,660 font "sans,13"
}
set xlabel "homogeneity H: slowest speed / mean speed"
set ylabel "speedup over equal stripes"
set bmargin at screen 0.12
set tmargin at screen 0.87
set key at graph 0.99, graph 0.99 right top vertical Right noreverse samplen 2 width 0
stats data using "measured_h":"high" nooutput
set xrange [0:1.02]
set yrange [0:1.25 * (1 / STATS_min_x > STATS_max_y ? 1 / STATS_min_x : STATS_max_y)]
set samples 400
heading(n, mode, code) = sprintf(mode ? "%d nodes under real load" : "%d emulated nodes", n) . \
  sprintf("\n{/*0.85 %s%s}", mode == 2 ? "each a share of one CPU; " : "", code)
curves = '"+" using 1:(5):(6) with filledcurves linecolor "#e4e4e4" title "the paper’s factor, 5 to 6", \
  1 / x linestyle 10 title "the paper’s model, 1/H"'

# The ring is large enough for the other symbol to show within it.
paper = 'with yerrorbars linetype 2 dashtype solid pointtype 6 pointsize 2.4 title "the paper’s balancer"'
ours = 'with yerrorbars linetype 1 pointtype 5 pointsize 0.8 title "our balancer, the default"'

set multiplot layout 1, panels
if (slow_n > 0) {
  set title heading(slow_n, slow_mode, "slow update code")
  plot @curves, data using (of("paper-slow")):@bar @paper
}
if (fast_n > 0) {
  set title heading(fast_n, fast_mode, "the usual, fast update code")
  plot @curves, data using (of("paper-fast")):@bar @paper, data using (of("adaptive-fast")):@bar @ours
}
if (fixed_n > 0) {
  set title heading(fixed_n, fixed_mode, "slowed by sleeping")
  plot @curves, data using (of("paper-fixed")):@bar @paper, data using (of("adaptive-fixed")):@bar @ours
}
unset multiplot
