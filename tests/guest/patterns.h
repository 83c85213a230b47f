/*
 * Pages that can be checked: every byte follows from one number, the page's stamp.  So a test keeps
 * four bytes for each page, and notices one that is damaged, stale or somebody else's.
 */
#pragma once

#include "tests/guest/check.h"
#include "user/lib/random.h"

#define PAGE_WORDS (PAGE_SIZE / sizeof(uint32_t))
#define ALL_ZEROS  0 /* the stamp of a page that nobody has written */

/* A stamp's low byte says how many 128ths of the page are noise.  One word fills the rest. */
enum noise { NOISE_LITTLE = 8, NOISE_QUARTER = 32, NOISE_HALF = 64, NOISE_ALL = 128 };

#define NOISE_MASK 0xffu

struct test_page {
	uint32_t words[PAGE_WORDS];
};

static inline uint32_t stamp_make(uint32_t number, uint32_t noise)
{
	return (number + 1) << 8 | noise;
}

static inline size_t stamp_noisy_words(uint32_t stamp)
{
	return (stamp & NOISE_MASK) * (PAGE_WORDS / NOISE_ALL);
}

static inline void page_fill(struct test_page *page, uint32_t stamp)
{
	struct random random = { random_scramble(stamp) };
	size_t i = 0;

	for (; i < stamp_noisy_words(stamp); i++)
		page->words[i] = random_next(&random);
	for (; i < PAGE_WORDS; i++)
		page->words[i] = stamp;
}

static inline bool page_matches(const struct test_page *page, uint32_t stamp)
{
	struct random random = { random_scramble(stamp) };
	uint32_t differences = 0;
	size_t i = 0;

	for (; i < stamp_noisy_words(stamp); i++)
		differences |= page->words[i] ^ random_next(&random);
	for (; i < PAGE_WORDS; i++)
		differences |= page->words[i] ^ stamp;
	return !differences;
}

static inline void page_verify(const struct test_page *page, uint32_t stamp)
{
	if (!page_matches(page, stamp))
		die(EXIT_FAILURE, "process %d: the page at %p is wrong: stamp %x, last word %x",
		    getpid(), page, stamp, page->words[PAGE_WORDS - 1]);
}

/* Private pages whose stamps follow from their places, for tests that write each only once. */
struct set {
	struct test_page *pages;
	uint32_t count, noise;
};

static inline uint32_t set_stamp(const struct set *set, uint32_t index)
{
	return stamp_make((uintptr_t)&set->pages[index] / PAGE_SIZE, set->noise);
}

static inline struct set set_create(uint32_t count, uint32_t noise)
{
	struct set set = { must_map(count * PAGE_SIZE, MAP_PRIVATE), count, noise };

	for (uint32_t i = 0; i < count; i++)
		page_fill(&set.pages[i], set_stamp(&set, i));
	return set;
}

static inline void set_verify_one(const struct set *set, uint32_t index)
{
	page_verify(&set->pages[index], set_stamp(set, index));
}

static inline void set_verify(const struct set *set)
{
	for (uint32_t i = 0; i < set->count; i++)
		set_verify_one(set, i);
}

/* A share of the frames that programs can have. */
static inline uint32_t percent_of_memory(uint32_t percent)
{
	return (counter("frames.free") + counter("frames.pages")) * percent / 100;
}

static inline uint32_t must_parse(const char *word)
{
	uint32_t number;

	if (!word || !parse_number(word, &number))
		die(EXIT_USAGE, "expected a number");
	return number;
}

/* KEY=VALUE.  Returns 0, or the error. */
static inline int setting_change(const char *line)
{
	int file = must(open("/proc/bellows/settings", O_WRONLY, 0), "settings");
	int error = write_all(file, line, strlen(line));

	close(file);
	return error;
}
