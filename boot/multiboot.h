/* What the boot loader tells us, copied out of its memory before that memory is reused. */
#pragma once

#include "kernel/abi/server.h"

struct range {
	paddr_t start, end;
};

extern struct boot {
	char command_line[COMMAND_LINE_SIZE];
	paddr_t ram_end;              /* of the last whole frame below MAX_RAM */
	uint64_t ram_ignored;         /* bytes above MAX_RAM */
	struct range server, ramdisk; /* the first module, and the second if there is one */
} boot;

void multiboot_read(uint32_t magic, paddr_t information);

/* Is all of this RAM, and ours to use? */
bool multiboot_is_ram(paddr_t start, size_t size);
