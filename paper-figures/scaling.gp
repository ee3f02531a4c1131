set title "Past the paper: up to 64 emulated nodes\n" . \
  "{/*0.85 filled: one node 4 times slower; open: speeds mixed from 1/4 to 1}"
set xlabel "nodes n"
set ylabel "share of the summed rates"
set logscale x 2
set xtics (4, 16, 64)
set ytics 0.1
set key vertical maxrows 2
balance(i) = word("adaptive paper off", (i + 1) / 2)
plot [3:85] [0:1.05] for [i = 1:6] data using (of(balance(i) . (i % 2 ? "-one-slow" : "-mixed"))):@bar \
  with yerrorlines linetype (i + 1) / 2 pointtype int(word("7 6 5 4 9 8", i)) pointsize 1.5 - 0.4 * (i % 2) \
  title balance(i) . (i % 2 ? ", one slow" : ", mixed")
