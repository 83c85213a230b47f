# Builds Bellows into build/.  The parts for ring 3 and for the tests are in their own folders.

BUILD ?= build
OPTIMIZE ?= -O2
PYTHON ?= /usr/bin/python3

# The first cross compiler that is installed, or else the one that tools/setup would install.
CROSS_NAMES := i686-linux-gnu- i686-elf- x86_64-elf-
installed = $(if $(shell command -v $(1)gcc),$(1))
ifeq ($(origin CROSS),undefined)
CROSS := $(firstword $(foreach name,$(CROSS_NAMES),$(call installed,$(name))) $(CROSS_NAMES))
endif

CC := $(CROSS)gcc
OBJCOPY := $(CROSS)objcopy
NM := $(CROSS)nm

# A newer compiler's warning must not stop a student's build, so warnings are errors only in CI.
WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes $(if $(CI),-Werror)

# Everything that a distribution's compiler might turn on by default is turned off by name.
GUEST_CFLAGS := -std=gnu11 -m32 -march=i686 -ffreestanding -fno-pie -fno-stack-protector \
	-fcf-protection=none -fno-asynchronous-unwind-tables -fno-omit-frame-pointer \
	-fno-tree-loop-distribute-patterns -U_FORTIFY_SOURCE -I. -g $(OPTIMIZE) $(WARNINGS) -MMD -MP
GUEST_LDFLAGS := -m32 -nostdlib -static -no-pie -Wl,--build-id=none,-z,noexecstack

# The tools and the tests find the build through this.
export BELLOWS_BUILD := $(abspath $(BUILD))
MAKEFLAGS += --no-print-directory

.PHONY: all compiler test-programs run iso debug test soak bench measure lint size clean
.DELETE_ON_ERROR:
.SECONDARY:

all: compiler

compiler:
	@command -v $(CC) >/dev/null || \
		{ echo "$(CC) is not installed: run tools/setup, or set CROSS=PREFIX" >&2; exit 1; }

include tools/kernel.mk
-include user/build.mk
-include tests/host/build.mk
-include tests/guest/build.mk
include tests/fuzz/build.mk

# These build in a second make, which looks for the compiler after tools/setup has installed it.
run:
	@tools/setup run
	@$(MAKE) -s all
	@$(PYTHON) tools/demo

iso:
	@tools/setup run
	@$(MAKE) -s all
	$(PYTHON) tools/iso $(BUILD)/bellows.iso

# ARGS are the launcher's: make debug ARGS='--mem 8 -- /bin/load --size 10M'
debug:
	@tools/setup debug
	@$(MAKE) -s all BUILD=$(BUILD)/debug OPTIMIZE=-Og
	@$(PYTHON) tools/debug --build $(BUILD)/debug $(ARGS)

# TESTS are pytest's arguments: make test TESTS='tests/test_launcher.py -k stats'
TESTS ?= tests
test:
	@tools/setup test
	@$(MAKE) -s all test-programs
	@$(PYTHON) -m pytest -q -n auto --maxprocesses 8 $(TESTS)

# The host's fuzzers run first, for a tenth as long as the trials that follow.
MINUTES ?= 30
JOBS ?= 1
soak:
	@tools/setup test
	@$(MAKE) -s all test-programs
	@$(MAKE) fuzz FUZZ_SECONDS=$$(($(MINUTES) * 6 / $(words $(FUZZERS)) + 1))
	@$(PYTHON) tools/soak --minutes $(MINUTES) --jobs $(JOBS) $(if $(SEED),--seed $(SEED))

# ARGS are those of tools/bench: make bench ARGS=--quick
bench:
	@tools/setup bench
	@$(MAKE) -s all
	@$(PYTHON) tools/bench $(ARGS)

# ARGS are those of tools/measure: make measure ARGS='sizing packing'
measure:
	@tools/setup bench
	@$(MAKE) -s all
	@$(PYTHON) tools/measure $(ARGS)

lint:
	@tools/setup lint
	@$(PYTHON) tools/lint $(FILES)

size:
	@tools/setup size
	@$(PYTHON) tools/size

clean:
	rm -rf $(BUILD)

-include $(shell find $(BUILD) -type f -name '*.d' 2>/dev/null)
