set title sprintf("Speedup over equal stripes: %s", nodes)
set xlabel "measured homogeneity H"
set ylabel "speedup S"
set key vertical maxrows 3
stats data using "measured_h":"high" nooutput
set xrange [0:1.02]
set yrange [0:1.1 * (1 / STATS_min_x > STATS_max_y ? 1 / STATS_min_x : STATS_max_y)]
set samples 400
plot "+" using 1:(5):(6) with filledcurves linecolor "#e4e4e4" title "the stated factor of 5 to 6", \
  1 / x linestyle 10 title "S = 1/H, eq. (12)", \
  data using (of("adaptive-fast")):@bar with yerrorlines linetype 1 title "adaptive, default kernel", \
  data using (of("paper-fast")):@bar with yerrorlines linetype 2 title "paper, default kernel", \
  data using (of("paper-slow")):@bar with yerrorlines linetype 3 title "paper, reference kernel, halo 1"
