# Benchmarks. They want a quiet machine, and are no part of CI.

.PHONY: bench bench-balance bench-clusters bench-models bench-recovery bench-scan bench-slow bench-laplace bench-links bench-release bench-room bench-saves

bench: all $(BIN)/ising-bench ## kernels and whole runs against their yardsticks (5 minutes)
	$(BIN)/ising-bench speed

bench-balance: all $(BIN)/ising-bench ## the balancers under real and emulated load (45 minutes)
	$(BIN)/ising-bench steady changing owner moving emulated paper many default gain simulated

bench-clusters: all $(BIN)/ising-bench ## Swendsen-Wang against a Wolff code, and on many workers (4 minutes)
	$(BIN)/ising-bench samples clusters

bench-models: all $(BIN)/ising-bench ## users' models against textbook programs, and on several workers (2 minutes)
	$(BIN)/ising-bench models

bench-recovery: all $(BIN)/ising-bench ## what recovery saves and a rollback cost (1 minute)
	$(BIN)/ising-bench recovery

bench-scan: all $(BIN)/ising-bench ## a scan against its single runs (2 minutes)
	$(BIN)/ising-bench scan

bench-slow: all $(BIN)/ising-bench ## jobs of every kind with hopeless nodes, against the same without them (6 minutes)
	$(BIN)/ising-bench slow

bench-laplace: all $(BIN)/ising-bench ## the short program against eq. (16), on emulated nodes (3 minutes)
	$(BIN)/ising-bench laplace

bench-links: simulator | packages-namespaces ## emulated nodes on thin links (4 minutes); needs root
	tests/bench/links.sh $(BIN)

bench-release: all $(BIN)/ising-bench ## this build against the release in OLD=DIR/bin (13 minutes)
	$(BIN)/ising-bench release-kernels release release-checkpoints

bench-room: simulator ## over ssh: the tunnel's cost, what --nice leaves an owner, and booting 64 nodes (9 minutes); needs root
	tests/bench/room.sh $(BUILD) $(PARTS)

bench-saves: simulator | packages-namespaces ## saving and restoring across a slow link; needs root
	tests/namespaces.sh $(BIN) bench

$(BIN)/ising-bench: $(call objects,tests/bench/*.cpp tests/support/simulator.cpp) $(DRIVING) $(HOST) $(WORKER) $(COMMON)
$(BIN)/ising-bench: LIBS = $(HOST_LIBS)
$(call objects,tests/bench/yardsticks.cpp tests/bench/wolff.cpp tests/bench/models.cpp): private EXTRA = -O3
