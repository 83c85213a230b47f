/* What a program sees of a failing disk.  tests/test_disk_errors.py arranges the failures. */
#include "tests/guest/cases.h"
#include "tests/guest/patterns.h"

#define BAD_PAGE 5 /* of /file, whose page N is full of the byte N */
#define PAGES    16

/* The child's pages go to swap first.  Once they are there, the host has its turn. */
static void lose_a_swapped_page(uint32_t noise)
{
	uint32_t memory = percent_of_memory(100);
	int child = must(fork(), "fork"), status;
	char go;

	if (!child) {
		struct set set = set_create(4 * memory, noise);

		kill(getpid(), SIGSTOP);
		set_verify(&set);
		exit(EXIT_SUCCESS);
	}
	CHECK_EQUAL(wait4(child, &status, WUNTRACED), child);

	struct set own = set_create(2 * memory, noise);

	print("ready\n");
	CHECK_EQUAL(read(STDIN, &go, 1), 1);
	kill(child, SIGCONT);
	CHECK_EQUAL(WTERMSIG(wait_for(child)), SIGBUS);
	set_verify(&own);
}

static void whole_pages(void)
{
	lose_a_swapped_page(NOISE_ALL);
}

static void packed_pages(void)
{
	lose_a_swapped_page(NOISE_HALF - 8);
}

static void a_file_cannot_be_read(void)
{
	int file = must(open("/file", O_RDONLY, 0), "/file");
	char *mapped = mmap(NULL, PAGES * PAGE_SIZE, PROT_READ, MAP_PRIVATE, file, 0), byte;

	for (int page = 0; page < PAGES; page++) {
		CHECK_EQUAL(pread(file, &byte, 1, page * PAGE_SIZE), page == BAD_PAGE ? -EIO : 1);
		CHECK_EQUAL(SIGNAL_OF(peek(mapped + page * PAGE_SIZE)),
			    page == BAD_PAGE ? SIGBUS : 0);
		CHECK(page == BAD_PAGE || byte == page);
	}
}

static void a_file_cannot_be_written(void)
{
	int file = must(open("/file", O_RDWR, 0), "/file");

	CHECK_EQUAL(SYSCALL(pwrite64, file, "x", 1, BAD_PAGE * PAGE_SIZE), 1);
	CHECK_EQUAL(SYSCALL(fsync, file), -EIO);

	/* The news must also keep, when it is reclaim that tried the write. */
	CHECK_EQUAL(SYSCALL(pwrite64, file, "y", 1, BAD_PAGE * PAGE_SIZE), 1);
	set_create(percent_of_memory(300), NOISE_ALL);
	CHECK_EQUAL(counter("disk.errors"), 2);
	CHECK_EQUAL(SYSCALL(fsync, file), -EIO);

	CHECK_EQUAL(SYSCALL(pwrite64, file, "z", 1, 0), 1);
	CHECK_EQUAL(SYSCALL(fsync, file), 0);
}

static void a_flush_fails(void)
{
	int file = must(open("/file", O_RDWR, 0), "/file");

	CHECK_EQUAL(write(file, "x", 1), 1);
	CHECK_EQUAL(SYSCALL(fsync, file), -EIO);
}

static const struct test_case cases[] = {
	CASE(whole_pages),           CASE(packed_pages),
	CASE(a_file_cannot_be_read), CASE(a_file_cannot_be_written),
	CASE(a_flush_fails),
};

int main(int argc, char **argv)
{
	return run_cases(cases, LENGTH(cases), argc, argv);
}
