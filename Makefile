# pvm-ising. `make help` lists the targets; all output goes to build/.

BUILD    ?= build
CXXFLAGS ?= -O2 -g1
# Indices are signed throughout. g++ leaves that out of -Wconversion, and clang has to be told.
WARNINGS := -Wall -Wextra -Wconversion -Wno-sign-conversion
# No fused multiply-adds: the error bars should not depend on the CPU either.
COMPILE   = $(CXX) -std=c++20 -I. -isystem $(BUILD)/pvm -ffp-contract=off $(WARNINGS) \
            $(if $(findstring /obj/tests/,$@),,$(WERROR)) $(CPPFLAGS) $(CXXFLAGS)

MAKEFLAGS += --no-builtin-rules --no-print-directory
# Use every CPU, unless several targets are named: those should run one after another.
ifeq ($(MAKELEVEL)$(word 2,$(MAKECMDGOALS)),0)
MAKEFLAGS += -j$(shell nproc)
endif
.DELETE_ON_ERROR:
export CXX CPPFLAGS

# A folder's files are compiled together, because most of the time goes into the templates that they
# share. So no two of them may use one name, even privately. make lint reads each file alone.
ALONE := host/examples/% worker/examples/% %/main.cpp %/vector_kernel.cpp tests/worker/kernels/random_bits.cpp
objects = $(patsubst %.cpp,$(BUILD)/obj/%.o,$(wildcard $(1)))
folders = $(patsubst %/,$(BUILD)/obj/%/all.o,$(sort $(dir $(filter-out $(ALONE),$(wildcard $(1))))))
COMMON := $(call folders,common/*.cpp)
HOST   := $(call folders,host/*.cpp host/*/*.cpp host/*/*/*.cpp)
WORKER := $(call folders,worker/*.cpp worker/*/*.cpp) $(call objects,worker/kernels/vector_kernel.cpp)
DRIVING := $(call folders,paper-figures/*.cpp)
PVM_LIBS  := @$(BUILD)/pvm/libraries
HOST_LIBS := $(PVM_LIBS) -lboost_program_options -lfmt -lpng -lz

BIN := $(BUILD)/bin
ARGS = --temperature 2.2 --sweeps 100000 $(if $(filter 1,$(shell nproc)),--workers 2)
LIB := $(BUILD)/lib/pvm-ising
MODEL_SOURCES := $(wildcard common/models/*.[ch] common/models/engine/*)
MODELS := $(MODEL_SOURCES:common/%=$(BUILD)/share/pvm-ising/%)

.PHONY: all simulator run help clean always

all: simulator ## build the programs in build/bin

simulator: $(BIN)/ising-host $(BIN)/ising-worker $(BIN)/ising-rsh $(BIN)/pvm $(MODELS)

run: simulator ## simulate the paper's 1000 x 1000 lattice; ARGS="..." replaces the options
	$(BIN)/ising-host $(strip $(ARGS))

$(BIN)/ising-host: $(BUILD)/obj/host/main.o $(HOST) $(COMMON)
$(BIN)/ising-host: LIBS = $(HOST_LIBS)
$(BIN)/ising-worker: $(BUILD)/obj/worker/main.o $(WORKER) $(COMMON)
$(BIN)/ising-worker: LIBS = $(PVM_LIBS)

$(BUILD)/share/pvm-ising/models/%: common/models/%
	@install -D -m 644 $< $@

$(BIN)/ising-rsh: | $(BIN)/ising-host
	@ln -sf ising-host $@

$(BIN)/%:
	@mkdir -p $(@D)
	@echo "link     $@"
	@$(CXX) $(CXXFLAGS) $(LDFLAGS) $(filter %.o,$^) $(LIBS) -o $@

# The library headers that most files share are compiled once.
PRECOMPILED = $(BUILD)/obj/common-headers.hpp
SHARED_HEADERS = -include $(PRECOMPILED)
# After a precompiled header, g++ -O0 picks intrinsics that compile only when optimized.
$(BUILD)/obj/worker/kernels/vector_kernel.o: private SHARED_HEADERS =
$(BUILD)/obj/%.o: %.cpp $(PRECOMPILED).gch | packages-build
	@mkdir -p $(@D)
	@echo "compile  $<"
	@$(COMPILE) $(SHARED_HEADERS) $(EXTRA) -MMD -MP -c $< -o $@

$(BUILD)/obj/%/all.o: $(BUILD)/obj/%/all.cpp $(PRECOMPILED).gch | packages-build
	@echo "compile  $*/"
	@$(COMPILE) $(SHARED_HEADERS) $(EXTRA) -MMD -MP -c $< -o $@

# It changes only when the folder gains or loses a file.
.PRECIOUS: $(BUILD)/obj/%/all.cpp
$(BUILD)/obj/%/all.cpp: always
	@mkdir -p $(@D)
	@.make/join $(filter-out $(ALONE),$(wildcard $*/*.cpp)) >$@.new
	@cmp -s $@.new $@ && rm $@.new || mv $@.new $@

$(PRECOMPILED).gch: .make/common-headers.hpp | packages-build
	@mkdir -p $(@D)
	@echo "compile  $<"
	@cp $< $(PRECOMPILED)
	@$(COMPILE) -x c++-header $(PRECOMPILED) -o $@

# The console and the daemon of whichever PVM there is.
$(BIN)/pvm: host/cluster/pvm $(BUILD)/pvm/origin
	@.make/install commands $(BUILD)

$(BUILD)/obj/host/cluster/all.o: host/cluster/node.sh
$(BUILD)/obj/common/all.o: $(BUILD)/pvm/origin
$(BUILD)/pvm/origin: packages-build ;

# One group after another, because apt cannot run twice at once.
.PHONY: packages-build
packages-build:
	@.make/find-pvm $(BUILD)
	@.make/packages build $$(grep -q tirpc $(BUILD)/pvm/libraries && echo xdr)
packages-%: packages-build
	@flock Makefile .make/packages $*

-include $(wildcard .make/*.mk) $(wildcard $(addprefix $(BUILD)/obj/,*/*.d */*/*.d */*/*/*.d */*/*/*/*.d))

clean: ## remove build/
	rm -rf $(BUILD)

help: ## list the targets
	@sed -n 's/^\([a-z0-9-]*\):.*## /\1:/p' Makefile .make/*.mk | \
	  awk '{ n = index($$0, ":"); printf "make %-16s %s\n", substr($$0, 1, n - 1), substr($$0, n + 1) }'
