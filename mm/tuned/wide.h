/*
 * `cache.guess`, for swap: read widely after any miss.
 *
 * The core reads ahead only for a program that goes through its pages in order.  One that jumps
 * about in a region, and soon wants all of it, waits for each page in turn.  To read widely for it
 * all the same is a bet: see bet.h.
 */
#pragma once

#include "mm/page/object.h"

/* How many pages to read after a miss, where the core would read `window`. */
size_t wide_window(const struct object *object, size_t window);

/* A page has been read ahead; such a page has been used. */
void wide_note_guess(const struct page *page);
void wide_note_use(const struct page *page);

/* A page has been held (see hold.h), so if it is a guess it costs more. */
void wide_note_hold(const struct page *page);
