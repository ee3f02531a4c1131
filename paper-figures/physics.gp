set multiplot layout 3,1 margins 0.12,0.96,0.16,0.92 spacing 0.025
set title sprintf("The physics at %s", square(first_size))
set xrange [1.5:3.2]
set format x ""
unset key
exact = "figure8-exact.csv"

set ylabel "energy"
set yrange [-2.05:-0.6]
set ytics 0.4
plot exact using "temperature":"energy" with lines linestyle 10, \
  data using (of("energy")):@bar with yerrorbars linetype 1 pointsize 0.9

unset title
set ylabel "specific heat"
set yrange [0:2.7]
set ytics 0.5
plot exact using "temperature":"specific_heat" with lines linestyle 10, \
  data using (of("specific_heat")):@bar with yerrorbars linetype 1 pointsize 0.9

set format x "%g"
set xlabel "temperature T"
set ylabel "|m|"
set yrange [-0.05:1.05]
set key at screen 0.54, 0.03 center horizontal width 0
plot data using (of("abs_magnetization")):@bar with yerrorbars linetype 1 pointsize 0.9 title "measured", \
  NaN linestyle 10 title "exact, this size", \
  exact using "temperature":"abs_magnetization" with lines linestyle 11 title "exact, infinite"
unset multiplot
