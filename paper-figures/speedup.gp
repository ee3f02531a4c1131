set title "Speedup over equal stripes"
set xlabel "measured homogeneity H"
set ylabel "speedup S"
set bmargin at screen 0.11
set key at graph 0.99, graph 0.98 right top vertical opaque
stats data using "measured_h":"high" nooutput
set xrange [0:1.02]
set yrange [0:1.1 * (1 / STATS_min_x > STATS_max_y ? 1 / STATS_min_x : STATS_max_y)]
set samples 400
fixed = sprintf("%d emulated nodes: ", fixed_n)
plot "+" using 1:(5):(6) with filledcurves linecolor "#e4e4e4" title "the stated factor of 5 to 6", \
  1 / x linestyle 10 title "S = 1/H, eq. (12)", \
  for [i = 1:2 * (fixed_n > 0)] data using (of(word("paper-fixed adaptive-fixed", i))):@bar with yerrorbars \
    linetype 1 pointtype 9 - 2 * i pointsize 2.3 - 0.7 * i linecolor rgb word("#0050a0 #70b0e0", i) \
    title fixed . word("paper adaptive", i), \
  data using (of("paper-slow")):@bar with yerrorbars linetype 2 dashtype solid pointtype 6 pointsize 1.8 \
    title nodes . ": paper, slow kernel", \
  data using (of("adaptive-fast")):@bar with yerrorbars linetype 3 dashtype solid pointtype 4 \
    title nodes . ": adaptive", \
  data using (of("paper-fast")):@bar with yerrorbars linetype 5 dashtype solid \
    title nodes . ": paper, default kernel"
