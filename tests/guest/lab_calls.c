/* The cases of the lab `call`. */
#include "tests/guest/lab.h"

#define MADV_WILLNEED 3

static int faults_of(int who)
{
	struct rusage usage;

	CHECK_EQUAL(SYSCALL(getrusage, who, &usage), 0);
	return (int)usage.ru_minflt;
}

static int drop(char *start, size_t length)
{
	return SYSCALL(madvise, start, length, MADV_DONTNEED);
}

static void own_usage(void)
{
	int before = faults_of(RUSAGE_SELF);

	map_filled(PAGES, 1);
	CHECK(faults_of(RUSAGE_SELF) >= before + PAGES);
	CHECK(faults_of(RUSAGE_THREAD) >= before + PAGES);
	CHECK(faults_of(RUSAGE_SELF) <= before + PAGES + STRAY);
}

static void other_usage(void)
{
	struct rusage usage;

	CHECK_EQUAL(faults_of(RUSAGE_CHILDREN), 0);
	CHECK_EQUAL(STATUS_OF(map_filled(PAGES, 1)), 0);
	CHECK(faults_of(RUSAGE_CHILDREN) >= PAGES && faults_of(RUSAGE_SELF) < PAGES);
	CHECK_EQUAL(SYSCALL(getrusage, 2, &usage), -EINVAL);
	CHECK_EQUAL(SYSCALL(getrusage, -2, &usage), -EINVAL);
	CHECK_EQUAL(SYSCALL(getrusage, RUSAGE_SELF, NOWHERE), -EFAULT);
}

static void dropping(void)
{
	char *memory = map_filled(PAGES + 2, 1), *middle = memory + PAGE_SIZE;

	CHECK_EQUAL(SYSCALL(madvise, middle, PAGE_SIZE, MADV_WILLNEED), 0);
	CHECK(holds(middle, 1, 1));
	CHECK_GROWTH("pages.anonymous", -PAGES,
		     CHECK_EQUAL(drop(middle, PAGES * PAGE_SIZE - 1), 0));
	CHECK(holds(memory, 1, 1) && holds(middle + PAGES * PAGE_SIZE, 1, 1));
	CHECK(holds(middle, PAGES, 0));
}

static void crossing(void)
{
	char *memory = map_filled(5, 1);

	CHECK_EQUAL(SYSCALL(mprotect, memory + PAGE_SIZE, PAGE_SIZE, PROT_READ), 0);
	CHECK_EQUAL(drop(memory, 3 * PAGE_SIZE), 0);
	CHECK(holds(memory, 3, 0));

	CHECK_EQUAL(munmap(memory + 3 * PAGE_SIZE, PAGE_SIZE), 0);
	CHECK_EQUAL(drop(memory, 4 * PAGE_SIZE), -ENOMEM);
	CHECK(holds(memory + 4 * PAGE_SIZE, 1, 1));
	CHECK_EQUAL(drop(memory, 5 * PAGE_SIZE), -ENOMEM);
	CHECK(holds(memory + 4 * PAGE_SIZE, 1, 0));
}

static void bad_advice(void)
{
	char *memory = map_filled(1, 1);

	CHECK_EQUAL(drop(memory + 1, PAGE_SIZE), -EINVAL);
	CHECK_EQUAL(drop(memory, -2 * PAGE_SIZE), -EINVAL);
	CHECK_EQUAL(drop(memory, -1), -EINVAL);
	CHECK_EQUAL(drop(memory, 0), 0);
	CHECK_EQUAL(SYSCALL(madvise, memory, PAGE_SIZE, 7), -EINVAL);
	CHECK_EQUAL(SYSCALL(madvise, memory, PAGE_SIZE, 32 + MADV_DONTNEED), -EINVAL);
	CHECK(holds(memory, 1, 1));
}

static const struct test_case cases[] = {
	CASE(own_usage), CASE(other_usage), CASE(dropping), CASE(crossing), CASE(bad_advice),
};

int main(int argc, char **argv)
{
	return run_named_case(cases, LENGTH(cases), argc == 2 ? argv[1] : NULL);
}
