/* Whatever passes these checks can be mapped without any sum wrapping around. */
#include "user/server/proc/elf.h"

#include "kernel/abi/server.h"

enum { ELF_32_BITS = 1, ELF_64_BITS = 2, ELF_LITTLE_ENDIAN = 1, ELF_I386 = 3 };

#define ELF_MAGIC     0x464c457fu /* "\177ELF" */
#define MAX_ALIGNMENT (4 * MIB)

const char *elf_check_header(const struct elf_header *header, uint64_t file_size)
{
	uint64_t table_size = (uint64_t)header->segment_count * sizeof(struct elf_segment);

	if (!file_size)
		return "exec format error: the file is empty";
	if (*(const any_u32 *)header->magic != ELF_MAGIC)
		return "exec format error: it is neither an ELF executable nor a #! script";
	if (header->word_size == ELF_64_BITS)
		return "exec format error: it is a 64-bit executable, and this machine is a 32-bit "
		       "i386";
	if (file_size < sizeof *header)
		return "exec format error: the file is truncated within its ELF header";
	if (header->word_size != ELF_32_BITS || header->byte_order != ELF_LITTLE_ENDIAN ||
	    header->machine != ELF_I386)
		return "exec format error: it is built for another machine than the i386";
	if (header->type != ELF_EXECUTABLE && header->type != ELF_RELOCATABLE_EXECUTABLE)
		return "exec format error: it is an object file or a core dump, not an executable";
	if (header->segment_size != sizeof(struct elf_segment) || !header->segment_count ||
	    header->segment_count > ELF_MAX_SEGMENTS)
		return "exec format error: its table of segments is damaged";
	if (header->segments_offset + table_size > file_size)
		return "exec format error: the file is truncated within its table of segments";
	return NULL;
}

static const char *check_load(const struct elf *elf, const struct elf_segment *segment)
{
	if (segment->file_size > segment->memory_size)
		return "exec format error: a segment is larger in the file than in memory";
	if (segment->file_size && (segment->offset - segment->address) % PAGE_SIZE)
		return "exec format error: a segment is not aligned to a page";
	if ((uint64_t)segment->address + segment->memory_size > USER_END ||
	    (elf->header.type == ELF_EXECUTABLE && segment->address < USER_START))
		return "exec format error: a segment lies outside a program's address space";
	return NULL;
}

static void note_load(struct elf *elf, const struct elf_segment *segment, uint64_t file_size)
{
	uint32_t table = elf->header.segments_offset, alignment = segment->alignment;

	elf->start = MIN(elf->start, ROUND_DOWN(segment->address, PAGE_SIZE));
	elf->end = MAX(elf->end, ROUND_UP(segment->address + segment->memory_size, PAGE_SIZE));
	if (alignment <= MAX_ALIGNMENT && !(alignment & (alignment - 1)))
		elf->alignment = MAX(elf->alignment, alignment);
	if (table >= segment->offset && table - segment->offset < segment->file_size)
		elf->segments_address = segment->address + (table - segment->offset);
	if (segment->file_size && (uint64_t)segment->offset + segment->file_size > file_size)
		elf->truncated = true;
}

const char *elf_check_segments(struct elf *elf, uint64_t file_size)
{
	elf->start = USER_END;
	elf->end = elf->segments_address = 0;
	elf->alignment = PAGE_SIZE;
	elf->interpreter = NULL;
	elf->truncated = false;

	for (uint32_t i = 0; i < elf->header.segment_count; i++) {
		const struct elf_segment *segment = &elf->segments[i];

		if (segment->type == ELF_INTERPRETER && !elf->interpreter)
			elf->interpreter = segment;
		if (segment->type != ELF_LOAD || !segment->memory_size)
			continue;

		const char *fault = check_load(elf, segment);
		if (fault)
			return fault;
		note_load(elf, segment, file_size);
	}
	if (elf->start >= elf->end)
		return "exec format error: it has no segment to load";
	if (elf->interpreter &&
	    (elf->interpreter->file_size < 2 || elf->interpreter->file_size > ELF_MAX_PATH))
		return "exec format error: the name of its interpreter is damaged";
	return NULL;
}
