/*
 * Prices: how long a program stalls for each thing that the kernel might do, in nanoseconds.
 *
 * They are measured as the kernel runs, so the same rules suit a slow disk and a quick one.
 */
#pragma once

#include "kernel/lib/base.h"

/* The trap and the new mapping.  Most of that passes before the kernel can look at a clock. */
#define PRICE_OF_FAULT 20000

/* One disk request for this many pages, up to CLUSTER_PAGES. */
uint32_t price_of_request(size_t pages);

/* What one more page adds to a request. */
uint32_t price_of_transfer(void);

uint32_t price_of_compressing(void);

/* All that it costs to put a page in the cache, and to fault it back. */
uint32_t price_of_hit(void);

/* Time some requests, for a first price.  May sleep. */
void prices_probe_disk(void);

void prices_note_request(size_t pages, uint64_t nanoseconds);

/* Catch up with the codecs' counters.  Call it now and then. */
void prices_review(void);
