# What all figures share. Series differ in symbol and dashes too, so that they survive in grey.
if (svg) {
  set terminal svg size 800,600 font "sans,14" background "white"
} else {
  set terminal pngcairo size 1000,750 font "sans,13"
}
set encoding utf8
set datafile separator comma
data = sprintf("figure%d.csv", figure)
model = sprintf("figure%d-model.csv", figure)

set grid linetype 1 linecolor "#e6e6e6" linewidth 0.8
set bmargin at screen 0.2
set key at screen 0.53, 0.065 center horizontal Left reverse width 1
set bars 0.7
set linetype 1 linecolor "#0050a0" linewidth 1.6 pointtype 7 pointsize 1.2
set linetype 2 linecolor "#c04000" linewidth 1.6 pointtype 4 pointsize 1.4 dashtype 2
set linetype 3 linecolor "#007040" linewidth 1.6 pointtype 9 pointsize 1.5 dashtype 4
set linetype 4 linecolor "#702090" linewidth 1.6 pointtype 12 pointsize 1.6 dashtype 5
set linetype 5 linecolor "#404040" linewidth 1.6 pointtype 2 pointsize 1.2 dashtype 3
set style line 10 linecolor "black" linewidth 1.2 dashtype solid
set style line 12 linecolor "#707070" linewidth 1.2 dashtype 2
set style line 11 linecolor "black" linewidth 1.2 dashtype 2

nodes = sprintf(emulated ? "%d emulated nodes" : "%d nodes, real load", n)
square(size) = sprintf("%d × %d", size, size)

# The x of the rows that belong to a series; and the other three columns of a point with its bar.
of(series) = strcol("series") eq series ? column("x") : NaN
of_size(series, size) = column("size") == size ? of(series) : NaN
size(i) = i == 1 ? first_size : last_size
bar = '"value":"low":"high"'
