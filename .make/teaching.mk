# The lecture's demo, the lab's programs, and the pictures of the manual.

.PHONY: demo pictures

DEMO = --local-cluster 4 --watch --size 4000x100 --temperature 2 --measure-every 0 --sweeps 5300 \
  --node-rate 4x25 --node-rate-at 800:3x25,5 --node-rate-at 1700:10,25,25,5 \
  --node-rate-at 2400:3x25,0.3 --node-rate-at 3800:4x25

demo: simulator ## watch four emulated workstations while load comes and goes (30 seconds)
	@$(BIN)/ising-host $(DEMO)

all: $(BIN)/laplace-host $(BIN)/laplace-worker $(BIN)/lab-c++

$(BIN)/laplace-host: $(BUILD)/obj/host/examples/laplace_host.o $(COMMON) \
  $(filter $(addprefix $(BUILD)/obj/host/,balance/% cluster/% support/%),$(HOST))
$(BIN)/laplace-host: LIBS = $(HOST_LIBS)
$(BIN)/laplace-worker: $(BUILD)/obj/worker/examples/laplace_worker.o
$(BIN)/laplace-worker: LIBS = $(PVM_LIBS)
$(call objects,host/examples/*.cpp worker/examples/*.cpp): $(BUILD)/pvm/origin

$(BIN)/lab-c++: worker/examples/lab-c++
	@install -D $< $@

pictures: simulator ## draw the manual's timelines and the demo again, in common/pictures
	$(BIN)/ising-host --local-cluster 4 --size 4000x40 --sweeps 2 --measure-every 0 --balance off --halo 1 \
	  --node-rate 4x200 --stripes 10,10,10,10 --resize-at 1:25,1,1,13 \
	  --timeline common/pictures/forwarding.svg --timeline-sweeps 1:1
	$(BIN)/ising-host --load 0,9 --sweeps 40 --measure-every 0 --balance off --halo 1 \
	  --timeline common/pictures/blind-clock.svg --timeline-sweeps 20:39
	$(BIN)/ising-host $(DEMO) 2>&1 >/dev/null | awk -v from=3000 -f .make/frame.awk >common/pictures/demo.svg
