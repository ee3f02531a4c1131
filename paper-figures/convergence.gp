set title sprintf("The start of a run: %s, %s, H = %.2f", nodes, square(first_size), h)
set xlabel "seconds"
set ylabel "MUps of each period"
set offsets 0, 0, graph 0.05, 0
plot [0:*] [0:*] data using (of("paper")):"value" with lines linetype 2 dashtype solid linewidth 2.5 \
    title "paper, n_{resize} = 8", \
  data using (of("adaptive")):"value" with lines linetype 1 title "adaptive", \
  for [i = 1:(optimum > 0)] optimum linestyle 11 title "eq. (16)"
