/*
 * Frames: the machine's RAM, in pieces of PAGE_SIZE, each with a descriptor.
 *
 * Allocation never sleeps: it takes a free frame or fails.  Code that can wait for memory calls
 * reclaim_wait() first, before it has looked at anything that a sleep could change.
 */
#pragma once

#include "kernel/lib/list.h"

enum frame_use {
	FRAME_ABSENT, /* a hole in the memory map */
	FRAME_FREE,
	FRAME_KERNEL, /* the image, stacks and slabs */
	FRAME_SERVER,
	FRAME_TABLE, /* a page directory or a page table */
	FRAME_PAGE,  /* holds a page of a program or a file */
	FRAME_CACHE, /* belongs to the compressed cache */
	FRAME_USES
};

struct frame {
	struct list link; /* on a buddy list while free, on an LRU list while it holds a page */
	struct page *page;
	struct mapping *mappings; /* the reverse map */
	uint8_t use;              /* an enum frame_use */
	uint8_t order;            /* the buddy allocator's: see buddy.h */
	uint16_t entries;         /* in use, if it is a page table */
};

extern struct frame *frames; /* indexed by physical address / PAGE_SIZE */
extern size_t frame_count;
extern size_t frames_used[FRAME_USES];

/* One frame, with whatever it last held, by its kernel address.  NULL if there is none to spare. */
void *frame_alloc_bytes(enum frame_use use);
void frame_free_bytes(void *bytes);
