/*
 * tour: sends one page through the cache and the swap disk, for docs/tour.md to follow.
 *
 * Nothing can order a page out of memory.  The program crowds it out, by writing to new pages until
 * the counters show that everything as old as the traveller has gone.
 */
#include "user/lib/counters.h"
#include "user/lib/program.h"
#include "user/lib/random.h"

#define MESSAGE      "Wish you were here"
#define MARGIN       100 /* pages: the order in which they leave is only roughly that of their age */
#define CROWD_IN_RAM 4   /* give up after filling memory this many times */

static char traveller[PAGE_SIZE] ALIGNED(PAGE_SIZE);

static uint32_t (*crowd)[PAGE_SIZE / sizeof(uint32_t)];
static size_t crowd_size, crowd_limit;

/* Each page is half noise, so that it compresses to about half its size. */
static void grow_crowd(void)
{
	static struct random random;

	if (crowd_size + MARGIN > crowd_limit)
		die(EXIT_FAILURE, "the page would not leave: the tour needs the cache and swap");
	for (size_t end = crowd_size + MARGIN / 10; crowd_size < end; crowd_size++)
		for (size_t word = 0; word < LENGTH(*crowd) / 2; word++)
			crowd[crowd_size][word] = random_next(&random);
}

static void crowd_into_cache(void)
{
	while (counter("cache.stores") < counter("cache.file_stores") + MARGIN)
		grow_crowd();
}

static void crowd_onto_disk(void)
{
	size_t older = crowd_size;

	while (counter("swap.pages_out") < older + MARGIN)
		grow_crowd();
}

static void visit(void)
{
	if (!word_is(traveller, MESSAGE))
		die(EXIT_FAILURE, "the page came back changed");
}

int main(int argc, char **argv)
{
	traveller[0] = MESSAGE[0];
	memcpy(traveller, MESSAGE, sizeof MESSAGE);
	if (argc > 1)
		die(EXIT_USAGE, "takes no arguments, not '%s'", argv[1]);

	crowd_limit = counter("frames.total") * CROWD_IN_RAM;
	crowd = must_map(crowd_limit * PAGE_SIZE, MAP_PRIVATE);
	crowd_into_cache();
	visit();
	crowd_onto_disk();
	visit();
	print("%s\n", traveller);
	return EXIT_SUCCESS;
}
