set multiplot layout 2,1 margins 0.13,0.96,0.1,0.82 spacing 0.03
set title sprintf("Load comes and goes: adaptive at %s, %s", square(first_size), nodes) offset 0,1
unset key
set xrange [0:t5]
set for [i = 1:4] arrow i from value("t" . i), graph 0 to value("t" . i), graph 1 nohead linestyle 11 front
set x2range [0:t5]
set x2tics scale 0 font ",10" (sprintf("node %d: 4 × slower", n) t1, "node 1: 2 × slower" t2, \
  sprintf("node %d free", n) t3, "node 1 free" t4)

set format x ""
set ylabel "boundaries a[i], in rows"
set yrange [first_size:0]
plot for [i = 1:n - 1] data every n::(i - 1) using "seconds":"boundary" with fsteps \
  linetype (i - 1) % 4 + 1 dashtype solid linewidth 2

unset title
unset x2tics
set format x "%g"
set xlabel "seconds"
set ylabel "MUps"
set yrange [0:*]
plot data every n using "seconds":"mups" with fsteps linestyle 10
unset multiplot
