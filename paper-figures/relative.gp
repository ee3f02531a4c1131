set title sprintf("The paper's balancer against its model: %s\n", nodes) . \
  sprintf("{/*0.85 n_{resize} = %d, halo 1%s}", period, \
    has_more ? "; the large symbols are nodes on one CPU under real load" : "")
set xlabel "measured homogeneity H"
set ylabel "rate over that of equal, fast nodes: Δt^P / Δt"
set bmargin at screen 0.25
set key at screen 0.53, 0.085 vertical maxrows 4
sizes = first_size == last_size ? 1 : 2
plot [0:1.02] [0:1.05] (n - 1) / (n - x) linestyle 10 title "eqs. (16) and (17)", \
  x * (n - 1) / (n - x) linestyle 10 notitle, \
  for [i = 1:2 * sizes * has_model] model \
    using (of_size(i % 2 ? "paper" : "off", size((i + 1) / 2))):"value" with lines linestyle 12 \
    title (i == 1 ? "with communication" : ""), \
  for [i = 1:sizes] data using (of_size("paper", size(i))):@bar with yerrorbars \
    linetype i dashtype solid title "balanced, " . square(size(i)), \
  for [i = 1:sizes] data using (of_size("off", size(i))):@bar with yerrorbars \
    linetype i + 2 dashtype solid title "unbalanced, " . square(size(i)), \
  for [i = 1:2 * has_more] data using (of(i == 1 ? "paper-shared" : "off-shared")):@bar with yerrorbars \
    linetype 5 dashtype solid pointtype (i == 1 ? 6 : 10) pointsize 2.6 \
    title (i == 1 ? "balanced" : "unbalanced") . ", real load"
