/*
 * `cache.guess`, for files: a read of the root disk also takes the blocks around it, its
 * neighbours, whichever files they belong to.
 *
 * A wide request may cost little more than a narrow one, and what lies close on a disk is often
 * wanted together: the next small file, its directory, another row of a table.  Such blocks wait as
 * pages of an object that stands for the whole disk, and reclaim treats them as any other guess.  A
 * later read that finds its block there needs no request.  This is a bet: see bet.h.
 *
 * They are always what the disk holds, because a write drops those that it covers.
 */
#pragma once

#include "mm/page/page.h"

void neighbours_init(void);

/* A program is running.  Until one is, nothing is guessed, so that it finds memory free. */
void neighbours_begin(void);

/* For hooks.read_file.  May sleep. */
int neighbours_read(struct page **pages, size_t count, const struct page *wanted);

/* These sectors of the root disk have been written to. */
void neighbours_note_write(uint32_t first, uint32_t end);

/* A page is about to be compressed, so if it is a guess it costs more. */
void neighbours_note_compression(const struct page *page);

void neighbours_drop_all(void);
