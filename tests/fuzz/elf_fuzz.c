/* Whatever the ELF checks let through must be safe to map: inside the address space, no sum
 * wrapped. */
#include "kernel/abi/server.h"
#include "tests/fuzz/fuzz.h"
#include "user/server/proc/elf.h"

static void require_safe(const struct elf *elf, const struct elf_segment *segment, size_t size)
{
	REQUIRE(elf->start <= segment->address);
	REQUIRE((uint64_t)segment->address + segment->memory_size <= elf->end);
	REQUIRE(segment->file_size <= segment->memory_size);
	if (segment->file_size) {
		REQUIRE(segment->offset % PAGE_SIZE == segment->address % PAGE_SIZE);
		REQUIRE(elf->truncated || (uint64_t)segment->offset + segment->file_size <= size);
	}
}

static void check(const uint8_t *data, size_t size)
{
	struct elf elf = { 0 };

	memcpy(&elf.header, data, MIN(size, sizeof elf.header));
	if (elf_check_header(&elf.header, size))
		return;
	REQUIRE(elf.header.segment_count <= ELF_MAX_SEGMENTS);
	memcpy(elf.segments, data + elf.header.segments_offset,
	       elf.header.segment_count * sizeof *elf.segments);
	if (elf_check_segments(&elf, size))
		return;

	REQUIRE(elf.start < elf.end && elf.end <= USER_END &&
		(elf.start | elf.end) % PAGE_SIZE == 0);
	REQUIRE(elf.header.type != ELF_EXECUTABLE || elf.start >= USER_START);
	REQUIRE(elf.alignment >= PAGE_SIZE && !(elf.alignment & (elf.alignment - 1)));
	REQUIRE(!elf.segments_address ||
		(elf.segments_address >= elf.start && elf.segments_address < elf.end));
	REQUIRE(!elf.interpreter || elf.interpreter->file_size <= ELF_MAX_PATH);
	for (size_t i = 0; i < elf.header.segment_count; i++)
		if (elf.segments[i].type == ELF_LOAD && elf.segments[i].memory_size)
			require_safe(&elf, &elf.segments[i], size);
}

/*
 * Each input is tried as it is, and as changes to a good file, which gets past the
 * header at once.
 */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct {
		struct elf_header header;
		struct elf_segment segments[3];
	} file = {
		{ "\177ELF", 1, 1, .type = ELF_EXECUTABLE, .machine = 3,
		  .segments_offset = sizeof file.header, .segment_size = sizeof(struct elf_segment),
		  .segment_count = LENGTH(file.segments) },
		{ { ELF_LOAD, .address = USER_START, .file_size = 100, .memory_size = 100 },
		  { ELF_LOAD, .address = 2 * USER_START, .memory_size = PAGE_SIZE },
		  { ELF_INTERPRETER, .file_size = 2 } },
	};

	check(data, size);
	for (size_t i = 0; i + 1 < size; i += 2)
		((uint8_t *)&file)[data[i] % sizeof file] = data[i + 1];
	check((const uint8_t *)&file, sizeof file);
	return 0;
}
