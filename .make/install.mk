# Installing and packaging.

PREFIX  ?= /usr/local
VERSION := $(shell sed -n 's/.* version = "\(.*\)";/\1/p' common/version.hpp)
PROGRAMS := ising-host ising-worker ising-figures ising-lab
MANUALS  := $(PROGRAMS:%=$(BUILD)/man/%.1)
export PREFIX DESTDIR

.PHONY: install uninstall deb dist

install: all $(MANUALS) ## install under PREFIX (/usr/local), within DESTDIR if given
	@.make/install add $(BUILD)

uninstall: ## remove that again
	@.make/install remove

deb: all $(MANUALS) | packages-deb ## build/pvm-ising_VERSION_ARCH.deb
	@.make/deb $(BUILD) $(VERSION)

dist: ## build/pvm-ising-VERSION.tar.gz
	@mkdir -p $(BUILD)
	tar -czf $(BUILD)/pvm-ising-$(VERSION).tar.gz --owner=0 --group=0 --sort=name \
	  --transform='s,^,pvm-ising-$(VERSION)/,' Makefile README.md common host worker hostfiles tests \
	  paper-figures .ci .make .clang-format .clang-tidy .gitignore

# A manual's list of options is the program's own --help.
$(BUILD)/man/ising-host.1: host/ising-host.1
$(BUILD)/man/ising-worker.1: worker/ising-worker.1
$(BUILD)/man/ising-figures.1: paper-figures/ising-figures.1
$(BUILD)/man/ising-lab.1: common/lab/ising-lab.1
$(BUILD)/man/%.1: $(BIN)/%
	@mkdir -p $(@D)
	@$< --help 2>&1 | sed '1,/^$$/d; /^Exit status/d; s/-/\\-/g' | \
	  sed -e '/^@OPTIONS@/{r /dev/stdin' -e 'd}' -e 's/@VERSION@/$(VERSION)/' $(filter %.1,$^) >$@
