# A panel for emulated nodes, and one for real load, wherever there are such runs.
if (svg) {
  set terminal svg size 1000,520 font "sans,14" background "white"
} else {
  set terminal pngcairo size 1250,650 font "sans,13"
}
set xlabel "measured homogeneity H"
set ylabel "speedup S over equal stripes"
set bmargin at screen 0.13
set key at graph 0.99, graph 0.98 right top vertical opaque
stats data using "measured_h":"high" nooutput
set xrange [0:1.02]
set yrange [0:1.1 * (1 / STATS_min_x > STATS_max_y ? 1 / STATS_min_x : STATS_max_y)]
set samples 400
curves = '"+" using 1:(5):(6) with filledcurves linecolor "#e4e4e4" title "the stated factor of 5 to 6", \
  1 / x linestyle 10 title "S = 1/H, eq. (12)"'

set multiplot layout 1, (fixed_n > 0) + (real_n > 0)
if (fixed_n > 0) {
  set title sprintf("%d emulated nodes", fixed_n)
  plot @curves, \
    data using (of("paper-fixed")):@bar with yerrorbars linetype 1 pointtype 7 pointsize 1.6 title "paper", \
    data using (of("adaptive-fixed")):@bar with yerrorbars linetype 1 pointtype 5 pointsize 0.8 \
      linecolor "#70b0e0" title "adaptive"
}
if (real_n > 0) {
  set title sprintf("%d nodes, real load", real_n)
  plot @curves, \
    data using (of("paper-slow")):@bar with yerrorbars linetype 2 dashtype solid pointtype 6 pointsize 1.8 \
      title "paper, slow kernel", \
    data using (of("adaptive-fast")):@bar with yerrorbars linetype 3 dashtype solid pointtype 4 title "adaptive", \
    data using (of("paper-fast")):@bar with yerrorbars linetype 5 dashtype solid title "paper, default kernel"
}
unset multiplot
