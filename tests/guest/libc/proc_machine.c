/* The machine's figures in /proc, and /proc/sys/vm.  It needs 8 MiB of RAM, and swap. */
#include "tests/guest/libc/proc.h"

#include <sys/stat.h>
#include <sys/sysinfo.h>

#define DROP_CACHES "/proc/sys/vm/drop_caches"
#define SWAPPINESS  "/proc/sys/vm/swappiness"
#define MIN_FREE    "/proc/sys/vm/min_free_kbytes"
#define SLACK       100 /* KiB that the act of looking may move */

#define CHECK_NEAR(value, expected) CHECK_WITHIN(value, (expected)-SLACK, (expected) + SLACK)

/* The numbers after a word of a file count from 0. */
static long long column(const char *path, const char *word, int index)
{
	char *at = strstr(contents_of(path), word);
	long long value = 0;

	CHECK(at);
	at += strlen(word);
	for (int i = 0; i <= index; i++)
		value = strtoll(at, &at, 10);
	return value;
}

static void check_that_meminfo_adds_up(void)
{
	const char *text = contents_of("/proc/meminfo");

	CHECK_EQUAL(figure_in(text, "Active:") + figure_in(text, "Inactive:") +
			    figure_in(text, "Unevictable:"),
		    figure_in(text, "Buffers:") + figure_in(text, "Cached:") +
			    figure_in(text, "AnonPages:"));
}

static void each_kind_of_page_has_its_line(void)
{
	long long anonymous = MEMINFO("AnonPages"), cached = MEMINFO("Cached");
	long long mapped = MEMINFO("Mapped"), committed = MEMINFO("Committed_AS");
	struct sysinfo info;

	fill(map_apart(100 * MIB, MAP_PRIVATE, -1), MIB, 1);
	fill(map_apart(2 * MIB, MAP_SHARED, -1), MIB / 2, 1);
	CHECK_NEAR(MEMINFO("AnonPages") - anonymous, 1024);
	CHECK_NEAR(MEMINFO("Cached") - cached, 512);
	CHECK_NEAR(MEMINFO("Mapped") - mapped, 512);
	CHECK_EQUAL(MEMINFO("Committed_AS") - committed, 102 * 1024);
	CHECK_EQUAL(MEMINFO("Shmem"), 512);
	CHECK_EQUAL(VMSTAT("nr_shmem"), MIB / 2);
	CHECK_EQUAL(sysinfo(&info), 0);
	CHECK_EQUAL(info.sharedram * info.mem_unit, 512 * 1024);
	check_that_meminfo_adds_up();
}

/* In KiB.  A disk also reads neighbouring blocks, which may never be wanted. */
static long long read_for_files(void)
{
	long long unwanted = COUNTER("neighbours.pages") - COUNTER("neighbours.hits");

	return VMSTAT("pgpgin") - unwanted * PAGE_KIB;
}

static void drop_caches_takes_only_clean_pages(void)
{
	static char page[PAGE];
	int file = make_file("/tmp/cached", MIB, 100);
	long long written = column("/proc/diskstats", "hda", 6);

	CHECK_NEAR(MEMINFO("Dirty"), 1024);
	CHECK_EQUAL(write_to(DROP_CACHES, "3\n"), 0);
	CHECK_NEAR(MEMINFO("Dirty"), 1024);
	sync();
	CHECK_EQUAL(MEMINFO("Dirty"), 0);
	CHECK_NEAR((column("/proc/diskstats", "hda", 6) - written) / 2, 1024);

	long long cached = MEMINFO("Cached"), read_in = read_for_files();

	CHECK_EQUAL(write_to(DROP_CACHES, "0"), EINVAL);
	CHECK_EQUAL(write_to(DROP_CACHES, "5"), EINVAL);
	CHECK_EQUAL(write_to(DROP_CACHES, "1\nall\n"), EINVAL);
	CHECK_EQUAL(write_to(DROP_CACHES, "2"), 0);
	CHECK_WITHIN(MEMINFO("Cached"), cached, cached + 4 * SLACK);
	CHECK(MEMINFO("Buffers") > 0);
	CHECK_EQUAL(write_to(DROP_CACHES, "1"), 0);
	CHECK_EQUAL(MEMINFO("Buffers"), 0);
	CHECK_WITHIN(MEMINFO("Cached"), 0, cached - 1024 + SLACK);
	for (off_t i = 0; i < MIB; i++)
		CHECK_EQUAL(pread(file, page, PAGE, i * PAGE), PAGE);
	CHECK_WITHIN(read_for_files() - read_in, 1024, 1024 + 4 * SLACK);
	CHECK_EQUAL(unlink("/tmp/cached"), 0);
}

static void drop_caches_forgets_names(void)
{
	char path[32];

	for (int i = 0; i < 100; i++) {
		snprintf(path, sizeof path, "/tmp/name%d", i);
		close(make_file(path, 0, 0));
	}

	long long objects = column("/proc/slabinfo", "\nobject ", 0);

	CHECK_EQUAL(write_to(DROP_CACHES, "2"), 0);
	CHECK(column("/proc/slabinfo", "\nobject ", 0) <= objects - 100);
	CHECK_EQUAL(access(path, F_OK), 0);
}

static void clean_files_are_available_even_compressed(void)
{
	static char page[PAGE];
	long long before = MEMINFO("MemAvailable");
	int file = make_file("/tmp/large", 8 * MIB, 40);

	sync();
	for (off_t i = 0; i < 16 * MIB; i++)
		CHECK_EQUAL(pread(file, page, PAGE, random() % (8 * MIB) * PAGE), PAGE);
	CHECK(MEMINFO("Zswap") > before / 4);
	CHECK_WITHIN(MEMINFO("MemAvailable"), before * 9 / 10, before * 11 / 10);
	check_that_meminfo_adds_up();

	/* And a program's own pages are not. */
	fill(map_apart(3 * MIB, MAP_PRIVATE, -1), 3 * MIB, 100);
	CHECK_WITHIN(before - MEMINFO("MemAvailable"), 1024, 4 * 1024);
	CHECK_EQUAL(unlink("/tmp/large"), 0);
}

/* With memory short, reading one figure could send a batch of pages to swap before the next. */
static void make_room_for_looking(void)
{
	char *spare = map_apart(MIB, MAP_PRIVATE, -1);

	fill(spare, MIB, 25);
	CHECK_EQUAL(munmap(spare, MIB * PAGE), 0);
	sync(); /* waits its turn for the disks, behind any write to swap */
}

static void paging_is_counted_as_it_reaches_the_disk(void)
{
	const size_t pages = 32 * MIB;
	char *area = map_apart(pages, MAP_PRIVATE, -1);

	sync();

	long long out = VMSTAT("pgpgout"), freed = VMSTAT("pgfree");
	long long stolen = VMSTAT("pgsteal_kswapd") + VMSTAT("pgsteal_direct");

	fill(area, pages, 25); /* three fit in a slot */
	make_room_for_looking();

	long long in_swap = MEMINFO("SwapTotal") - MEMINFO("SwapFree");

	CHECK(VMSTAT("pswpout") * PAGE_KIB > 2 * in_swap); /* they are packed */
	CHECK_WITHIN(VMSTAT("pgpgout") - out, in_swap - SLACK, in_swap * 11 / 10);
	CHECK_NEAR(column("/proc/diskstats", "hdb", 6) / 2, COUNTER("swap.blocks_out") * PAGE_KIB);
	stolen = VMSTAT("pgsteal_kswapd") + VMSTAT("pgsteal_direct") - stolen;
	CHECK_WITHIN(stolen, 24 * MIB, 36 * MIB);
	CHECK(VMSTAT("pgscan_kswapd") >= VMSTAT("pgsteal_kswapd"));
	CHECK(VMSTAT("pgscan_direct") >= VMSTAT("pgsteal_direct"));
	CHECK(VMSTAT("pgfree") - freed >= 24 * MIB);

	/* Every page is in one place, and smaps and status agree on which. */
	const char *text = smaps_of(area);
	long long compressed = figure_in(text, "Compressed:"), swapped = figure_in(text, "Swap:");

	CHECK(compressed > 0 && swapped > 0);
	CHECK_EQUAL(figure_in(text, "Rss:") + compressed + swapped, pages * PAGE_KIB);
	CHECK_NEAR(STATUS("VmCompressed"), figure("/proc/self/smaps_rollup", "Compressed:"));
	CHECK_NEAR(STATUS("VmSwap"), swapped);
	check_that_meminfo_adds_up();
}

static void the_allocators_agree_with_meminfo(void)
{
	long long free = 0;

	for (int order = 0; order < 11; order++)
		free += column("/proc/buddyinfo", "Normal", order) << order;
	CHECK_NEAR(free * PAGE_KIB, MEMINFO("MemFree"));

	long long areas = column("/proc/slabinfo", "\narea ", 0);
	long long slabs = MEMINFO("Slab");

	for (int i = 0; i < 500; i++)
		map_apart(1, MAP_PRIVATE, -1);
	CHECK_WITHIN(column("/proc/slabinfo", "\narea ", 0) - areas, 1000, 1500);
	CHECK_WITHIN(MEMINFO("Slab") - slabs, column("/proc/slabinfo", "\narea ", 2) * 900 / 1024,
		     300);
}

static void the_sysctls_are_the_settings(void)
{
	static const char *const bad[] = {
		"201", "-1", "much", "6o", "\n", "99999999999", "1\n2\n"
	};

	CHECK_EQUAL(figure(SWAPPINESS, ""), 100);
	CHECK_EQUAL(write_to(SWAPPINESS, "60\n"), 0);
	for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
		CHECK_EQUAL(write_to(SWAPPINESS, bad[i]), EINVAL);
	CHECK_EQUAL(figure("/proc/bellows/settings", "reclaim.swappiness="), 60);
	CHECK_EQUAL(write_to("/proc/bellows/settings", "reclaim.swappiness=100"), 0);
	CHECK_EQUAL(figure(SWAPPINESS, ""), 100);

	CHECK_WITHIN(figure(MIN_FREE, ""), 128, 160);
	CHECK_EQUAL(write_to(MIN_FREE, "512"), 0);
	CHECK_EQUAL(write_to(MIN_FREE, "4"), EINVAL);
	CHECK_EQUAL(write_to(MIN_FREE, "8000"), EINVAL);
	CHECK_EQUAL(write_to(MIN_FREE, "256K"), EINVAL);
	CHECK_EQUAL(figure(MIN_FREE, ""), 512);
	CHECK(strstr(contents_of("/proc/bellows/settings"), "reclaim.min_free=512K\n"));
	CHECK_EQUAL(write_to("/proc/sys/kernel/ostype", "Other"), EACCES);
}

int main(void)
{
	RUN(each_kind_of_page_has_its_line);
	RUN(the_allocators_agree_with_meminfo);
	RUN(drop_caches_takes_only_clean_pages);
	RUN(drop_caches_forgets_names);
	RUN(clean_files_are_available_even_compressed);
	RUN(paging_is_counted_as_it_reaches_the_disk);
	RUN(the_sysctls_are_the_settings);
	return failures;
}
