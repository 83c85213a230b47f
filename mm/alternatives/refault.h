/* What the two parts of sizing `refault` share: refault.c decides, and squeeze.c recompresses. */
#pragma once

#include "mm/object.h"

#define WIDE_WINDOW 8 /* pages: read this many at a time, each costs no more than squeezing it */

/* The queues, in the order in which they are emptied; but see make_room() in refault.c. */
enum { UNPROVEN, SQUEEZED, PROVEN, PASSING };

static inline bool is_read_in_bulk(const struct object *object)
{
	return object->readahead.window >= WIDE_WINDOW;
}

/* Move the oldest proven page to the squeezed queue, if it is due.  False if none moved. */
bool squeeze_oldest(void);
