/*
 * What the Lempel-Ziv codecs share.
 *
 * Each sees a page as turns of two things: literals, which are stored as they are, and a match,
 * which repeats bytes from some distance back.  They differ only in how they write that down.
 *
 * An emulator charges for every load, store, branch and call, whatever its width.  So these
 * helpers work a word at a time, and are always inlined.
 */
#pragma once

#include "kernel/lib/string.h"

#define INLINE static inline __attribute__((always_inline))

/* QEMU cannot chain the jumps of a loop that lies across two pages of code. */
#define IN_ONE_PAGE ALIGNED(2048)

#define WORD          4u
#define LZ_MIN_MATCH  WORD
#define LZ_HASH_BITS  12
#define LZ_MULTIPLIER 0x9e3779b1u /* 2^32 over the golden ratio: it spreads words evenly */
#define LZ_BURST      32u         /* places tried between two looks at how the search is going */

struct match {
	size_t start, length, distance;
};

/* For each hash, the stamp of the last word seen with it.  See lz_probe(). */
extern uint32_t lz_table[1 << LZ_HASH_BITS];
extern uint32_t lz_clock;

INLINE uint32_t load32(const uint8_t *from)
{
	return *(const any_u32 *)from;
}

INLINE void store32(uint8_t *to, uint32_t word)
{
	*(any_u32 *)to = word;
}

/* Copy whole words, at least one: both sides need up to WORD bytes to spare. */
INLINE void copy_words(uint8_t *to, const uint8_t *from, size_t size)
{
	size_t done = 0;

	do
		store32(to + done, load32(from + done));
	while ((done += WORD) < size);
}

INLINE size_t lz_length(const uint8_t *page, size_t start, size_t distance)
{
	const uint8_t *earlier = page - distance;
	size_t at = start;

	for (; at <= PAGE_SIZE - WORD; at += WORD) {
		uint32_t difference = load32(page + at) ^ load32(earlier + at);

		if (difference)
			return at - start + __builtin_ctz(difference) / 8;
	}
	while (at < PAGE_SIZE && page[at] == earlier[at])
		at++;
	return at - start;
}

/* Find the first match at or after `from`.  False if there is none. */
INLINE bool lz_find(const uint8_t *page, size_t from, struct match *match)
{
	for (size_t at = from; at <= PAGE_SIZE - WORD; at += 1 + (at - from) / LZ_BURST) {
		uint32_t hash = load32(page + at) * LZ_MULTIPLIER;
		uint32_t *slot = &lz_table[hash >> (32 - LZ_HASH_BITS)];
		uint32_t stamp = (hash << LZ_HASH_BITS) + lz_clock + at;
		uint32_t distance = stamp - *slot;

		*slot = stamp;
		if (distance - 1 >= at)
			continue;
		*match = (struct match){ at, lz_length(page, at, distance), distance };
		if (match->length >= LZ_MIN_MATCH)
			return true;
	}
	return false;
}

/* Append literals to a page, if the input has them and the page has room. */
INLINE bool lz_copy_literals(uint8_t *to, size_t room, const uint8_t *from, size_t left,
			     size_t size)
{
	if (size + WORD <= MIN(room, left))
		copy_words(to, from, size);
	else if (size <= MIN(room, left))
		memcpy(to, from, size);
	else
		return false;
	return true;
}

/* Append a match to the `at` bytes of a page, if it lies within the page. */
INLINE bool lz_copy_match(uint8_t *page, size_t at, size_t distance, size_t length)
{
	if (distance > at || at + length > PAGE_SIZE)
		return false;
	if (distance >= WORD && at + length + WORD <= PAGE_SIZE)
		copy_words(page + at, page + at - distance, length);
	else
		for (; length--; at++)
			page[at] = page[at - distance];
	return true;
}
