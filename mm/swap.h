/*
 * Swap: the disk that takes anonymous pages.
 *
 * A page gets a slot only when it is written, and keeps it until it is changed, so a page that
 * comes back and stays clean is not written again.  Its checksum stays in memory.
 */
#pragma once

#include "drivers/disk.h"
#include "mm/object.h"

/* Pages in one write: fewer than SLOT_RETIRED, as they might all share one slot. */
#define MAX_LOAD 192

/* One write: which pages go where among the blocks of disk_buffer. */
struct load {
	size_t count, blocks;
	struct item {
		struct page *page;
		uint16_t block, offset, size;
	} items[MAX_LOAD];
};

/* Use the swap disk, if there is one and mkswap has signed it.  May sleep. */
void swap_init(void);

/* Into disk_buffer.  The caller holds the disks. */
int swap_read_slots(uint32_t first, uint32_t last);

/* In audit/checksum.c. */
uint32_t swap_checksum(const uint8_t *bytes, size_t size);

/* Write the first pages of a list, for which there must be a slot.  The caller holds the disks. */
void swap_write(struct list *pages);

/* Read an absent page and its likely neighbours; the caller must look again.  May sleep. */
int swap_read(struct object *object, pageno_t index);

/* In alternatives/packing.c.  Does the laundry hold a full load of compressed pages?  Plan one,
 * several to a block. */
bool packing_has_load(void);
void packing_plan(struct load *load, struct list *pages, size_t most_blocks);

/* In alternatives/salvage.c.  On a nearly full disk, free some slots that packed pages have mostly
 * left.  False if none was freed.  The caller holds the disks. */
bool packing_salvage(void);
