set title sprintf("Why the paper's clock fails today: %s\n", nodes) . \
  "{/*0.85 the last node 10 times slower; portable kernel, halo 1}"
set xlabel "work per halo exchange: CPU milliseconds of all nodes"
set ylabel "speedup over equal stripes"
stats data using "x" nooutput
set logscale x
set xrange [STATS_min / 1.5:STATS_max * 1.5]
set yrange [0:*]
set offsets 0, 0, 0.3, 0
plot data using (of("adaptive")):@bar with yerrorlines linetype 1 title "adaptive", \
  data using (of("paper")):@bar with yerrorlines linetype 2 title "paper", \
  allowed linestyle 10 title "the model, 1/H"
