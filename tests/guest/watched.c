/*
 * Leaves pages in known places for tests/test_gdb.py, which stops it at each checkpoint().
 *
 * Each page of the region begins with STAMP plus its number, and is half noise.
 */
#include "tests/guest/check.h"
#include "user/lib/counters.h"
#include "user/lib/random.h"

#define PAGES 3072
#define WORDS (PAGE_SIZE / sizeof(uint32_t))
#define STAMP 0x5a000000u

uint32_t (*region)[WORDS];
const char *mapped_file;

static __attribute__((noinline)) void checkpoint(void)
{
	__asm__ volatile("" : : : "memory");
}

static void fill_region(void)
{
	struct random random = { 1 };

	for (uint32_t page = 0; page < PAGES; page++) {
		region[page][0] = STAMP + page;
		for (size_t word = 1; word < WORDS / 2; word++)
			region[page][word] = random_next(&random);
	}
}

static void write_while_shared(void)
{
	static const struct timespec for_ever = { 1000000, 0 };
	int child = must(fork(), "fork");

	if (child == 0)
		exit(nanosleep(&for_ever));
	checkpoint();
	region[0][1] = 1;
	kill(child, SIGKILL);
}

int main(int argc, char **argv)
{
	CHECK(argc == 2);

	int file = must(open(argv[1], O_RDONLY, 0), argv[1]);

	mapped_file = mmap(NULL, 2 * PAGE_SIZE, PROT_READ, MAP_SHARED, file, 0);
	region = must_map((PAGES + 1) * PAGE_SIZE, MAP_PRIVATE); /* the last is never touched */
	checkpoint();
	CHECK(mapped_file[PAGE_SIZE] == 'b');
	fill_region();
	print("zero fills: %llu\n", counter("fault.zero_fills"));
	checkpoint();
	CHECK(mapped_file[PAGE_SIZE] == 'b');
	write_while_shared();
	return EXIT_SUCCESS;
}
