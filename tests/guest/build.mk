# Test programs that run in the guest.  Those in this folder use the runtime of user/lib/; those in
# libc/ are ordinary C programs, linked statically with glibc.

RUNTIME_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/guest/*.c))
LIBC_TESTS := $(patsubst tests/guest/libc/%.c,$(BUILD)/tests/guest/%,$(wildcard tests/guest/libc/*.c))

.PHONY: test-programs
test-programs: $(RUNTIME_TESTS) $(LIBC_TESTS)

$(RUNTIME_TESTS): $(BUILD)/%: $(USER_BUILD)/%.o $(RUNTIME)
	$(link_program)

$(LIBC_TESTS): $(BUILD)/tests/guest/%: tests/guest/libc/%.c
	@mkdir -p $(@D)
	$(CC) -std=gnu11 -m32 -D_GNU_SOURCE -static -I. -g -O1 $(WARNINGS) -MMD -MP -o $@ $< -lm
