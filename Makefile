# Builds Bellows into build/.  The parts for ring 3 and for the tests are in their own folders.

BUILD ?= build
CROSS ?= i686-linux-gnu-
OPTIMIZE ?= -O2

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

.PHONY: all clean
.DELETE_ON_ERROR:
.SECONDARY:

all:

include boot/build.mk
-include user/build.mk
-include tests/host/build.mk
-include tests/guest/build.mk

clean:
	rm -rf $(BUILD)

-include $(shell find $(BUILD) -name '*.d' 2>/dev/null)
