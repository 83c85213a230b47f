/*
 * Once swap is full, compressing a dirty page is a bet that it will save memory: see bet.h.
 *
 * Memory has run out only when reclaim has been through every page, and to compress each of 768 MiB
 * in vain takes many seconds, in which nothing else runs.
 */
#pragma once

#include "mm/page/page.h"

/* Should this page go past the cache, untried?  Each call counts as one page. */
bool futile_skips(const struct page *page);

/* The same question, about squeezing one. */
bool futile_skips_squeeze(void);
