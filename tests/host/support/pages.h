/* Seeded pages of many kinds, for whatever compresses them. */
#pragma once

#include "kernel/lib/base.h"

#define SHORT_PERIODS 9 /* repeats closer than this need more care than others */

enum page_kind {
	PAGE_NOISE,
	PAGE_ONE_BYTE,
	PAGE_TEXT,      /* words of a small vocabulary */
	PAGE_RECORDS,   /* nearby pointers, small integers and zeros */
	PAGE_SPARSE,    /* zeros, and a few bytes that are not */
	PAGE_SKEWED,    /* each byte value half as likely as the one before */
	PAGE_FEW_WORDS, /* the most matches that a page can have */
	PAGE_PATCHWORK, /* literals and matches of all sizes */
	PAGE_KINDS
};

void page_fill(uint8_t *page, enum page_kind kind);

/* Make `length` bytes from `at` on repeat those `distance` before them. */
void page_repeat(uint8_t *page, size_t at, size_t length, size_t distance);

/* A copy on the heap with not a byte to spare, so that the sanitizer sees any step outside. */
uint8_t *exact_copy(const void *bytes, size_t size);
