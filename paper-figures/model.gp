set title "The model: four nodes, one of them slow"
set xlabel "homogeneity H"
set ylabel "Δt^P / Δt"
plot [0:1] [0:1.05] data using "h":"balanced" with lines linestyle 10 title "balanced, eq. (16)", \
  data using "h":"unbalanced" with lines linestyle 11 title "unbalanced, eq. (17)"
