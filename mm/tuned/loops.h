/*
 * `cache.loops`: most pages that come back from the cache must earn their place on the active list.
 *
 * Loop over 101 pages with frames for 100.  If each page that comes back takes the place of the
 * oldest, that is always the next to be wanted, and every touch is a fault.  It is better to let
 * most of the loop stay where it is, and have the rest pass through the inactive list.
 */
#pragma once

#include "mm/page/page.h"

/* A page has been used again.  It is resident. */
void loops_note_reuse(struct page *page);
