set title sprintf("MUps at %s: %s\n", square(first_size), nodes) . \
  sprintf("{/*0.85 the paper's balancer, portable kernel, halo 1; best over all H: n_{resize} = %d}", best)
set xlabel "measured homogeneity H"
set ylabel "MUps"
periods = "1 2 8 32"
plot [0:1.02] [0:*] for [i = 1:words(periods)] data using (of(word(periods, i))):@bar \
    with yerrorlines linetype i title "n_{resize} = " . word(periods, i), \
  data using (of("off")):@bar with yerrorlines linetype 5 title "unbalanced"
