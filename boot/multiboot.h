/* What the boot loader tells us, copied out of its memory before that memory is reused. */
#pragma once

#include "kernel/abi/server.h"

struct range {
	paddr_t start, end;
};

struct boot {
	char command_line[COMMAND_LINE_SIZE];
	struct range ram[32]; /* whole usable frames below MAX_RAM; the unused entries are empty */
	paddr_t ram_end;
	uint64_t ram_ignored;         /* bytes above MAX_RAM */
	struct range server, ramdisk; /* the first module, and the second if there is one */
};

extern struct boot boot;

void multiboot_read(uint32_t magic, paddr_t information);
