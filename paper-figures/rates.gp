set title sprintf("MUps at %s: %s\n", square(first_size), nodes) . "{/*0.85 the paper's balancer, halo 1}"
set xlabel "measured homogeneity H"
set ylabel "MUps"
series = "1 2 8 32 off"
plot [0:1.02] [0:*] for [i = 1:5] data using (of(word(series, i))):@bar with yerrorbars linetype i \
    dashtype solid title (i == 5 ? "unbalanced" : "n_{resize} = " . word(series, i)), \
  for [i = 1:5 * has_model] model using (of(word(series, i))):"value" with lines \
    linetype i dashtype 2 linewidth 1 notitle, \
  for [i = 1:has_model] NaN linestyle 12 title "model with communication"
