set title sprintf("The best n_{resize}: %s\n", nodes) . \
  "{/*0.85 whole runs of the paper's balancer, from equal stripes}"
set xlabel "n_{resize}"
set ylabel "share of eq. (16)"
set logscale x 2
sizes = first_size == last_size ? 1 : 2
plot [0.85:19] [*:1] for [i = 1:sizes] data using (of_size("paper", size(i))):@bar with yerrorbars \
    linetype i dashtype solid title square(size(i)), \
  for [i = 1:sizes] model using (of_size("paper", size(i))):"value" with lines linetype i dashtype 2 notitle, \
  NaN linestyle 12 title "model with communication"
