/*
 * Checking the headers of an ELF executable.  Pure logic: the host tests fuzz it.
 *
 * Both checks return NULL, or what is wrong in words for the user.
 */
#pragma once

#include "kernel/lib/base.h"

#define ELF_MAX_SEGMENTS 64
#define ELF_MAX_PATH     4096

enum { ELF_EXECUTABLE = 2, ELF_RELOCATABLE_EXECUTABLE = 3 };
enum { ELF_LOAD = 1, ELF_INTERPRETER = 3 };
enum { ELF_EXECUTE = 1, ELF_WRITE = 2, ELF_READ = 4 };

struct elf_header {
	uint8_t magic[4], word_size, byte_order, padding[10];
	uint16_t type, machine;
	uint32_t version, entry, segments_offset, sections_offset, flags;
	uint16_t header_size, segment_size, segment_count;
	uint16_t section_size, section_count, section_names;
};

struct elf_segment {
	uint32_t type, offset, address, physical_address, file_size, memory_size, flags, alignment;
};

struct elf {
	struct elf_header header;
	struct elf_segment segments[ELF_MAX_SEGMENTS];

	/* What elf_check_segments() finds.  Addresses are as the file gives them. */
	vaddr_t start, end;                    /* of the pages that the segments cover */
	vaddr_t segments_address;              /* where the table of segments will be, or 0 */
	uint32_t alignment;                    /* the largest that a segment asks for */
	const struct elf_segment *interpreter; /* its path, or NULL */
	bool truncated;                        /* a segment reaches past the file's end */
};

/* `header` holds the file's first bytes, and zeros past its end. */
const char *elf_check_header(const struct elf_header *header, uint64_t file_size);

/* For a file whose header has passed and whose segments have been read. */
const char *elf_check_segments(struct elf *elf, uint64_t file_size);
