set title sprintf("Load that keeps moving: %s\n", nodes) . \
  "{/*0.85 each node draws a new rate, from 40% to 100% of the fastest}"
set xlabel "sweeps between two changes of load"
set ylabel "share of the summed rates"
set logscale x
set xtics (4, 10, 25, 75)
set ytics 0.1
balance(i) = word("adaptive paper off", i)
plot [3.3:90] [0.4:1] for [i = 1:3] data using (of(balance(i))):@bar with yerrorlines linetype i \
  title balance(i) . (i == 2 ? ", n_{resize} = 2" : "")
