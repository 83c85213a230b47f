/*
 * Swap slots: the swap disk, in pieces of PAGE_SIZE.  Each counts the pages that live in it: one,
 * or several if they were packed.  Sharing by fork is counted in the page's descriptor, not here.
 */
#pragma once

#include "mm/page.h"

#define SLOT_RETIRED 0xff /* the count of a slot that must never be used */

extern uint8_t *slot_counts;
extern size_t slot_limit;

void slot_init(size_t count);
size_t slots_free(void);

/* Find `count` free slots, of slots_free() at most, side by side if possible.  They stay free until
 * held. */
void slot_find(uint32_t *slots, size_t count);

void slot_hold(uint32_t slot);
void slot_release(struct swap_place *place); /* if it has a slot */
void slot_retire(uint32_t slot);
