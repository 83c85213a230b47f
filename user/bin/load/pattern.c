/* The order in which pages are touched, which decides what a replacement policy can achieve. */
#include "user/bin/load/load.h"

#define WINDOW_MOVES 6

/* About a quarter of the pages are hot, and they are scattered.  Page 0 is always one of them. */
static bool is_hot(pageno_t page)
{
	return random_scramble(page) % 4 == 0;
}

static pageno_t next_skewed(const struct load *load, struct random *random)
{
	bool hot_only = random_below(random, 10) < 9;
	pageno_t page;

	do
		page = random_below(random, load->pages);
	while (hot_only && !is_hot(page));
	return page;
}

/* The window holds half of the pages.  Each move takes it a third of the way round. */
static pageno_t next_in_window(const struct load *load, uint32_t touch, struct random *random)
{
	uint32_t moves = touch / (load->touches / (WINDOW_MOVES + 1) + 1);
	pageno_t first = moves * load->pages / 3;

	return (first + random_below(random, DIVIDE_UP(load->pages, 2))) % load->pages;
}

pageno_t pattern_next(const struct load *load, uint32_t touch, struct random *random)
{
	switch (load->pattern) {
	case PATTERN_SKEWED:
		return next_skewed(load, random);
	case PATTERN_LOOP:
		return touch % load->pages;
	case PATTERN_PHASES:
		return next_in_window(load, touch, random);
	default:
		return random_below(random, load->pages);
	}
}
