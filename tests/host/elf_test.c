/*
 * The ELF checks, fed with damaged copies of a good executable's headers.  Whatever they accept
 * must keep the promises that the loader relies on.  ROUNDS in the environment makes it run longer.
 */
#include "kernel/abi/server.h"
#include "tests/host/support/check.h"
#include "user/server/proc/elf.h"

#include <stdlib.h>
#include <string.h>

#define FILE_SIZE 0x3000

static const struct elf good = {
	.header = { .magic = "\177ELF",
		    .word_size = 1,
		    .byte_order = 1,
		    .type = ELF_EXECUTABLE,
		    .machine = 3,
		    .segments_offset = sizeof(struct elf_header),
		    .segment_size = sizeof(struct elf_segment),
		    .segment_count = 3 },
	.segments = { { ELF_INTERPRETER, 0x200, 0, 0, 19, 19, ELF_READ, 1 },
		      { ELF_LOAD, 0, 0x8048000, 0, 0x1800, 0x1800, ELF_EXECUTE, PAGE_SIZE },
		      { ELF_LOAD, 0x2100, 0x804b100, 0, 0xf00, 0x5000, ELF_WRITE, PAGE_SIZE } },
};

static const char *check(struct elf *elf, uint64_t size)
{
	const char *fault = elf_check_header(&elf->header, size);

	return fault ? fault : elf_check_segments(elf, size);
}

static void damage(struct elf *elf)
{
	static const uint32_t edges[] = { 0, 1, PAGE_SIZE, USER_START, USER_END, 0x80000000 };
	size_t at = random_below(sizeof elf->header + 4 * sizeof *elf->segments);
	uint32_t word = edges[random_below(LENGTH(edges))] - random_below(2);

	if (random_below(2))
		((uint8_t *)elf)[at] = random_u32();
	else
		memcpy((char *)elf + ROUND_DOWN(at, sizeof word), &word, sizeof word);
}

static void check_promises(const struct elf *elf, uint64_t size)
{
	CHECK(elf->start < elf->end && elf->end <= USER_END);
	CHECK(elf->start % PAGE_SIZE == 0 && elf->end % PAGE_SIZE == 0);
	CHECK(elf->header.type != ELF_EXECUTABLE || elf->start >= USER_START);
	CHECK(elf->alignment >= PAGE_SIZE && __builtin_popcount(elf->alignment) == 1);
	CHECK(!elf->interpreter || elf->interpreter->file_size - 1 < ELF_MAX_PATH);

	for (const struct elf_segment *segment = elf->segments;
	     segment < elf->segments + elf->header.segment_count; segment++) {
		if (segment->type != ELF_LOAD || !segment->memory_size)
			continue;
		CHECK(segment->address >= elf->start && segment->file_size <= segment->memory_size);
		CHECK((uint64_t)segment->address + segment->memory_size <= elf->end);
		if (!segment->file_size)
			continue;
		CHECK(segment->offset % PAGE_SIZE == segment->address % PAGE_SIZE);
		CHECK(elf->truncated || (uint64_t)segment->offset + segment->file_size <= size);
	}
}

int main(void)
{
	const char *wanted = getenv("ROUNDS");
	long rounds = wanted ? strtol(wanted, NULL, 10) : 200000, accepted = 0;
	struct elf elf = good;

	CHECK(!check(&elf, FILE_SIZE) && !elf.truncated && elf.interpreter == &elf.segments[0]);
	CHECK(elf.start == 0x8048000 && elf.end == 0x8051000 && elf.segments_address == 0x8048034);
	CHECK(!check(&elf, FILE_SIZE - 1) && elf.truncated);
	CHECK(strstr(check(&elf, 100), "truncated") && strstr(check(&elf, 20), "truncated"));

	for (long round = 0; round < rounds; round++) {
		uint64_t size = random_below(4) ? FILE_SIZE : random_below(FILE_SIZE);

		elf = good;
		for (uint32_t i = random_between(1, 6); i > 0; i--)
			damage(&elf);
		if (!check(&elf, size)) {
			check_promises(&elf, size);
			accepted++;
		}
	}
	CHECK(accepted > rounds / 10 && accepted < rounds);
	return 0;
}
