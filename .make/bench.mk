# Benchmarks. They want a quiet machine, and are no part of CI.

.PHONY: bench bench-balance

bench: all $(BIN)/ising-bench ## kernels and whole runs against their yardsticks (4 minutes)
	$(BIN)/ising-bench speed

bench-balance: all $(BIN)/ising-bench ## the balancers under real and emulated load (15 minutes)
	$(BIN)/ising-bench balance

$(BIN)/ising-bench: $(call objects,tests/bench/*.cpp) $(DRIVING) $(HOST) $(WORKER) $(COMMON)
$(BIN)/ising-bench: LIBS = $(HOST_LIBS)
$(BUILD)/obj/tests/bench/yardsticks.o: EXTRA = -O3
