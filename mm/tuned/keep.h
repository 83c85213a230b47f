/*
 * `cache.keep`: a hit may leave the page its fragment.
 *
 * That is a bet (see bet.h) that the page will only be read, and then need not be compressed a
 * second time.  Meanwhile it takes room twice, and to write to it takes another fault.
 */
#pragma once

#include "mm/page/page.h"

/* Should this page, which has just been hit, keep its fragment? */
bool keep_fragment(struct page *page);

/* A page is leaving its frame: it has to be compressed; it is entering the cache. */
void keep_note_compression(const struct page *page);
void keep_note_store(const struct page *page);

/* Free a resident page's fragment, if it has one; and those of all resident pages. */
void keep_give_up(struct page *page);
void keep_give_up_all(void);
