/* Slots are handed out in a circle, so those behind the cursor have time to fall free in runs. */
#include "mm/slot.h"

#define RUN_SEARCH 8192 /* slots to look through for a run, before settling for scattered ones */

uint8_t *slot_counts;
size_t slot_limit;

static uint32_t cursor;

void slot_init(size_t count)
{
	slot_counts = frame_alloc_table(count);
	slot_counts[0] = SLOT_RETIRED;
	slot_limit = count;
	counters.swap_slots = count - 1;
}

size_t slots_free(void)
{
	return counters.swap_slots - counters.swap_slots_used;
}

static uint32_t after(uint32_t slot)
{
	return slot + 1 < slot_limit ? slot + 1 : 0;
}

void slot_find(uint32_t *slots, size_t count)
{
	/* Lab: swap */
	size_t run = 0;

	for (size_t looked = 0; looked < RUN_SEARCH && run < count; looked++) {
		cursor = after(cursor);
		run = slot_counts[cursor] ? 0 : run + 1;
	}
	cursor -= run; /* slot 0 is never free, so no run wraps round */
	for (size_t found = 0; found < count;) {
		cursor = after(cursor);
		if (!slot_counts[cursor])
			slots[found++] = cursor;
	}
}

void slot_hold(uint32_t slot)
{
	counters.swap_slots_used += slot_counts[slot]++ == 0;
}

void slot_release(struct swap_place *place)
{
	if (place->slot)
		counters.swap_slots_used -= --slot_counts[place->slot] == 0;
	place->slot = 0;
}

void slot_retire(uint32_t slot)
{
	slot_counts[slot] = SLOT_RETIRED;
	counters.swap_slots--;
}
