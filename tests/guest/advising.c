/* madvise, posix_fadvise and mincore, on a machine of 4 MiB.  Each piece of advice must show. */
#include "tests/guest/residence.h"

#define STRAY 8  /* faults that this program's own pages may add to a count */
#define WIDE  12 /* a read from a file's start stops where the inode's own pointers to blocks do */

enum { MADV_MERGEABLE = 12, MADV_UNMERGEABLE, MADV_HUGEPAGE, MADV_NOHUGEPAGE };
enum { MADV_COLLAPSE = 25, MADV_HWPOISON = 100, MADV_SOFT_OFFLINE };

static int advise_file(int file, uint32_t offset, uint32_t length, int advice)
{
	return SYSCALL(fadvise64_64, file, offset, 0, length, 0, advice);
}

static void asking_what_is_resident(void)
{
	char *memory = must_map(200 * PAGE_SIZE, MAP_PRIVATE), *before_gap = map_numbered(1, 1);
	char vector[201];

	poke(memory + 70 * PAGE_SIZE, 1);
	peek(memory + 199 * PAGE_SIZE);
	memset(vector, 7, sizeof vector);
	CHECK_EQUAL(SYSCALL(mincore, memory, 199 * PAGE_SIZE + 1, vector), 0);
	for (int i = 0; i < 200; i++)
		CHECK_EQUAL(vector[i], i == 70 || i == 199);
	CHECK_EQUAL(vector[200], 7);

	CHECK_EQUAL(SYSCALL(mincore, memory + 1, PAGE_SIZE, vector), -EINVAL);
	CHECK_EQUAL(SYSCALL(mincore, before_gap, 2 * PAGE_SIZE, vector), -ENOMEM);
	CHECK_EQUAL(SYSCALL(mincore, memory, -1, vector), -ENOMEM);
	CHECK_EQUAL(SYSCALL(mincore, KERNEL, PAGE_SIZE, vector), -ENOMEM);
	CHECK_EQUAL(SYSCALL(mincore, memory, PAGE_SIZE, NOWHERE), -EFAULT);
	CHECK_EQUAL(SYSCALL(mincore, memory, 0, NOWHERE), 0);
	CHECK_EQUAL(vector[0], 0);
}

static void out_and_in_again(void)
{
	for (uint32_t noise = NOISE_LITTLE; noise <= NOISE_ALL; noise += NOISE_ALL - NOISE_LITTLE) {
		struct set set = set_create(PAGES, noise);
		uint32_t written = counter("swap.pages_out");

		CHECK_EQUAL(advise(set.pages, SIZE, MADV_PAGEOUT), 0);
		CHECK_EQUAL(resident(set.pages, PAGES), 0);
		CHECK_EQUAL(advise(set.pages, SIZE, MADV_PAGEOUT), 0); /* on from the cache */
		CHECK(counter("swap.pages_out") >= written + PAGES);
		CHECK_EQUAL(advise(set.pages, SIZE, MADV_WILLNEED), 0);
		CHECK_EQUAL(resident(set.pages, PAGES), PAGES);
		set_verify(&set);
	}
}

static void a_dirty_file_is_paged_out(void)
{
	char *memory = map_file(cold_file(PAGES), PAGES, MAP_SHARED);

	faults_to_write(memory, PAGES);
	CHECK_EQUAL(advise(memory, SIZE, MADV_PAGEOUT), 0);
	CHECK_EQUAL(resident(memory, PAGES), 0);
	CHECK_EQUAL(peek(memory + SIZE - PAGE_SIZE), 1);
}

static void cold_pages_leave_first(void)
{
	struct set older = set_create(PAGES, NOISE_ALL), cold = set_create(PAGES, NOISE_ALL);

	CHECK_EQUAL(advise(cold.pages, SIZE, MADV_COLD), 0);
	CHECK_EQUAL(resident(cold.pages, PAGES), PAGES);
	while (resident(cold.pages, PAGES) > PAGES / 2)
		set_create(4, NOISE_ALL);
	CHECK(resident(older.pages, PAGES) > PAGES * 3 / 4);
	set_verify(&cold);
}

static void freed_pages_go_unless_written(void)
{
	struct set set = set_create(PAGES, NOISE_HALF);

	CHECK_EQUAL(advise(set.pages, SIZE, MADV_FREE), 0);
	set_verify(&set); /* there is no pressure yet */
	page_fill(&set.pages[1], set_stamp(&set, 1));
	crowd_out();
	set_verify_one(&set, 1);
	for (uint32_t i = 2; i < PAGES; i++)
		page_verify(&set.pages[i], ALL_ZEROS);

	CHECK_EQUAL(advise(must_map(SIZE, MAP_SHARED), SIZE, MADV_FREE), -EINVAL);
	CHECK_EQUAL(advise(map_file(cold_file(1), 1, MAP_PRIVATE), 1, MADV_FREE), -EINVAL);
}

static void a_child_frees_only_its_own(void)
{
	struct set set = set_create(PAGES, NOISE_HALF);

	CHECK_EQUAL(STATUS_OF(advise(set.pages, SIZE, MADV_FREE), crowd_out()), 0);
	set_verify(&set);
}

static void removing(void)
{
	char *shared = must_map(3 * PAGE_SIZE, MAP_SHARED), *middle = shared + PAGE_SIZE;
	int file = cold_file(1);
	char *mapped = map_file(file, 1, MAP_SHARED);

	memset(shared, 5, 3 * PAGE_SIZE);
	CHECK_EQUAL(STATUS_OF(CHECK_EQUAL(advise(middle, PAGE_SIZE, MADV_REMOVE), 0)), 0);
	CHECK_EQUAL(resident(shared, 3), 2);
	CHECK(is_zero(middle, PAGE_SIZE) && middle[-1] == 5 && middle[PAGE_SIZE] == 5);

	CHECK_EQUAL(advise(map_numbered(1, 0), PAGE_SIZE, MADV_REMOVE), -EINVAL);
	CHECK_EQUAL(advise(map_file(file, 1, MAP_PRIVATE), PAGE_SIZE, MADV_REMOVE), -EACCES);
	CHECK_EQUAL(advise(mapped, PAGE_SIZE, MADV_REMOVE), -EOPNOTSUPP);
	CHECK_EQUAL(peek(mapped), 1);
}

static bool child_sees_zero(const char *byte)
{
	return STATUS_OF(exit(peek(byte))) == 0;
}

static void what_a_child_gets(void)
{
	char *memory = map_numbered(4, 0), *absent = memory + PAGE_SIZE,
	     *wiped = absent + PAGE_SIZE;

	CHECK_EQUAL(advise(absent, PAGE_SIZE, MADV_DONTFORK), 0);
	CHECK_EQUAL(advise(wiped, PAGE_SIZE, MADV_WIPEONFORK), 0);
	CHECK_EQUAL(STATUS_OF(CHECK(!is_mapped(absent) && peek(wiped) == 0),
			      CHECK(peek(memory) == 1 && peek(wiped + PAGE_SIZE) == 4),
			      poke(wiped, 9), CHECK(child_sees_zero(wiped))),
		    0);
	CHECK(peek(absent) == 2 && peek(wiped) == 3);

	CHECK_EQUAL(advise(absent, PAGE_SIZE, MADV_DOFORK), 0);
	CHECK_EQUAL(advise(wiped, PAGE_SIZE, MADV_KEEPONFORK), 0);
	CHECK_EQUAL(STATUS_OF(CHECK(peek(absent) == 2 && peek(wiped) == 3)), 0);
	CHECK_EQUAL(advise(must_map(SIZE, MAP_SHARED), SIZE, MADV_WIPEONFORK), -EINVAL);
	CHECK_EQUAL(advise(map_file(cold_file(1), 1, MAP_PRIVATE), 1, MADV_WIPEONFORK), -EINVAL);
}

static void populating(void)
{
	char *memory = must_map(SIZE, MAP_PRIVATE);
	char *file = map_file(cold_file(PAGES), PAGES + 1, MAP_SHARED);

	CHECK(faults_to_write(map_at(NULL, PAGES, READ_WRITE, MAP_POPULATE), PAGES) < STRAY);
	CHECK_EQUAL(resident(map_at(NULL, 4, READ_WRITE, MAP_POPULATE | MAP_NONBLOCK), 4), 0);
	CHECK_EQUAL(resident(map_file(cold_file(4), 8, MAP_SHARED | MAP_POPULATE), 8), 4);

	CHECK_EQUAL(advise(memory, SIZE, MADV_POPULATE_WRITE), 0);
	CHECK(faults_to_write(memory, PAGES) < STRAY);
	CHECK_EQUAL(advise(file, SIZE, MADV_POPULATE_READ), 0);
	CHECK_EQUAL(resident(file, PAGES), PAGES);

	CHECK_EQUAL(advise(file, SIZE + 1, MADV_POPULATE_READ), -EFAULT);
	CHECK_EQUAL(advise(map_at(NULL, 1, PROT_NONE, 0), 1, MADV_POPULATE_READ), -EINVAL);
	CHECK_EQUAL(advise(map_at(NULL, 1, PROT_READ, 0), 1, MADV_POPULATE_WRITE), -EINVAL);
}

static uint32_t pages_read(void)
{
	return own_usage().ru_inblock / (PAGE_SIZE / 512);
}

/* The pages that a miss reads under this advice, after one far away has shut the window. */
static uint32_t window_of_mapping(int advice)
{
	char *memory = map_file(cold_file(PAGES), PAGES, MAP_SHARED);

	CHECK_EQUAL(advise(memory, SIZE, MADV_RANDOM), 0);
	peek(memory + SIZE - 1);
	CHECK_EQUAL(advise(memory, SIZE, advice), 0);

	uint32_t before = pages_read();

	peek(memory);
	return pages_read() - before;
}

static uint32_t window_of_read(int advice)
{
	int file = cold_file(PAGES);
	char byte;

	CHECK_EQUAL(advise_file(file, 0, 0, POSIX_FADV_RANDOM), 0);
	CHECK_EQUAL(pread(file, &byte, 1, SIZE - 1), 1);
	CHECK_EQUAL(advise_file(file, 0, 0, advice), 0);

	uint32_t before = pages_read();

	CHECK_EQUAL(pread(file, &byte, 1, 0), 1);
	return pages_read() - before;
}

static void reading_ahead(void)
{
	CHECK_EQUAL(window_of_mapping(MADV_RANDOM), 1);
	CHECK_EQUAL(window_of_read(POSIX_FADV_RANDOM), 1);
	CHECK(window_of_mapping(MADV_NORMAL) >= WIDE); /* while memory is plentiful */
	CHECK(window_of_read(POSIX_FADV_NORMAL) >= WIDE);

	CHECK_EQUAL(setting_change("cache.guess=off"), 0); /* which reads more than a window */
	set_create(counter("frames.free") - 2 * PAGES, NOISE_ALL); /* and now it is not */
	CHECK(window_of_mapping(MADV_NORMAL) < STRAY);
	CHECK(window_of_mapping(MADV_SEQUENTIAL) >= WIDE);
	CHECK(window_of_read(POSIX_FADV_SEQUENTIAL) >= WIDE);
	CHECK_EQUAL(setting_change("cache.guess=on"), 0);
}

static void the_pages_of_a_file(void)
{
	int file = cold_file(PAGES), pipe_ends[2];
	char *memory = map_file(file, PAGES, MAP_SHARED);

	CHECK_EQUAL(resident(memory, PAGES), 0);
	CHECK_EQUAL(advise_file(file, 0, 0, POSIX_FADV_WILLNEED), 0);
	CHECK_EQUAL(resident(memory, PAGES), PAGES);

	/* Pages that the range only touches stay, and so does one that is mapped. */
	peek(memory + 2 * PAGE_SIZE);
	CHECK_EQUAL(advise_file(file, 1, 5 * PAGE_SIZE, POSIX_FADV_DONTNEED), 0);
	CHECK_EQUAL(resident(memory, PAGES), PAGES - 3);
	CHECK_EQUAL(SYSCALL(readahead, file, PAGE_SIZE, 0, 4 * PAGE_SIZE), 0);
	CHECK_EQUAL(resident(memory, PAGES), PAGES);
	CHECK_EQUAL(peek(memory + 4 * PAGE_SIZE), 5);

	CHECK_EQUAL(SYSCALL(pipe, pipe_ends), 0);
	CHECK_EQUAL(advise_file(pipe_ends[0], 0, 0, POSIX_FADV_DONTNEED), -ESPIPE);
	CHECK_EQUAL(advise_file(-1, 0, 0, POSIX_FADV_DONTNEED), -EBADF);
	CHECK_EQUAL(advise_file(file, 0, 0, POSIX_FADV_NOREUSE + 1), -EINVAL);
	CHECK_EQUAL(SYSCALL(fadvise64_64, file, 0, 0, -1, -1, POSIX_FADV_DONTNEED), -EINVAL);
	CHECK_EQUAL(advise_file(file, 2 * SIZE, 0, POSIX_FADV_DONTNEED), 0);
	CHECK_EQUAL(SYSCALL(readahead, pipe_ends[0], 0, 0, 1), -EINVAL);
	CHECK_EQUAL(SYSCALL(readahead, pipe_ends[1], 0, 0, 1), -EBADF);
	CHECK_EQUAL(resident(memory, PAGES), PAGES);
}

static void features_that_we_lack(void)
{
	static const int lacking[] = { MADV_MERGEABLE,   MADV_UNMERGEABLE, MADV_HUGEPAGE,
				       MADV_NOHUGEPAGE,  MADV_COLLAPSE,    MADV_HWPOISON,
				       MADV_SOFT_OFFLINE };
	char *memory = map_numbered(1, 0);

	for (size_t i = 0; i < LENGTH(lacking); i++)
		CHECK_EQUAL(advise(memory, PAGE_SIZE, lacking[i]), -EINVAL);
	CHECK_EQUAL(advise(memory, PAGE_SIZE, MADV_DONTDUMP), 0);
	CHECK_EQUAL(advise(memory, PAGE_SIZE, MADV_DODUMP), 0);
	CHECK_EQUAL(peek(memory), 1);
}

static const struct test_case cases[] = {
	CASE(asking_what_is_resident),
	CASE(cold_pages_leave_first),
	CASE(out_and_in_again),
	CASE(a_dirty_file_is_paged_out),
	CASE(freed_pages_go_unless_written),
	CASE(a_child_frees_only_its_own),
	CASE(removing),
	CASE(what_a_child_gets),
	CASE(populating),
	CASE(reading_ahead),
	CASE(the_pages_of_a_file),
	CASE(features_that_we_lack),
};

int main(int argc, char **argv)
{
	return run_cases(cases, LENGTH(cases), argc, argv);
}
