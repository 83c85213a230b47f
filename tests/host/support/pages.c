/* The kinds of page in pages.h. */
#include "tests/host/support/pages.h"

#include "tests/host/support/check.h"

#include <stdlib.h>
#include <string.h>

void page_repeat(uint8_t *page, size_t at, size_t length, size_t distance)
{
	for (size_t i = at; i < at + length; i++)
		page[i] = page[i - distance];
}

uint8_t *exact_copy(const void *bytes, size_t size)
{
	uint8_t *copy =
		malloc(size); /* NOLINT(clang-analyzer-optin.portability.UnixAPI): 0 is fine */

	CHECK(copy);
	return memcpy(copy, bytes, size);
}

/* From 1 to `most`, with every magnitude about as likely. */
static size_t any_size(size_t most)
{
	size_t size = 1 + random_below(1 << random_below(PAGE_SHIFT + 1));

	return MIN(size, most);
}

static void fill_text(uint8_t *page)
{
	char vocabulary[400];

	for (size_t i = 0; i < sizeof vocabulary; i++)
		vocabulary[i] = 'a' + random_below(26);
	for (size_t at = 0; at < PAGE_SIZE;) {
		size_t word = random_below(random_between(1, sizeof vocabulary - 10));

		for (size_t i = 0; i < 2 + word % 9 && at < PAGE_SIZE; i++)
			page[at++] = vocabulary[word + i];
		if (at < PAGE_SIZE)
			page[at++] = ' ';
	}
}

static void fill_records(uint8_t *page)
{
	uint32_t base = random_u32() & ~31u;

	for (size_t at = 0; at < PAGE_SIZE; at += 32) {
		uint32_t record[8] = { base + 32 * random_below(64) };

		record[1] = random_below(16);
		record[2] = base + 32 * random_below(2048);
		record[5] = random_below(1000);
		memcpy(page + at, record, sizeof record);
	}
}

static void fill_patchwork(uint8_t *page)
{
	random_fill(page, PAGE_SIZE);
	for (size_t at = any_size(PAGE_SIZE); at < PAGE_SIZE;) {
		size_t length = any_size(PAGE_SIZE - at);

		page_repeat(page, at, length, any_size(at));
		at += length + any_size(PAGE_SIZE / 8) - 1;
	}
}

void page_fill(uint8_t *page, enum page_kind kind)
{
	memset(page, 0, PAGE_SIZE);
	switch (kind) {
	case PAGE_ONE_BYTE:
		memset(page, random_below(2) ? 0 : random_below(256), PAGE_SIZE);
		break;
	case PAGE_TEXT:
		fill_text(page);
		break;
	case PAGE_RECORDS:
		fill_records(page);
		break;
	case PAGE_SPARSE:
		for (size_t count = any_size(PAGE_SIZE / 8); count; count--)
			random_fill(page + random_below(PAGE_SIZE), 1);
		break;
	case PAGE_SKEWED:
		for (size_t at = 0; at < PAGE_SIZE; at++)
			page[at] = __builtin_clz(random_u32() | 1);
		break;
	case PAGE_FEW_WORDS:
		random_fill(page, 256);
		for (size_t at = 256; at < PAGE_SIZE; at += 4)
			memcpy(page + at, page + 4 * random_below(64), 4);
		break;
	case PAGE_PATCHWORK:
		fill_patchwork(page);
		break;
	default:
		random_fill(page, PAGE_SIZE);
	}
}
