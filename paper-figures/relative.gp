set title sprintf("Measured against the model: %s\n", nodes) . \
  sprintf("{/*0.85 the paper's balancer, n_{resize} = %d, portable kernel, halo 1}", period)
set xlabel "measured homogeneity H"
set ylabel "Δt^P / Δt"
set key vertical maxrows 3
sizes = first_size == last_size ? 1 : 2
size(i) = i == 1 ? first_size : last_size
plot [0:1.02] [0:*] (n - 1) / (n - x) linestyle 10 title "eq. (16)", \
  for [i = 1:sizes] data using (of_size("paper", size(i))):@bar with yerrorbars \
    linetype i dashtype solid title "balanced, " . square(size(i)), \
  x * (n - 1) / (n - x) linestyle 11 title "eq. (17)", \
  for [i = 1:sizes] data using (of_size("off", size(i))):@bar with yerrorbars \
    linetype i + 2 dashtype solid title "unbalanced, " . square(size(i))
