/*
 * To try again a page that would not compress is a bet that it has changed enough: see bet.h.
 *
 * A try that fails takes as long as one that succeeds.  The core remembers a failure only until the
 * page is written to, so a busy page of random bytes would be tried each time that it came round.
 */
#pragma once

#include "mm/page/page.h"

/* Should this page be tried now? */
bool tries_place_bet(const struct page *page);

void tries_note_failure(const struct page *page);

/* A page is entering the cache, with a fragment or without. */
void tries_note_store(const struct page *page);
