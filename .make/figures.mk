# The paper's figures.

FIGURE_SCRIPTS := $(patsubst paper-figures/%,$(BUILD)/share/pvm-ising/figures/%,$(wildcard paper-figures/*.gp))

.PHONY: figures figures-quick

figures: all | packages-figures ## measure and draw the paper's figures (30 minutes); FIGURES="..." adds options
	$(BIN)/ising-figures --output $(BUILD)/figures $(FIGURES)

figures-quick: all | packages-figures ## a coarse version (3 minutes)
	$(BIN)/ising-figures --output $(BUILD)/figures-quick --quick $(FIGURES)

all: $(BIN)/ising-figures

$(BIN)/ising-figures: $(BUILD)/obj/paper-figures/main.o $(DRIVING) $(HOST) $(COMMON) $(FIGURE_SCRIPTS)
$(BIN)/ising-figures: LIBS = $(HOST_LIBS)

$(BUILD)/share/pvm-ising/figures/%: paper-figures/%
	@mkdir -p $(@D)
	@cp $< $@
