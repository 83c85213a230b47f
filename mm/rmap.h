/*
 * The reverse map: each frame lists the places where it is mapped, so that reclaim can find its
 * page-table entries.  Programs' page tables change only through here, which keeps the two in step.
 * Nothing here sleeps.
 */
#pragma once

#include "mm/space.h"

struct mapping {
	struct mapping *next;
	struct space *space;
	vaddr_t address;
};

/* Map a frame, in place of whatever was there. */
int rmap_map(struct space *space, vaddr_t address, struct frame *frame, bool writable);

/* By address. */
void rmap_unmap_range(struct space *space, vaddr_t start, vaddr_t end);
void rmap_protect_range(struct space *space, vaddr_t start, vaddr_t end);

/* By frame. */
void rmap_unmap_all(struct frame *frame);
bool rmap_clear_flags(struct frame *frame, pte_t flags); /* true if any entry had one set */
