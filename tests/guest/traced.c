/*
 * Does known things, for the tests of tracing to find again.
 *
 *   traced touch STEP...   r5 reads page 5 of the area at BASE, and w5 writes it; k5 has the kernel
 *                          write it; c5 has a child write it; m5 copies a word that straddles pages
 *                          5 and 6 to one that straddles 7 and 8; s5 forbids it, and then reads it
 *   traced life PAGES      writes page 0, pushes it out with that many others, and reads it again
 *   traced spin            computes, and then makes system calls
 */
#include "tests/guest/cases.h"

#define BASE       0x40000000
#define AREA_PAGES 8192
#define SPINS      5000000
#define CALLS      20000

static volatile char *page_at(uint32_t number)
{
	return (volatile char *)BASE + number * PAGE_SIZE;
}

static void write_in_child(volatile char *page)
{
	int pid = must(fork(), "fork"), status;

	if (pid == 0) {
		*page = 1;
		exit(0);
	}
	must(wait4(pid, &status, 0), "wait4");
}

static void copy_across_pages(uint32_t first)
{
	volatile char *from = page_at(first + 1) - 2, *to = page_at(first + 3) - 2;

	__asm__ volatile("movsl" : "+S"(from), "+D"(to) : : "memory");
}

static void take_step(const char *step)
{
	uint32_t number;

	CHECK(parse_number(step + 1, &number));

	volatile char *page = page_at(number);

	if (*step == 's')
		must(SYSCALL(mprotect, page, PAGE_SIZE, PROT_NONE), "mprotect");
	if (*step == 'w')
		*page = 1;
	else if (*step == 'k')
		must(SYSCALL(getcwd, page, PAGE_SIZE), "getcwd");
	else if (*step == 'c')
		write_in_child(page);
	else if (*step == 'm')
		copy_across_pages(number);
	else
		(void)*page;
}

static void live(uint32_t others)
{
	*page_at(0) = 1;
	write_in_child(page_at(0));
	for (uint32_t i = 1; i <= others; i++)
		for (uint32_t j = 0; j < PAGE_SIZE / 2; j += sizeof j)
			*(volatile uint32_t *)(page_at(i) + j) = (i * PAGE_SIZE + j) * 0x9e3779b1u;
	CHECK_EQUAL(*page_at(0), 1);
}

__attribute__((noinline)) static void spin_here(void)
{
	for (volatile uint32_t i = 0; i < SPINS; i++)
		continue;
	for (uint32_t i = 0; i < CALLS; i++)
		getpid();
}

int main(int argc, char **argv)
{
	uint32_t others;

	CHECK(mmap((void *)BASE, AREA_PAGES * PAGE_SIZE, PROT_READ | PROT_WRITE,
		   MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) == (void *)BASE);
	CHECK(argc >= 2);
	if (*argv[1] == 's')
		spin_here();
	else if (*argv[1] == 'l' && argc == 3 && parse_number(argv[2], &others))
		live(others);
	else
		for (int i = 2; i < argc; i++)
			take_step(argv[i]);
	return 0;
}
