# `make` builds the four C programs, and `make mine` builds mine.cpp. The folder pvm/ has what they
# need of PVM.

CPPFLAGS = -isystem pvm
CFLAGS   = -O2 -Wall -Wextra
CXXFLAGS = -O2 -Wall -Wextra -std=c++20 -ffp-contract=off
LDLIBS   = $(if $(wildcard pvm/libpvm3.a),pvm/libpvm3.a -l:libtirpc.so.3,-lpvm3)

.PHONY: all demo clean

all: hello ring pingpong sum

# Four emulated workstations, while load comes and goes. It takes 30 seconds.
demo:
	@ising-host --local-cluster 4 --watch --size 4000x100 --temperature 2 --measure-every 0 --sweeps 5300 \
	  --node-rate 4x25 --node-rate-at 800:3x25,5 --node-rate-at 1700:10,25,25,5 \
	  --node-rate-at 2400:3x25,0.3 --node-rate-at 3800:4x25

clean:
	rm -f hello ring pingpong sum mine laplace_worker
