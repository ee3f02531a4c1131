# pvm-ising. `make help` lists the targets; all output goes to build/.

BUILD    ?= build
CXXFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Wconversion
# No fused multiply-adds: the error bars should not depend on the CPU either.
COMPILE   = $(CXX) -std=c++20 -I. -ffp-contract=off $(WARNINGS) $(if $(filter tests/%,$<),,$(WERROR)) \
            $(CPPFLAGS) $(CXXFLAGS)

MAKEFLAGS += --no-builtin-rules --no-print-directory
# Use every CPU, unless several targets are named: those should run one after another.
ifeq ($(MAKELEVEL)$(word 2,$(MAKECMDGOALS)),0)
MAKEFLAGS += -j$(shell nproc)
endif
.DELETE_ON_ERROR:
export CXX CPPFLAGS

objects = $(patsubst %.cpp,$(BUILD)/obj/%.o,$(filter-out $(2),$(wildcard $(1))))
COMMON := $(call objects,common/*.cpp)
HOST   := $(call objects,host/*.cpp,host/main.cpp)
WORKER := $(call objects,worker/*.cpp,worker/main.cpp)
DRIVING := $(call objects,paper-figures/*.cpp,paper-figures/main.cpp)
HOST_LIBS := -lpvm3 -lboost_program_options -lfmt -lpng -lz

BIN := $(BUILD)/bin
ARGS = --temperature 2.2 --sweeps 100000 --thermalize 5000 \
       $(if $(filter 1,$(shell nproc)),--workers 2)

.PHONY: all run demo help clean

all: $(BIN)/ising-host $(BIN)/ising-worker ## build the programs in build/bin

run: all ## simulate the paper's 1000 x 1000 lattice; ARGS="..." replaces the options
	$(BIN)/ising-host $(strip $(ARGS))

demo: all ## watch four emulated workstations while load comes and goes
	$(BIN)/ising-host --local-cluster 4 --watch --kernel portable --temperature 2 --sweeps 5000 \
	  --thermalize 200 --slowdown 4,4,4,4 --slowdown-at 1000:4,4,4,20 --slowdown-at 2000:12,4,4,20 \
	  --slowdown-at 3000:12,4,4,4 --slowdown-at 4000:4,4,4,4

$(BIN)/ising-host: $(BUILD)/obj/host/main.o $(HOST) $(COMMON)
$(BIN)/ising-host: LIBS = $(HOST_LIBS)
$(BIN)/ising-worker: $(BUILD)/obj/worker/main.o $(WORKER) $(COMMON)
$(BIN)/ising-worker: LIBS = -lpvm3

$(BIN)/%:
	@mkdir -p $(@D)
	@echo "link     $@"
	@$(CXX) $(CXXFLAGS) $(LDFLAGS) $(filter %.o,$^) $(LIBS) -o $@

$(BUILD)/obj/%.o: %.cpp | packages-build
	@mkdir -p $(@D)
	@echo "compile  $<"
	@$(COMPILE) $(EXTRA) -MMD -MP -c $< -o $@

# One group after another, because apt cannot run twice at once.
INSTALLER = .make/packages
.PHONY: packages-build
packages-build:
	@$(INSTALLER) build
packages-%: packages-build
	@flock Makefile $(INSTALLER) $*

-include $(wildcard .make/*.mk) $(wildcard $(BUILD)/obj/*/*.d $(BUILD)/obj/*/*/*.d)

clean: ## remove build/
	rm -rf $(BUILD)

help: ## list the targets
	@sed -n 's/^\([a-z0-9-]*\):.*## /\1:/p' Makefile .make/*.mk | \
	  awk '{ n = index($$0, ":"); printf "make %-16s %s\n", substr($$0, 1, n - 1), substr($$0, n + 1) }'
