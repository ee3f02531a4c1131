set multiplot layout 3,1 margins 0.1,(has_binder ? 0.47 : 0.96),0.18,0.92 spacing 0.025
set title sprintf("The physics at %s", square(first_size))
set xrange [1.5:3.2]
set xtics 0.4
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
set key at screen (has_binder ? 0.27 : 0.5), 0.05 center horizontal width 0
plot data using (of("abs_magnetization")):@bar with yerrorbars linetype 1 pointsize 0.9 title "measured", \
  NaN linestyle 10 title "exact, this size", \
  exact using "temperature":"abs_magnetization" with lines linestyle 11 title "exact, infinite"

if (has_binder) {
  set lmargin at screen 0.59
  set rmargin at screen 0.97
  set tmargin at screen 0.92
  set bmargin at screen 0.18
  set title "Binder's cumulant"
  set xrange [2.19:2.36]
  set xtics 0.04
  set ylabel "U"
  set yrange [0.4:0.68]
  set ytics 0.05
  set key inside bottom left vertical samplen 2 font ",11"
  set arrow from critical, graph 0.25 to critical, graph 1 nohead linestyle 11
  plot for [i=1:4] data using (of_size("binder", 2**(i + 2))):"value":"low":"high" \
      with yerrorlines linetype i pointsize 0.9 title square(2**(i + 2)), \
    0.61069 linestyle 11 title sprintf("known: %.4f, 0.61069", critical), \
    "+" every ::0::0 using (crossing_t):(crossing_u) with points linecolor "black" pointtype 6 pointsize 2.5 \
      title (crossing_t > 0 ? sprintf("32 meets 64: %.3f, %.3f", crossing_t, crossing_u) : "")
}
unset multiplot
