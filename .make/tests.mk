# Tests and lint.

TESTS   := $(call folders,$(foreach folder,support common host/* worker worker/* runs paper-figures,tests/$(folder)/*.cpp)) \
  $(call objects,tests/support/main.cpp tests/worker/kernels/random_bits.cpp)
SOURCES := $(shell find common host worker paper-figures tests -name '*.cpp')
HEADERS := $(shell find common host worker paper-figures tests -name '*.hpp')
LAB_SOURCES := $(wildcard common/lab/*.[ch] common/lab/given/*.[ch])
SCRIPTS  = $(shell grep -rls -E '^\#!/bin/(ba)?sh' .ci .make common host worker hostfiles tests --exclude='*.cpp') .make/apt.sh

.PHONY: test test-programs lint format test-arm test-old-cpus

test: test-programs ## run all tests; ONLY='*halo*' picks some by name
	$(if $(ONLY),$(BIN)/ising-tests --test-case='$(ONLY)',tests/run.sh $(BIN)/ising-tests)

test-programs: all $(BIN)/ising-tests $(BIN)/future-worker $(BIN)/without-locks | packages-figures packages-formats

$(BIN)/future-worker: $(BUILD)/obj/tests/programs/future_worker.o $(COMMON)
$(BIN)/future-worker: LIBS = $(PVM_LIBS)
$(BIN)/without-locks: $(BUILD)/obj/tests/programs/without_locks.o
$(BIN)/ising-tests: $(TESTS) $(DRIVING) $(HOST) $(WORKER) $(COMMON)
$(BIN)/ising-tests: LIBS = $(HOST_LIBS)
$(TESTS): | packages-test
$(TESTS): private EXTRA = -O1
$(BUILD)/obj/tests/worker/kernels/random_bits.o: private EXTRA += $(if $(findstring x86_64,$(shell $(CXX) -dumpmachine)),-maes)

# clang-tidy spends most of its time on the libraries' headers, so it too reads a folder at a time.
# Each file of the product is also parsed alone, which finds an #include that it lacks.
LINT_FLAGS = -std=c++20 -I. -isystem $(BUILD)/pvm $(CPPFLAGS)
SEPARATE := $(filter $(ALONE) tests/fuzz/% tests/programs/%,$(SOURCES))
JOINED := $(sort $(dir $(filter-out $(SEPARATE),$(SOURCES))))
TEST_GROUPS := tests/host/ tests/worker/
JOINED := $(filter-out $(TEST_GROUPS:%=%%),$(JOINED)) $(TEST_GROUPS)
LINTED := $(JOINED:%=$(BUILD)/tidy/%all.ok) $(SEPARATE:%=$(BUILD)/tidy/%.ok) \
  $(patsubst %,$(BUILD)/tidy/%.ok,$(wildcard common/models/*.c)) \
  $(patsubst %,$(BUILD)/tidy/%.parsed,$(filter-out $(SEPARATE) tests/%,$(SOURCES)))

lint: $(LINTED) | packages-lint ## clang-format, clang-tidy, the order of includes, shellcheck
	@clang-format --dry-run --Werror $(SOURCES) $(HEADERS) $(LAB_SOURCES) $(MODEL_SOURCES)
	$(CC) -fsyntax-only -isystem $(BUILD)/pvm -I common/lab/given $(WARNINGS) -Wno-unused-parameter -Werror $(filter %.c,$(LAB_SOURCES))
	.make/check-includes
	shellcheck $(SCRIPTS)

TIDY = clang-tidy --quiet --config-file=.clang-tidy $(1) -- $(LINT_FLAGS) >$@ 2>&1 || { cat $@; false; }
$(LINTED): $(HEADERS) .clang-tidy | packages-lint packages-test

$(BUILD)/tidy/%.cpp.ok: %.cpp
	@echo "tidy     $<"
	@mkdir -p $(@D)
	@$(call TIDY,$<)

# A model is read together with the loops that call it. Its macros take types and names, its functions
# have fixed parameters, and it joins conditions with | so that the loops have no branches.
MODEL_CHECKS = --checks=-bugprone-suspicious-include,-bugprone-macro-parentheses,-misc-unused-parameters
$(BUILD)/tidy/common/models/%.ok: LINT_FLAGS = -std=gnu11 -Wall -Wno-bitwise-instead-of-logical -Werror -include ./$<
$(BUILD)/tidy/common/models/%.ok: common/models/% $(MODEL_SOURCES)
	@echo "tidy     $<"
	@mkdir -p $(@D)
	@$(call TIDY,$(MODEL_CHECKS) common/models/engine/walk.c)

$(BUILD)/tidy/%.parsed: %
	@mkdir -p $(@D)
	@$(CXX) -fsyntax-only $(LINT_FLAGS) $< && touch $@

in_folder = $(filter-out $(SEPARATE),$(if $(filter $(1)/,$(TEST_GROUPS)),$(filter $(1)/%,$(SOURCES)),$(wildcard $(1)/*.cpp)))
.SECONDEXPANSION:
$(BUILD)/tidy/%/all.ok: $$(call in_folder,$$*)
	@echo "tidy     $*/"
	@mkdir -p $(@D)
	@.make/join $(filter %.cpp,$^) >$(@:.ok=.cpp)
	@$(call TIDY,$(@:.ok=.cpp))

format: | packages-lint ## rewrite the sources in the project's format
	@clang-format -i $(SOURCES) $(HEADERS) $(LAB_SOURCES) $(MODEL_SOURCES)

# The kernels need no library, so the build machine's own headers serve for any CPU.
KERNEL_TESTS := $(call objects,worker/kernels/*.cpp worker/stripes/stripe.cpp worker/stripes/window.cpp \
  common/computer.cpp common/loaded_model.cpp paper-figures/csv.cpp tests/support/main.cpp \
  $(filter-out %/users_sites.cpp,$(wildcard tests/worker/kernels/*.cpp)) tests/worker/stripes/epoch.cpp tests/worker/stripes/stripe.cpp)
$(BIN)/kernel-tests: $(KERNEL_TESTS)

test-arm: | packages-cross packages-test ## the kernel tests on aarch64, under qemu-user
	$(MAKE) -o packages-build -o packages-test BUILD=$(BUILD)/aarch64 CXX=aarch64-linux-gnu-g++ LDFLAGS=-static \
	  CXXFLAGS=-O2 $(BUILD)/aarch64/bin/kernel-tests
	qemu-aarch64 $(BUILD)/aarch64/bin/kernel-tests

# qemu-user has no aarch64 model without AES, so neon-noaes is tested above, beside neon.
test-old-cpus: test-programs | packages-cross ## the choice of kernel on x86-64 CPUs without AES, under qemu-user
	test "$$(qemu-x86_64 -cpu core2duo $(BIN)/ising-host --list-kernels | xargs)" = 'ssse3 portable reference'
	test "$$(qemu-x86_64 -cpu Nehalem $(BIN)/ising-host --list-kernels | xargs)" = 'ssse3 portable reference'
	test "$$(qemu-x86_64 -cpu Opteron_G3 $(BIN)/ising-host --list-kernels 2>/dev/null | xargs)" = 'portable reference'
	qemu-x86_64 -cpu core2duo $(BIN)/ising-tests --source-file='*/kernels/*'
