/*
 * Squeezing, with `cache.codec=auto`: before the cache evicts a page that it values, it compresses
 * its older two thirds again, with a slower and denser codec.
 */
#pragma once

#include "kernel/lib/base.h"

/* Move the oldest page of the PROVEN queue to SQUEEZED, if it is due.  False if none moved. */
bool squeeze_oldest(void);
