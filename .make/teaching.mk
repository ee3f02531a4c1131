# The lecture's demo, the lab's programs, and the pictures of the manual.

.PHONY: demo pictures

LAB := $(LIB)/lab
LAB_FILES := $(filter-out %/answers.md %/ising-lab %/ising-lab.1 %/given,$(wildcard common/lab/*)) hostfiles/loopback-rsh
LAB_READING := host/examples/laplace_host.cpp worker/examples/laplace_worker.cpp host/run/paper_loop.cpp
WITH_PROGRAMS = PATH="$$(readlink -f $(BIN)):$$PATH"

demo: simulator ## watch four emulated workstations while load comes and goes (30 seconds)
	@$(WITH_PROGRAMS) $(MAKE) -C common/lab demo

all: $(BIN)/laplace-host $(BIN)/laplace-worker $(BIN)/ising-lab $(LAB)/README.md

$(BIN)/laplace-host: $(BUILD)/obj/host/examples/laplace_host.o $(COMMON) \
  $(call folders,host/balance/*.cpp host/cluster/*.cpp host/support/*.cpp)
$(BIN)/laplace-host: LIBS = $(HOST_LIBS)
$(BIN)/laplace-worker: $(BUILD)/obj/worker/examples/laplace_worker.o
$(BIN)/laplace-worker: LIBS = $(PVM_LIBS)
$(call objects,host/examples/*.cpp worker/examples/*.cpp): $(BUILD)/pvm/origin

$(BIN)/ising-lab: common/lab/ising-lab
	@install -D $< $@

# What ising-lab copies, and with --solved lays over that. With the system's PVM, the compiler knows
# where its header and libraries are.
$(LAB)/README.md: $(LAB_FILES) $(LAB_READING) $(wildcard common/lab/given/*) common/lab/answers.md $(BUILD)/pvm/origin
	@rm -rf $(LAB) $(LAB)-solved && mkdir -p $(LAB)/pvm $(LAB)/reading $(LAB)-solved
	@cp $(LAB_READING) $(LAB)/reading
	@cp "$$(echo '#include <pvm3.h>' | $(CXX) -isystem $(BUILD)/pvm -E -x c - | sed -n 's/^# 1 "\(.*pvm3.h\)".*/\1/p')" $(LAB)/pvm
	@for name in libpvm3.a libgpvm3.a; do for library in $(BUILD)/pvm/$$name "$$($(CXX) -print-file-name=$$name)"; do \
	  if [ -e "$$library" ]; then cp "$$library" $(LAB)/pvm && break; fi; done; done
	@cp -R $(LAB_FILES) common/lab/given $(LAB)
	@cp common/lab/answers.md $(LAB)-solved
	@for file in $$(grep -l '//<' common/lab/*.c); do .make/lab-file student $$file >$(LAB)/$${file##*/} && \
	  .make/lab-file solved $$file >$(LAB)-solved/$${file##*/}; done

pictures: simulator | packages-figures ## draw the manual's plots, timelines and demo again, and record the lab's last exercise
	$(BIN)/ising-host --scan 2.2:2.34:0.01 --size 16,32,64,128 --update swendsen-wang --target-error binder=0.002 \
	  --plot common/pictures/scan.png
	$(BIN)/ising-host --model ising3d --size 8,16,32 --scan 4.49:4.525:0.005 --sweeps 1.4e6 --plot common/pictures/ising3d.png
	$(BIN)/ising-host --local-cluster 4 --size 4000x40 --sweeps 2 --measure-every 0 --balance off --halo 1 \
	  --node-rate 4x200 --stripes 10,10,10,10 --resize-at 1:25,1,1,13 \
	  --timeline common/pictures/forwarding.svg --timeline-sweeps 1:1
	cd $(BUILD) && PATH="$$PWD/bin:$$PATH" "$(CURDIR)/common/lab/blind-clock" >blind.txt
	mv $(BUILD)/blind.txt common/lab/recorded.txt && mv $(BUILD)/blind.svg common/lab/recorded.svg
	$(WITH_PROGRAMS) $(MAKE) -C common/lab demo 2>&1 >/dev/null | awk -v from=3000 -f .make/frame.awk >common/pictures/demo.svg
