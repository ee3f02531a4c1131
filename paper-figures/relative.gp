set title sprintf("Measured against the model: %s\n", nodes) . \
  sprintf("{/*0.85 the paper's balancer, n_{resize} = %d, halo 1}", period)
set xlabel "measured homogeneity H"
set ylabel "Δt^P / Δt"
set key vertical maxrows 3
sizes = first_size == last_size ? 1 : 2
plot [0:1.02] [0:1.05] (n - 1) / (n - x) linestyle 10 title "eqs. (16) and (17)", \
  x * (n - 1) / (n - x) linestyle 10 notitle, \
  for [i = 1:2 * sizes * has_model] model \
    using (of_size(i % 2 ? "paper" : "off", size((i + 1) / 2))):"value" with lines linestyle 12 \
    title (i == 1 ? "with communication" : ""), \
  for [i = 1:sizes] data using (of_size("paper", size(i))):@bar with yerrorbars \
    linetype i dashtype solid title "balanced, " . square(size(i)), \
  for [i = 1:sizes] data using (of_size("off", size(i))):@bar with yerrorbars \
    linetype i + 2 dashtype solid title "unbalanced, " . square(size(i))
