/* What the other techniques need to know of sizing `refault`.  They work only with it. */
#pragma once

#include "mm/cache/sizing.h"
#include "mm/tuned/worth.h"

/* Each kind of page has the queue of its own number.  This one takes the older part of PROVEN. */
#define SQUEEZED 3

extern const struct sizing sizing_refault;

static inline bool balance_is_in_force(void)
{
	return settings.cache && sizing() == &sizing_refault;
}

static inline bool balance_guesses(void)
{
	return settings.guess && balance_is_in_force();
}

/* Is the cache full, so that a page can enter only in place of another? */
bool balance_is_evicting(void);
