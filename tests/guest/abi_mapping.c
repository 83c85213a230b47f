/* brk, mmap2 and madvise, and what fork makes of their memory. */
#include "tests/guest/cases.h"
#include "user/lib/random.h"

static char *brk(void *end)
{
	return (char *)SYSCALL(brk, end);
}

static char *aligned_break(void)
{
	return brk((char *)ROUND_UP((vaddr_t)brk(NULL), PAGE_SIZE));
}

static void brk_grows_and_shrinks(void)
{
	char *start = aligned_break();

	CHECK_EQUAL(brk(start + 3 * PAGE_SIZE + 5), start + 3 * PAGE_SIZE + 5);
	CHECK_EQUAL(brk(NULL), start + 3 * PAGE_SIZE + 5);
	CHECK(is_zero(start, 4 * PAGE_SIZE));
	memset(start, 7, 4 * PAGE_SIZE);
	CHECK_EQUAL(SIGNAL_OF(peek(start + 4 * PAGE_SIZE)), SIGSEGV);

	CHECK_EQUAL(brk(start + PAGE_SIZE), start + PAGE_SIZE);
	CHECK_EQUAL(SIGNAL_OF(peek(start + PAGE_SIZE)), SIGSEGV);
	CHECK_EQUAL(brk(start + 2 * PAGE_SIZE), start + 2 * PAGE_SIZE);
	CHECK(is_zero(start + PAGE_SIZE, PAGE_SIZE));
	CHECK_EQUAL(peek(start), 7);
}

static void brk_refuses_by_staying(void)
{
	char *start = aligned_break(), *obstacle = start + 8 * PAGE_SIZE;

	CHECK_EQUAL(brk((void *)NOWHERE), start);
	CHECK_EQUAL(brk((void *)KERNEL), start);
	CHECK_EQUAL(brk((void *)UINT32_MAX), start);
	CHECK_EQUAL(map_at(obstacle, 1, READ_WRITE, MAP_FIXED), obstacle);
	poke(obstacle, 9);
	CHECK_EQUAL(brk(obstacle + 2 * PAGE_SIZE), start);
	CHECK_EQUAL(peek(obstacle), 9);
}

static void brk_is_inherited(void)
{
	char *start = aligned_break();

	brk(start + PAGE_SIZE);
	poke(start, 1);
	CHECK_EQUAL(STATUS_OF(CHECK_EQUAL(brk(NULL), start + PAGE_SIZE);
			      CHECK_EQUAL(peek(start), 1); brk(start)),
		    0);
	CHECK_EQUAL(peek(start), 1);
}

static void lengths_are_checked(void)
{
	int flags = MAP_PRIVATE | MAP_ANONYMOUS;

	CHECK_EQUAL(mmap(NULL, 0, READ_WRITE, flags, -1, 0), -EINVAL);
	CHECK_EQUAL(mmap(NULL, UINT32_MAX, READ_WRITE, flags, -1, 0), -ENOMEM);
	CHECK_EQUAL(mmap(NULL, 0xfffff000, READ_WRITE, flags, -1, 0), -ENOMEM);
	CHECK_EQUAL(mmap(NULL, 0xc0000000, READ_WRITE, flags, -1, 0), -ENOMEM);

	char *small = mmap(NULL, 1, READ_WRITE, flags, -1, 0);
	CHECK_EQUAL((vaddr_t)small % PAGE_SIZE, 0);
	CHECK(is_zero(small, PAGE_SIZE));
}

static void flags_and_addresses_are_checked(void)
{
	CHECK_EQUAL(mmap(NULL, PAGE_SIZE, READ_WRITE, MAP_ANONYMOUS, -1, 0), -EINVAL);
	CHECK_EQUAL(mmap(NULL, PAGE_SIZE, PROT_READ, MAP_PRIVATE, 99, 0), -EBADF);
	CHECK_EQUAL(map_at((void *)0x30000001, 1, READ_WRITE, MAP_FIXED), -EINVAL);
	CHECK_EQUAL(map_at((void *)KERNEL, 1, READ_WRITE, MAP_FIXED), -ENOMEM);
	CHECK_EQUAL(map_at((void *)0xbffff000, 2, READ_WRITE, MAP_FIXED), -ENOMEM);
	CHECK_EQUAL(map_at((void *)0xfffff000, 2, READ_WRITE, MAP_FIXED), -ENOMEM);
}

static void a_gigabyte_costs_only_what_is_touched(void)
{
	char *memory = must_map(KIB * MIB, MAP_PRIVATE);

	for (size_t i = 0; i < 64; i++)
		poke(memory + i * 16 * MIB, (char)i);
	for (size_t i = 0; i < 64; i++)
		CHECK_EQUAL(peek(memory + i * 16 * MIB), i);
	CHECK_EQUAL(munmap(memory, KIB * MIB), 0);
}

static void hints_are_taken_if_free(void)
{
	char *hint = (char *)0x30000000;

	CHECK_EQUAL(map_at(hint, 2, READ_WRITE, 0), hint);
	poke(hint, 5);

	char *elsewhere = map_at(hint - PAGE_SIZE, 2, READ_WRITE, 0);
	CHECK(elsewhere + 2 * PAGE_SIZE <= hint || elsewhere >= hint + 2 * PAGE_SIZE);
	CHECK(is_zero(elsewhere, 2 * PAGE_SIZE));
	CHECK_EQUAL(peek(hint), 5);
	CHECK((vaddr_t)map_at((void *)KERNEL, 1, READ_WRITE, 0) < 0xc0000000);
}

static void fixed_replaces_just_its_range(void)
{
	char *memory = map_numbered(4, 0);

	CHECK_EQUAL(map_at(memory + PAGE_SIZE, 2, READ_WRITE, MAP_FIXED), memory + PAGE_SIZE);
	CHECK(is_zero(memory + PAGE_SIZE, 2 * PAGE_SIZE));
	CHECK_EQUAL(peek(memory), 1);
	CHECK_EQUAL(peek(memory + 3 * PAGE_SIZE), 4);
}

static void noreplace_refuses_any_overlap(void)
{
	char *memory = map_numbered(2, 2), *after = memory + 2 * PAGE_SIZE;

	CHECK_EQUAL(map_at(after - PAGE_SIZE, 2, READ_WRITE, MAP_FIXED_NOREPLACE), -EEXIST);
	CHECK_EQUAL(peek(after - PAGE_SIZE), 2);
	CHECK_EQUAL(map_at(after, 2, READ_WRITE, MAP_FIXED_NOREPLACE), after);
}

static void fresh_pages_are_zero(void)
{
	static char bss[5 * PAGE_SIZE];

	CHECK(is_zero(bss, sizeof bss));
	for (int round = 0; round < 4; round++) {
		char *memory = must_map(MIB, round % 2 ? MAP_SHARED : MAP_PRIVATE);

		for (size_t i = 0; i < MIB; i += 2 * PAGE_SIZE)
			poke(memory + i, 0); /* half arrive by a write fault, half by a read */
		CHECK(is_zero(memory, MIB));
		memset(memory, 0xa5, MIB);
		CHECK_EQUAL(munmap(memory, MIB), 0);
	}
}

static void shared_memory_is_shared_across_fork(void)
{
	char *memory = must_map(3 * PAGE_SIZE, MAP_SHARED);

	poke(memory, 1);
	peek(memory + PAGE_SIZE); /* so one page was written, one read, and one never touched */
	CHECK_EQUAL(STATUS_OF(CHECK_EQUAL(peek(memory), 1); memset(memory, 2, 3 * PAGE_SIZE)), 0);
	for (size_t i = 0; i < 3; i++)
		CHECK_EQUAL(peek(memory + i * PAGE_SIZE), 2);
}

#define TREE_PAGES 32

/* Each process scribbles before and after its children do, and must see only its own writes. */
static void scribble_and_fork(char *memory, char *model, int depth, struct random *random)
{
	for (int child = 0; child < 3; child++) {
		for (int i = 0; i < TREE_PAGES / 4; i++) {
			size_t page = random_below(random, TREE_PAGES);

			memory[page * PAGE_SIZE] = model[page] = (char)random_next(random);
		}

		int pid = depth ? must(fork(), "fork") : -1;
		if (pid == 0) {
			random->counter += depth;
			scribble_and_fork(memory, model, depth - 1, random);
			exit(EXIT_SUCCESS);
		}
		memory[child * PAGE_SIZE] = ++model[child];
		if (pid > 0)
			CHECK_EQUAL(wait_for(pid), 0);
		for (size_t page = 0; page < TREE_PAGES; page++)
			CHECK_EQUAL(peek(memory + page * PAGE_SIZE), model[page]);
	}
}

static void private_memory_is_copied_on_write(void)
{
	char model[TREE_PAGES] = { 0 }, *memory = map_numbered(1, 0);

	CHECK_EQUAL(STATUS_OF(poke(memory, 2)), 0);
	CHECK_EQUAL(peek(memory), 1);
	scribble_and_fork(must_map(TREE_PAGES * PAGE_SIZE, MAP_PRIVATE), model, 3,
			  &(struct random){ 1 });
}

static void the_kernel_too_copies_before_it_writes(void)
{
	char *memory = map_numbered(1, 0);

	CHECK_EQUAL(STATUS_OF(CHECK_EQUAL(SYSCALL(clock_gettime, CLOCK_REALTIME, memory + 4), 0);
			      CHECK(!is_zero(memory + 4, 4))),
		    0);
	CHECK(is_zero(memory + 1, PAGE_SIZE - 1));
}

static void dontneed_zeroes_private_memory(void)
{
	char *memory = map_numbered(3, 1), *middle = memory + PAGE_SIZE;

	CHECK_EQUAL(
		STATUS_OF(SYSCALL(madvise, middle, 1, MADV_DONTNEED); CHECK_EQUAL(peek(middle), 0)),
		0);
	CHECK_EQUAL(peek(middle), 2);
	CHECK_EQUAL(SYSCALL(madvise, middle, PAGE_SIZE, MADV_DONTNEED), 0);
	CHECK(is_zero(middle, PAGE_SIZE));
	CHECK_EQUAL(peek(memory), 1);
	CHECK_EQUAL(peek(middle + PAGE_SIZE), 3);

	CHECK_EQUAL(SYSCALL(madvise, memory, 0, MADV_DONTNEED), 0);
	CHECK_EQUAL(SYSCALL(madvise, memory + 1, PAGE_SIZE, MADV_DONTNEED), -EINVAL);
	CHECK_EQUAL(SYSCALL(madvise, memory, PAGE_SIZE, 9999), -EINVAL);
	CHECK_EQUAL(peek(memory), 1);
	CHECK_EQUAL(SYSCALL(madvise, memory, 4 * PAGE_SIZE, MADV_DONTNEED), -ENOMEM);
}

static void dontneed_keeps_shared_memory(void)
{
	char *memory = must_map(PAGE_SIZE, MAP_SHARED);

	poke(memory, 6);
	CHECK_EQUAL(SYSCALL(madvise, memory, PAGE_SIZE, MADV_DONTNEED), 0);
	CHECK_EQUAL(peek(memory), 6);
}

static void dontneed_brings_back_the_program_file(void)
{
	static char data[PAGE_SIZE] ALIGNED(PAGE_SIZE) = { 8 };

	poke(data, 9);
	CHECK_EQUAL(SYSCALL(madvise, data, PAGE_SIZE, MADV_DONTNEED), 0);
	CHECK_EQUAL(peek(data), 8);
}

int main(int argc, char **argv)
{
	static const struct test_case cases[] = {
		CASE(brk_grows_and_shrinks),
		CASE(brk_refuses_by_staying),
		CASE(brk_is_inherited),
		CASE(lengths_are_checked),
		CASE(flags_and_addresses_are_checked),
		CASE(a_gigabyte_costs_only_what_is_touched),
		CASE(hints_are_taken_if_free),
		CASE(fixed_replaces_just_its_range),
		CASE(noreplace_refuses_any_overlap),
		CASE(fresh_pages_are_zero),
		CASE(shared_memory_is_shared_across_fork),
		CASE(private_memory_is_copied_on_write),
		CASE(the_kernel_too_copies_before_it_writes),
		CASE(dontneed_zeroes_private_memory),
		CASE(dontneed_keeps_shared_memory),
		CASE(dontneed_brings_back_the_program_file),
	};

	return run_cases(cases, LENGTH(cases), argc, argv);
}
