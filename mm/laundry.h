/*
 * The laundry: dirty pages that are to leave memory, waiting to be written.
 *
 * One request can carry many pages for the price of one, so anonymous pages wait here, compressed
 * or not, until there is a load of them.  A fault takes a page back at no cost.  While swap is full
 * or missing they simply stay, where reclaim does not keep tripping over them.
 */
#pragma once

#include "mm/page.h"

extern struct laundry {
	struct list anonymous, file;
	size_t count, bytes; /* of the anonymous pages */
} laundry;

void laundry_add(struct page *page);
void laundry_remove(struct page *page);

bool laundry_is_due(void);

/* Write one load, full or not.  False if nothing could be written.  May sleep. */
bool laundry_wash(void);
