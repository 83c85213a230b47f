/*
 * `reclaim.code_trips`: an unused page of code goes round the LRU lists several more times, for
 * as long as its frame is worth more than another.
 *
 * An emulator throws away its translation of a page of code when the frame is reused.  Making it
 * again costs as much as a disk read, wherever the page comes back from.
 */
#pragma once

#include "mm/page/page.h"

void code_init(void);

/* A resident page has been mapped to be run; has been used. */
void code_mark(struct page *page);
void code_note_use(const struct page *page);

/* If the frame has trips left, send it on another and return true. */
bool code_spare(struct frame *frame);
