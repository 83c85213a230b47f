/* The cases of the labs `walk`, `demand` and `cow`. */
#include "tests/guest/lab.h"

#define TABLE_SPAN (4 * MIB)
#define EMPTY_LAND ((char *)0x60000000) /* where nothing is mapped for a long way */

/* ---- walk ---- */

/* Pages whose addresses differ from the first's in one bit. */
static void far_apart(void)
{
	for (int pass = 0; pass < 2; pass++) {
		for (int bit = PAGE_SHIFT; bit < 29; bit++) {
			char *page = EMPTY_LAND + (1u << bit);

			if (pass == 0)
				poke(map_at(page, 1, READ_WRITE, MAP_FIXED), (char)bit);
			CHECK_EQUAL(peek(page), bit);
		}
	}
}

static void tables_come_and_go(void)
{
	const size_t tables = 100, size = tables * TABLE_SPAN;
	char *memory = map_at(EMPTY_LAND, size / PAGE_SIZE, READ_WRITE, MAP_FIXED);

	/* Reading and then writing sets each entry twice. */
	CHECK_GROWTH("frames.tables", tables,
		     for (size_t i = 0; i < size; i += TABLE_SPAN / 2)
			     poke(memory + i, (char)(peek(memory + i) + 1)));
	CHECK_GROWTH("frames.tables", 0,
		     for (size_t i = 0; i < size; i += TABLE_SPAN) munmap(memory + i, PAGE_SIZE));
	CHECK_GROWTH("frames.tables", -(int)tables, munmap(memory, size));
}

static void rights_are_taken(void)
{
	char *memory = map_filled(2, 1);

	CHECK_EQUAL(SIGNAL_OF(poke(memory, 2), munmap(memory, PAGE_SIZE), peek(memory)), SIGSEGV);
	CHECK_EQUAL(SIGNAL_OF(poke(memory, 2), SYSCALL(mprotect, memory, PAGE_SIZE, PROT_READ),
			      poke(memory, 3)),
		    SIGSEGV);
	CHECK(holds(memory, 2, 1));
}

/* ---- demand ---- */

static void frames_on_demand(void)
{
	char *memory;

	CHECK_GROWTH("pages.anonymous", 0, memory = must_map(64 * MIB, MAP_PRIVATE));
	CHECK_GROWTH("pages.anonymous", PAGES, fill(memory, PAGES, 1));
	CHECK_GROWTH("fault.minor", 0, fill(memory, PAGES, 2));
	CHECK_GROWTH("fault.minor", PAGES, fill(memory + 32 * MIB, PAGES, 3));
}

static void new_pages_are_zeros(void)
{
	munmap(map_filled(2 * PAGES, 1), 2 * PAGES * PAGE_SIZE);
	CHECK(is_zero(must_map(PAGES * PAGE_SIZE, MAP_PRIVATE), PAGES * PAGE_SIZE));
	CHECK(is_zero(must_map(PAGES * PAGE_SIZE, MAP_SHARED), PAGES * PAGE_SIZE));
}

static void forbidden_touches(void)
{
	char *page = map_at(EMPTY_LAND, 1, PROT_READ, MAP_FIXED);

	CHECK_EQUAL(SIGNAL_OF(peek((char *)NOWHERE)), SIGSEGV);
	CHECK_EQUAL(SIGNAL_OF(peek((char *)KERNEL)), SIGSEGV);
	CHECK_EQUAL(SIGNAL_OF(peek(page)), 0);
	CHECK_EQUAL(SIGNAL_OF(poke(page, 1)), SIGSEGV);
	CHECK_EQUAL(SIGNAL_OF(peek(page - 1)), SIGSEGV); /* only a stack grows */
	CHECK_EQUAL(SIGNAL_OF(peek(map_at(NULL, 1, PROT_NONE, 0))), SIGSEGV);
}

static char *below_the_stack(size_t distance)
{
	return (char *)ROUND_DOWN((uintptr_t)__builtin_frame_address(0) - distance, PAGE_SIZE);
}

static void stack_grows(void)
{
	char *deep = below_the_stack(4 * MIB);

	CHECK_GROWTH("pages.anonymous", 0, poke(deep + 100, 7));
	CHECK(is_mapped(deep) && is_mapped(deep + MIB) && !is_mapped(deep - PAGE_SIZE));
	CHECK_EQUAL(peek(deep + 100), 7);
}

static void stack_stops(void)
{
	char *neighbour = below_the_stack(4 * MIB);

	CHECK_EQUAL(SIGNAL_OF(poke(below_the_stack(7 * MIB), 1)), 0);
	CHECK_EQUAL(SIGNAL_OF(poke(below_the_stack(7 * MIB), 1), poke(below_the_stack(9 * MIB), 1)),
		    SIGSEGV);
	map_at(neighbour - PAGE_SIZE, 1, READ_WRITE, MAP_FIXED);
	CHECK_EQUAL(SIGNAL_OF(poke(neighbour + 64 * KIB, 1)), 0);
	CHECK_EQUAL(SIGNAL_OF(poke(neighbour + 60 * KIB, 1)), SIGSEGV);
}

/* ---- cow ---- */

static void private_file(void)
{
	int file = must(open("/file", O_RDWR | O_CREAT, 0644), "/file");
	char *bytes = map_filled(2, 1);

	must(write_all(file, bytes, 2 * PAGE_SIZE), "/file");

	char *mapped = mmap(NULL, 2 * PAGE_SIZE, READ_WRITE, MAP_PRIVATE, file, 0);

	CHECK(holds(mapped, 1, 1));
	poke(mapped, 2);
	poke(mapped + PAGE_SIZE, 2);
	CHECK(peek(mapped) == 2 && peek(mapped + PAGE_SIZE - 1) == 1);
	CHECK_EQUAL(pread(file, bytes, 2 * PAGE_SIZE, 0), 2 * PAGE_SIZE);
	CHECK(holds(bytes, 2, 1));
}

/* The parent writes first, and then tells the child to look. */
static void fork_separates(void)
{
	char *memory = map_filled(4, 1), go = 0;
	int ends[2];

	must(pipe(ends), "pipe");

	int child = must(fork(), "fork");

	if (child == 0) {
		CHECK_EQUAL(read(ends[0], &go, 1), 1);
		CHECK(holds(memory, 4, 1));
		fill(memory, 4, 3);
		exit(EXIT_SUCCESS);
	}
	fill(memory, 2, 2);
	CHECK_EQUAL(write(ends[1], &go, 1), 1);
	CHECK_EQUAL(wait_for(child), 0);
	CHECK(holds(memory, 2, 2) && holds(memory + 2 * PAGE_SIZE, 2, 1));
}

static void fork_is_lazy(void)
{
	char *memory = map_filled(PAGES, 1);
	int before = (int)counter("pages.anonymous");

	CHECK_EQUAL(STATUS_OF({
			    CHECK(holds(memory, PAGES, 1));
			    check_growth("pages.anonymous", before, 0);
			    fill(memory, PAGES / 2, 2);
			    check_growth("pages.anonymous", before, PAGES / 2);
		    }),
		    0);
}

static void last_owner_keeps(void)
{
	char *memory = map_filled(PAGES, 1);

	CHECK_GROWTH("fault.copies", PAGES, CHECK_EQUAL(STATUS_OF(fill(memory, PAGES, 2)), 0));
	CHECK_GROWTH("fault.copies", 0, fill(memory, PAGES, 3));
}

static const struct test_case cases[] = {
	CASE(far_apart),        CASE(tables_come_and_go),  CASE(rights_are_taken),
	CASE(frames_on_demand), CASE(new_pages_are_zeros), CASE(forbidden_touches),
	CASE(stack_grows),      CASE(stack_stops),         CASE(private_file),
	CASE(fork_separates),   CASE(fork_is_lazy),        CASE(last_owner_keeps),
};

int main(int argc, char **argv)
{
	return run_named_case(cases, LENGTH(cases), argc == 2 ? argv[1] : NULL);
}
