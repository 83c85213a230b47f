/* munmap, mprotect and mremap: the calls that split, merge and move areas. */
#include "tests/guest/cases.h"
#include "user/lib/random.h"

#define MANY_PAGES 4000

static int protect(char *memory, size_t pages, int protection)
{
	return SYSCALL(mprotect, memory, pages * PAGE_SIZE, protection);
}

static char *remap(char *memory, size_t pages, size_t new_pages, int flags, char *target)
{
	return (char *)SYSCALL(mremap, memory, pages * PAGE_SIZE, new_pages * PAGE_SIZE, flags,
			       target);
}

static void check_numbered(const char *memory, size_t pages, size_t first)
{
	for (size_t i = 0; i < pages; i++)
		CHECK_EQUAL(peek(memory + i * PAGE_SIZE), (char)(first + i));
}

static void munmap_cuts_the_middle_and_the_ends(void)
{
	char *memory = map_numbered(5, 0);

	for (size_t i = 0; i < 5; i += 2) {
		CHECK_EQUAL(munmap(memory + (i + 2) % 6 * PAGE_SIZE, 1), 0);
		CHECK_EQUAL(SIGNAL_OF(peek(memory + (i + 2) % 6 * PAGE_SIZE)), SIGSEGV);
	}
	check_numbered(memory + PAGE_SIZE, 1, 2);
	check_numbered(memory + 3 * PAGE_SIZE, 1, 4);
	CHECK_EQUAL(munmap(memory, 5 * PAGE_SIZE), 0);
	CHECK_EQUAL(munmap(memory, 5 * PAGE_SIZE), 0);
	CHECK(!is_mapped(memory + PAGE_SIZE) && !is_mapped(memory + 3 * PAGE_SIZE));
}

static void munmap_checks_its_range(void)
{
	char *memory = map_numbered(1, 0);

	CHECK_EQUAL(munmap(memory + 1, PAGE_SIZE), -EINVAL);
	CHECK_EQUAL(munmap(memory, 0), -EINVAL);
	CHECK_EQUAL(munmap(memory, UINT32_MAX), -EINVAL);
	CHECK_EQUAL(munmap(memory, 0x80000000), -EINVAL);
	CHECK_EQUAL(munmap((void *)KERNEL, PAGE_SIZE), -EINVAL);
	check_numbered(memory, 1, 1);
}

static void mprotect_takes_and_gives_back(void)
{
	char *memory = map_numbered(3, 0), *middle = memory + PAGE_SIZE;

	CHECK_EQUAL(SIGNAL_OF(poke(middle, 2); protect(middle, 1, PROT_READ); poke(middle, 2)),
		    SIGSEGV);
	CHECK_EQUAL(SIGNAL_OF(peek(middle); protect(middle, 1, PROT_NONE); peek(middle)), SIGSEGV);
	CHECK_EQUAL(protect(middle, 1, PROT_NONE), 0);
	CHECK_EQUAL(SIGNAL_OF(peek(middle)), SIGSEGV);
	poke(middle - 1, 1);
	poke(middle + PAGE_SIZE, 3);
	CHECK_EQUAL(protect(memory, 3, READ_WRITE), 0);
	poke(middle + 1, 1);
	check_numbered(memory, 3, 1);
}

static void mprotect_does_not_undo_copy_on_write(void)
{
	char *memory = map_numbered(1, 0);

	CHECK_EQUAL(protect(memory, 1, PROT_READ), 0);
	CHECK_EQUAL(STATUS_OF(peek(memory); protect(memory, 1, READ_WRITE); poke(memory, 9)), 0);
	check_numbered(memory, 1, 1);
}

static void mprotect_checks_its_range(void)
{
	char *memory = map_numbered(2, 1);

	CHECK_EQUAL(protect(memory + 1, 1, PROT_READ), -EINVAL);
	CHECK_EQUAL(protect(memory, 1, 0x100), -EINVAL);
	CHECK_EQUAL(protect(memory, 0, PROT_NONE), 0);
	CHECK_EQUAL(protect(memory, 3, READ_WRITE), -ENOMEM);
	CHECK_EQUAL(protect(memory, 0xfffff, READ_WRITE), -ENOMEM);
	CHECK_EQUAL(protect((char *)KERNEL, 1, READ_WRITE), -ENOMEM);
	poke(memory, 1);
}

/* mremap() takes only a range that lies in one area, so it tells whether areas have merged. */
static void thousands_of_areas_split_and_merge(void)
{
	char *memory = map_numbered(MANY_PAGES, 1);

	for (size_t i = 1; i < MANY_PAGES; i += 2)
		CHECK_EQUAL(protect(memory + i * PAGE_SIZE, 1, PROT_READ), 0);
	CHECK_EQUAL(remap(memory, MANY_PAGES, MANY_PAGES + 1, 0, NULL), -EFAULT);
	CHECK_EQUAL(SIGNAL_OF(poke(memory + 2001 * PAGE_SIZE, 0)), SIGSEGV);
	CHECK_EQUAL(STATUS_OF(poke(memory + 2000 * PAGE_SIZE, 0)), 0);
	for (size_t i = 1; i < MANY_PAGES; i += 2)
		CHECK_EQUAL(protect(memory + i * PAGE_SIZE, 1, READ_WRITE), 0);
	CHECK_EQUAL(remap(memory, MANY_PAGES, MANY_PAGES + 1, 0, NULL), memory);
	check_numbered(memory, MANY_PAGES, 1);

	for (size_t i = 1; i < MANY_PAGES; i += 2)
		CHECK_EQUAL(munmap(memory + i * PAGE_SIZE, PAGE_SIZE), 0);
	for (size_t i = 0; i < MANY_PAGES; i++)
		CHECK_EQUAL(is_mapped(memory + i * PAGE_SIZE), i % 2 == 0);
}

#define MODEL_PAGES 48
#define UNMAPPED    (-1)

struct model_page {
	int protection;
	char value;
};

static void change_at_random(char *memory, struct model_page *model, struct random *random)
{
	static const int protections[] = { PROT_NONE, PROT_READ, READ_WRITE, READ_WRITE };
	size_t first = random_below(random, MODEL_PAGES);
	size_t count = 1 + random_below(random, MIN(8, MODEL_PAGES - first));
	int protection = protections[random_below(random, LENGTH(protections))];
	char *start = memory + first * PAGE_SIZE;
	enum { MAP, UNMAP, PROTECT, CHOICES } choice = random_below(random, CHOICES);

	for (size_t i = first; i < first + count; i++)
		if (choice == PROTECT && model[i].protection == UNMAPPED)
			choice = MAP;
	if (choice == MAP)
		CHECK_EQUAL(map_at(start, count, protection, MAP_FIXED), start);
	else if (choice == UNMAP)
		CHECK_EQUAL(munmap(start, count * PAGE_SIZE), 0);
	else
		CHECK_EQUAL(protect(start, count, protection), 0);
	for (size_t i = first; i < first + count; i++) {
		model[i].protection = choice == UNMAP ? UNMAPPED : protection;
		model[i].value = choice == PROTECT ? model[i].value : 0;
	}
}

static void check_against_model(char *page, struct model_page *model)
{
	bool writable = model->protection == READ_WRITE;

	CHECK_EQUAL(is_mapped(page), model->protection != UNMAPPED);
	CHECK_EQUAL(SYSCALL(uname, page + 1), writable ? 0 : -EFAULT);
	if (writable || model->protection == PROT_READ)
		CHECK_EQUAL(peek(page), model->value);
	if (writable)
		poke(page, ++model->value);
}

static void random_changes_match_a_model(void)
{
	char *memory = map_at(NULL, MODEL_PAGES, PROT_NONE, 0);
	struct model_page model[MODEL_PAGES] = { 0 };
	struct random random = { 1 };

	for (int step = 0; step < 1000; step++) {
		change_at_random(memory, model, &random);
		for (int i = 0; i < 6; i++) {
			size_t page = random_below(&random, MODEL_PAGES);

			check_against_model(memory + page * PAGE_SIZE, &model[page]);
		}
	}
}

static void mremap_resizes_in_place(void)
{
	char *memory = map_numbered(4, 4);

	CHECK_EQUAL(remap(memory, 4, 4, 0, NULL), memory);
	CHECK_EQUAL(remap(memory, 4, 2, 0, NULL), memory);
	CHECK(!is_mapped(memory + 2 * PAGE_SIZE));
	CHECK_EQUAL(remap(memory, 2, 8, 0, NULL), memory);
	check_numbered(memory, 2, 1);
	CHECK(is_zero(memory + 2 * PAGE_SIZE, 6 * PAGE_SIZE));
}

static void mremap_moves_only_if_allowed(void)
{
	char *memory = map_numbered(4, 0), *middle = memory + PAGE_SIZE;

	CHECK_EQUAL(remap(middle, 2, 5, 0, NULL), -ENOMEM);

	char *moved = remap(middle, 2, 5, MREMAP_MAYMOVE, NULL);
	CHECK(!is_error((int)moved) && !is_mapped(middle) && !is_mapped(middle + PAGE_SIZE));
	check_numbered(moved, 2, 2);
	CHECK(is_zero(moved + 2 * PAGE_SIZE, 3 * PAGE_SIZE));
	memset(moved, 0xff, 5 * PAGE_SIZE); /* none of which may reach the pages left behind */
	check_numbered(memory, 1, 1);
	check_numbered(memory + 3 * PAGE_SIZE, 1, 4);

	CHECK_EQUAL(remap(memory, 1, 3, 0, NULL), memory);
	CHECK(is_zero(middle, 2 * PAGE_SIZE));
	munmap(memory, 4 * PAGE_SIZE);
	CHECK_EQUAL(peek(moved), -1);
}

static void mremap_fixed_replaces_its_target(void)
{
	char *memory = map_numbered(3, 0), *target = map_numbered(5, 0);
	int flags = MREMAP_MAYMOVE | MREMAP_FIXED;

	CHECK_EQUAL(protect(memory, 3, PROT_READ), 0);
	CHECK_EQUAL(remap(memory, 3, 2, flags, target + PAGE_SIZE), target + PAGE_SIZE);
	CHECK(!is_mapped(memory) && !is_mapped(memory + 2 * PAGE_SIZE));
	check_numbered(target + PAGE_SIZE, 2, 1);
	check_numbered(target + 3 * PAGE_SIZE, 2, 4);
	CHECK_EQUAL(SIGNAL_OF(poke(target + PAGE_SIZE, 0)), SIGSEGV);
}

static void mremap_keeps_sharing_as_it_was(void)
{
	char *shared = must_map(2 * PAGE_SIZE, MAP_SHARED), *private = map_numbered(2, 0);
	char *alias = remap(shared, 0, 2, MREMAP_MAYMOVE, NULL);

	CHECK(!is_error((int)alias) && alias != shared);
	poke(alias + PAGE_SIZE, 5);
	CHECK_EQUAL(peek(shared + PAGE_SIZE), 5);

	char *target = (char *)0x30000000;
	int flags = MREMAP_MAYMOVE | MREMAP_FIXED;
	CHECK_EQUAL(STATUS_OF(poke(remap(shared, 2, 2, flags, target), 7);
			      poke(remap(private, 2, 3, flags, target), 8)),
		    0);
	CHECK_EQUAL(peek(shared), 7);
	check_numbered(private, 2, 1);
}

static void mremap_checks_its_arguments(void)
{
	char *memory = map_numbered(2, 2);
	int flags = MREMAP_MAYMOVE | MREMAP_FIXED;

	CHECK_EQUAL(remap(memory + 1, 1, 2, MREMAP_MAYMOVE, NULL), -EINVAL);
	CHECK_EQUAL(remap(memory, 2, 0, MREMAP_MAYMOVE, NULL), -EINVAL);
	CHECK_EQUAL(remap(memory, 0, 2, MREMAP_MAYMOVE, NULL), -EINVAL);
	CHECK_EQUAL(remap(memory, 2, 3, 0x80, NULL), -EINVAL);
	CHECK_EQUAL(remap(memory, 2, 2, MREMAP_FIXED, (char *)0x30000000), -EINVAL);
	CHECK_EQUAL(remap(memory, 2, 2, flags, (char *)0x30000001), -EINVAL);
	CHECK_EQUAL(remap(memory, 2, 2, flags, memory + PAGE_SIZE), -EINVAL);
	CHECK_EQUAL(remap(memory, 2, 2, flags, (char *)KERNEL), -EINVAL);
	CHECK_EQUAL(remap(memory, 3, 4, MREMAP_MAYMOVE, NULL), -EFAULT);
	CHECK_EQUAL(remap(memory + 2 * PAGE_SIZE, 1, 2, MREMAP_MAYMOVE, NULL), -EFAULT);
	CHECK_EQUAL(remap(memory, 2, 0xbf000, MREMAP_MAYMOVE, NULL), -ENOMEM);
	check_numbered(memory, 2, 1);
}

int main(int argc, char **argv)
{
	static const struct test_case cases[] = {
		CASE(munmap_cuts_the_middle_and_the_ends),
		CASE(munmap_checks_its_range),
		CASE(mprotect_takes_and_gives_back),
		CASE(mprotect_does_not_undo_copy_on_write),
		CASE(mprotect_checks_its_range),
		CASE(thousands_of_areas_split_and_merge),
		CASE(random_changes_match_a_model),
		CASE(mremap_resizes_in_place),
		CASE(mremap_moves_only_if_allowed),
		CASE(mremap_fixed_replaces_its_target),
		CASE(mremap_keeps_sharing_as_it_was),
		CASE(mremap_checks_its_arguments),
	};

	return run_cases(cases, LENGTH(cases), argc, argv);
}
