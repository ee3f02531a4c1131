# The long checks, outside CI.

.PHONY: chaos check-errors test-sanitize test-ssh test-slurm test-namespaces test-mixed fuzz check-deb check-dist check-clone check-fresh

chaos: test-programs ## 1000 faults on a loopback cluster; FAULTS=N and SEED=S change them
	FAULTS=$(or $(FAULTS),1000) SEED=$(or $(SEED),1) $(BIN)/ising-tests --test-case='chaos*'

check-errors: $(BIN)/check-errors ## how often the error bars hold (40 minutes); ROUNDS=N, SEED=S and PARTS=... change it
	$< $(or $(ROUNDS),1) $(or $(SEED),1) $(or $(PARTS),coverage targets scaling grids replicas models)
$(BIN)/check-errors: $(call objects,tests/errors/*.cpp) $(HOST) $(WORKER) $(COMMON) | $(MODELS)
$(BUILD)/obj/tests/errors/coverage.o: private EXTRA = -fcx-limited-range
$(BIN)/check-errors: LIBS = $(HOST_LIBS)

# A run survives a worker that a sanitizer ends, so the reports go to files and any file fails.
# libpvm3 leaks the name of each direct route's socket.
SANITIZE := -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all
test-sanitize: ## the tests under AddressSanitizer and UBSan (45 minutes)
	$(MAKE) BUILD=$(BUILD)/sanitize CXXFLAGS='$(SANITIZE)' LDFLAGS='-static-libasan -static-libubsan' test-programs
	@reports=$$(mktemp -d) && chmod 1777 "$$reports" && trap 'rm -rf "$$reports"' EXIT && \
	echo leak:libpvm3 >$$reports/known && chmod 644 $$reports/known && \
	LSAN_OPTIONS=suppressions=$$reports/known:print_suppressions=0 \
	ASAN_OPTIONS=log_path=$$reports/report UBSAN_OPTIONS=log_path=$$reports/report \
	  $(if $(ONLY),,tests/run.sh) $(BUILD)/sanitize/bin/ising-tests $(if $(ONLY),--test-case='$(ONLY)'); status=$$?; \
	! grep -rhs -A 20 -E 'ERROR|runtime error' "$$reports" && exit $$status

# With this check its vectors could not stay in registers, and it would be several times slower.
$(BUILD)/obj/worker/kernels/vector_kernel.o: private EXTRA += \
  $(if $(findstring =address,$(CXXFLAGS)),-fno-sanitize-address-use-after-scope)

test-ssh: simulator | packages-ssh ## booting over real sshds of the test's own, also on bare nodes; needs root
	tests/ssh.sh $(BUILD)
	tests/room.sh $(BUILD)

test-slurm: simulator | packages-slurm ## batch jobs under a real Slurm of the test's own; needs root
	tests/slurm.sh $(BUILD)

# The server is only unpacked, or it would start listening on the machine's own port.
test-ssh bench-room: | $(BUILD)/sshd
$(BUILD)/sshd: | packages-ssh
	rm -rf $@.partial && mkdir -p $@.partial
	cd $@.partial && apt-get -qq -o APT::Sandbox::User=root download openssh-server && dpkg-deb --extract ./*.deb .
	mv $@.partial $@

test-namespaces: simulator | packages-namespaces ## delay, loss, a partition and lost addresses; needs root
	tests/namespaces.sh $(BIN)

# The libraries are unpacked under build/, and linked statically.
test-mixed: simulator | packages-mixed ## a big-endian worker under qemu-user beside native ones
	@test -d $(BUILD)/s390x/libraries || sh -c '. .make/apt.sh; unpack_debian_12 "$$@"' - \
	  $(BUILD)/s390x/libraries s390x pvm-dev libtirpc-dev
	$(MAKE) -o packages-build BUILD=$(BUILD)/s390x CXX=s390x-linux-gnu-g++ LDFLAGS=-static \
	  CPPFLAGS='-isystem $(BUILD)/s390x/libraries/usr/include' \
	  PVM_LIBS='-L$(BUILD)/s390x/libraries/usr/lib/s390x-linux-gnu -lpvm3 -ltirpc' $(BUILD)/s390x/bin/ising-worker
	tests/mixed.sh $(BUILD)

FUZZERS := checkpoint hostfile hosts config picture
fuzz: | packages-fuzz ## libFuzzer on the readers of files and of --hosts; FUZZ_SECONDS=300 each
	$(MAKE) BUILD=$(BUILD)/fuzz CXX=clang++ WARNINGS= CXXFLAGS='$(SANITIZE) -fsanitize=fuzzer-no-link' \
	  $(FUZZERS:%=fuzz-%)

$(FUZZERS:%=$(BIN)/fuzz-%): $(BIN)/fuzz-%: $(BUILD)/obj/tests/fuzz/%.o $(HOST) $(COMMON)
	@mkdir -p $(@D)
	@$(CXX) $(CXXFLAGS) -fsanitize=fuzzer $^ $(HOST_LIBS) -o $@

$(FUZZERS:%=fuzz-%): fuzz-%: $(BIN)/fuzz-%
	@mkdir -p $(BUILD)/corpus-$*
	@cp hostfiles/*.hosts tests/data/*.conf tests/data/*.checkpoint tests/data/start.* $(BUILD)/corpus-$*
	@$< $(BUILD)/corpus-$* -max_total_time=$(or $(FUZZ_SECONDS),300) -timeout=10 -malloc_limit_mb=64 \
	  -artifact_prefix=$(BUILD)/$*- 2>$(BUILD)/$*.log || { tail -40 $(BUILD)/$*.log; false; }
	@echo "$*: $$(tail -1 $(BUILD)/$*.log)"

check-deb: | packages-deb packages-figures ## install from the .deb, and run it without the build tree
	tests/packaging.sh deb
check-dist: | packages-figures ## the same from the tarball
	tests/packaging.sh dist
check-clone: | packages-figures ## the same from a git clone
	tests/packaging.sh clone
check-fresh: ## the README's commands and the package on minimal Debian 12 and 13; needs root
	@.make/packages fresh
	tests/fresh.sh
