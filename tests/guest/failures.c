/* Ways in which compressed memory is known to go wrong.  Run one case to a machine. */
#include "tests/guest/cases.h"
#include "tests/guest/patterns.h"

static struct random random;

static uint32_t major_faults(void)
{
	struct rusage usage;

	CHECK_EQUAL(SYSCALL(getrusage, RUSAGE_SELF, &usage), 0);
	return usage.ru_majflt;
}

static void push_everything_out(void)
{
	struct set flood = set_create(percent_of_memory(150), NOISE_LITTLE);

	munmap(flood.pages, flood.count * PAGE_SIZE);
}

/* Resident or compressed, as /proc/self/pagemap has it. */
static uint32_t pages_in_memory(const struct set *set)
{
	int file = must(open("/proc/self/pagemap", O_RDONLY, 0), "pagemap");
	uint32_t count = 0;
	uint64_t entry;

	for (uint32_t i = 0; i < set->count; i++) {
		uint32_t offset = (uintptr_t)&set->pages[i] / PAGE_SIZE * sizeof entry;

		CHECK_EQUAL(SYSCALL(pread64, file, &entry, sizeof entry, offset, 0), sizeof entry);
		if (entry >> 63 || entry % 32 == 1)
			count++;
	}
	return count;
}

/* Once the cold pages have gone, the sizing policy still tries a smaller cache now and then. */
static void cold_pages_make_way(void)
{
	uint32_t memory = percent_of_memory(100), read_back = 0;
	struct set cold = set_create(2 * memory, NOISE_HALF);
	struct set hot = set_create(memory * 13 / 10, NOISE_QUARTER);

	for (int round = 0; round < 14; round++) {
		read_back = counter("swap.pages_in");
		for (uint32_t i = 0; i < hot.count; i++)
			set_verify_one(&hot, random_below(&random, hot.count));
		set_verify(&hot);
		read_back = counter("swap.pages_in") - read_back;
	}
	CHECK(read_back < hot.count / 10);

	/* The last of them may be in the laundry, waiting for company.  This writes them. */
	CHECK_EQUAL(SYSCALL(madvise, hot.pages, PAGE_SIZE, MADV_PAGEOUT), 0);
	CHECK_EQUAL(pages_in_memory(&cold), 0);
	set_verify(&cold);
}

/* The new working set is a loop, so its pages pass through until the old ones prove cold. */
static void cold_pages_make_way_for_a_loop(void)
{
	uint32_t memory = percent_of_memory(100), reads = 0;
	struct set hot = set_create(memory * 13 / 10, NOISE_QUARTER);
	struct set cold = set_create(2 * memory, NOISE_HALF);

	for (int round = 0; round < 10; round++) {
		reads = counter("disk.reads");
		set_verify(&hot);
		reads = counter("disk.reads") - reads;
	}
	CHECK_EQUAL(reads, 0);
	set_verify(&cold);
}

/* With no swap.  Reclaim meets the random pages first, and must still find the others. */
static void good_pages_lie_behind_bad(void)
{
	uint32_t memory = percent_of_memory(100);
	struct set bad = set_create(memory * 7 / 10, NOISE_ALL);
	struct set good = set_create(memory / 2, NOISE_LITTLE);

	set_verify(&bad);
	set_verify(&good);
}

static void random_data_fills_swap(void)
{
	struct set set = set_create(3 * counter("frames.total"), NOISE_ALL);

	set_verify(&set);
	set_verify(&set);
}

/* The hot pages are all touched once while a fifth of memory's worth of cold ones is made. */
static void cold_pages_leave_first(void)
{
	uint32_t memory = percent_of_memory(100), hot_reads = 0;
	struct set hot = set_create(memory / 2, NOISE_ALL), cold[20];

	for (size_t round = 0; round < LENGTH(cold); round++) {
		cold[round] = set_create(memory / 5, NOISE_HALF);
		hot_reads -= major_faults();
		set_verify(&hot);
		hot_reads += major_faults();
	}
	CHECK(counter("swap.pages_out") > memory);
	CHECK_EQUAL(hot_reads, 0);
	for (size_t round = 0; round < LENGTH(cold); round++)
		set_verify(&cold[round]);
}

static void the_store_shrinks(void)
{
	struct set set = set_create(percent_of_memory(220), NOISE_QUARTER);
	uint32_t before = counter("frames.cache");

	CHECK(before > set.count / 6);
	for (uint32_t i = 0; i < set.count; i++)
		if (random_scramble(i) % 10)
			SYSCALL(madvise, &set.pages[i], PAGE_SIZE, MADV_DONTNEED);
	print("%u %llu\n", before, counter("frames.cache"));
	for (uint32_t i = 0; i < set.count; i++)
		page_verify(&set.pages[i],
			    random_scramble(i) % 10 ? ALL_ZEROS : set_stamp(&set, i));
}

/* Both go through the same pages in step, and each writes two in three of them. */
static void forked_pages_stay_apart(void)
{
	struct set set = set_create(percent_of_memory(300), NOISE_HALF - 8);
	int child = must(fork(), "fork");
	uint32_t who = child ? 1 : 2;

	for (uint32_t i = 0; i < set.count; i++) {
		if (i % 2)
			set_verify_one(&set, i); /* for the others, the first fault is a write */
		if (i % 3 != who)
			page_fill(&set.pages[i], stamp_make(i * 3 + who, NOISE_QUARTER));
		SYSCALL(sched_yield);
	}
	for (uint32_t i = 0; i < set.count; i++)
		page_verify(&set.pages[i], i % 3 != who ? stamp_make(i * 3 + who, NOISE_QUARTER)
							: set_stamp(&set, i));
	if (child)
		CHECK_EQUAL(wait_for(child), 0);
}

/* One process keeps the disk writing, and the other changes its pages whenever the first waits. */
static void the_last_write_wins(void)
{
	enum { PAGES = 96 };
	static uint32_t stamps[2][PAGES];
	int file = must(open("/tmp/file", O_RDWR | O_CREAT, 0600), "open");

	CHECK_EQUAL(SYSCALL(ftruncate, file, PAGES * PAGE_SIZE), 0);

	int child = must(fork(), "fork");

	for (int i = 0; !child && i < 40; i++) {
		set_create(percent_of_memory(8), NOISE_ALL);
		CHECK_EQUAL(SYSCALL(fsync, file), 0);
	}
	if (!child)
		return;

	struct test_page *pages[] = { must_map(PAGES * PAGE_SIZE, MAP_PRIVATE),
				      mmap(NULL, PAGES * PAGE_SIZE, READ_WRITE, MAP_SHARED, file,
					   0) };
	int status;

	for (uint32_t write = 0; !wait4(child, &status, WNOHANG); write++) {
		uint32_t kind = write % 2,
			 i = random_below(&random, random_below(&random, PAGES) + 1);

		page_verify(&pages[kind][i], stamps[kind][i]);
		page_fill(&pages[kind][i], stamps[kind][i] = stamp_make(write, NOISE_ALL));
	}
	CHECK_EQUAL(status, 0);

	/* On a slow host the loop may have missed some pages, and each is to make the journey. */
	for (uint32_t i = 0; i < 2 * PAGES; i++)
		if (!stamps[i % 2][i / 2])
			page_fill(&pages[i % 2][i / 2],
				  stamps[i % 2][i / 2] = stamp_make(i + 1, NOISE_ALL));
	set_create(percent_of_memory(200), NOISE_ALL);
	for (uint32_t i = 0; i < 2 * PAGES; i++)
		page_verify(&pages[i % 2][i / 2], stamps[i % 2][i / 2]);
}

/* Noise that ends in `length` bytes copied from `distance` before; a distance of 1 makes a run. */
static void make_boundary_page(struct test_page *page, uint32_t length, uint32_t distance)
{
	uint8_t *bytes = (uint8_t *)page;

	page_fill(page, stamp_make(length, NOISE_ALL));
	memset(page, 0, PAGE_SIZE / 2); /* so that every codec finds the page worth keeping */
	for (size_t i = MAX(PAGE_SIZE - length, distance); i < PAGE_SIZE; i++)
		bytes[i] = bytes[i - distance];
}

/* Every length up to the longest that any codec writes in one token; the host tests do the rest. */
static void matches_end_with_the_page(void)
{
	enum { LENGTHS = 300, PAGES = 2 * LENGTHS, FAR = 1001 };
	static struct test_page expected;
	struct test_page *pages = must_map(PAGES * PAGE_SIZE, MAP_PRIVATE);

	for (uint32_t i = 0; i < PAGES; i++)
		make_boundary_page(&pages[i], i / 2, i % 2 ? 1 : FAR);
	push_everything_out();

	uint32_t decompressions = counter("codec.decompressions");

	for (uint32_t i = 0; i < PAGES; i++) {
		make_boundary_page(&expected, i / 2, i % 2 ? 1 : FAR);
		CHECK_EQUAL(memcmp(&pages[i], &expected, PAGE_SIZE), 0);
	}
	CHECK(counter("codec.decompressions") - decompressions >= PAGES);
}

static void frames_add_up(void)
{
	static const char *const uses[] = { "frames.free",   "frames.kernel", "frames.server",
					    "frames.tables", "frames.pages",  "frames.cache" };
	static struct snapshot now;

	for (uint32_t round = 0; round < 20; round++) {
		struct set set = set_create(percent_of_memory(15), NOISE_ALL - round * 5);
		uint32_t sum = 0;

		set_verify(&set);
		snapshot_take(&now);
		for (size_t i = 0; i < LENGTH(uses); i++)
			sum += snapshot_value(&now, uses[i]);
		CHECK_EQUAL(sum, snapshot_value(&now, "frames.total"));
		CHECK_EQUAL(snapshot_value(&now, "pages.anonymous") +
				    snapshot_value(&now, "pages.file"),
			    snapshot_value(&now, "frames.pages"));
	}
}

/* Nothing has to remember a page that was only ever read, and so is still all zeros. */
static void reading_zeros_uses_no_memory(void)
{
	size_t size = 256 * MIB;
	char *zeros = must_map(size, MAP_PRIVATE);

	for (size_t offset = 0; offset < size; offset += PAGE_SIZE)
		CHECK_EQUAL(peek(zeros + offset), 0);
	CHECK(counter("pages.known") < counter("frames.total"));
}

static const struct test_case cases[] = {
	CASE(cold_pages_make_way),
	CASE(random_data_fills_swap),
	CASE(cold_pages_leave_first),
	CASE(the_store_shrinks),
	CASE(forked_pages_stay_apart),
	CASE(the_last_write_wins),
	CASE(matches_end_with_the_page),
	CASE(frames_add_up),
	CASE(reading_zeros_uses_no_memory),
	CASE(good_pages_lie_behind_bad),
	CASE(cold_pages_make_way_for_a_loop),
};

int main(int argc, char **argv)
{
	return run_cases(cases, LENGTH(cases), argc, argv);
}
