# make            builds all programs
# make check      says which exercises are right; make check ONLY=13 tries one
# make speedup    measures what your balancer gains, and draws it
# make demo       shows the real program on four emulated workstations, for 30 seconds
#
# The folder pvm/ has what the programs need of PVM, and given/ the rest that you need not read.

CPPFLAGS = -isystem pvm -I given
CFLAGS   = -O2 -Wall -Wextra -Wno-unused-parameter -ffp-contract=off
LDLIBS   = -Lpvm -l:libgpvm3.a $(if $(wildcard pvm/libpvm3.a),-l:libpvm3.a -l:libtirpc.so.3,-lpvm3) -lm

PROGRAMS = hello ring pingpong sum hangs miscounts garbles plate ring-mpi judge
GIVEN    = $(patsubst %.c,%.o,$(wildcard given/*.c))
WATCHED  = -Wl,--wrap=pvm_send,--wrap=pvm_mcast,--wrap=pvm_recv

.PHONY: all check speedup demo clean

all: $(PROGRAMS)

hangs miscounts garbles: given/tasks.o
ring-mpi: given/tasks.o given/mpi.o
plate: mine.o given/tasks.o given/relax.o given/latency.o
plate: LDFLAGS += $(WATCHED)
judge: mine.o given/tasks.o given/relax.o given/judge.o given/trials.o
	$(CC) $(WATCHED),--wrap=pvm_reduce,--wrap=relax $^ $(LDLIBS) -o $@
mine.o $(GIVEN): lab.h

check: all
	@given/check $(ONLY)

speedup: plate
	@given/speedup

demo:
	@ising-host --local-cluster 4 --watch --size 4000x100 --temperature 2 --measure-every 0 --sweeps 5300 \
	  --node-rate 4x25 --node-rate-at 800:3x25,5 --node-rate-at 1700:10,25,25,5 \
	  --node-rate-at 2400:3x25,0.3 --node-rate-at 3800:4x25

clean:
	rm -f $(PROGRAMS) mine.o $(GIVEN)
