/* What the pages hold, which decides how well they compress. */
#include "user/bin/load/load.h"

/* Made up, so that the pages are the same wherever they are mapped. */
#define HEAP_BASE 0x08000000u
#define NEARBY    (32 * KIB) /* how far a record's pointers reach, either way */

struct record {
	uint32_t next, kind, child, count;
	uint32_t unused[4];
} __attribute__((may_alias));

static uint32_t nearby_record(uint32_t address, struct random *random)
{
	uint32_t distance = random_below(random, 2 * NEARBY);

	return address - NEARBY + ROUND_DOWN(distance, sizeof(struct record));
}

static void fill_heap(struct page *page, uint32_t serial, struct random *random)
{
	struct record *records = (struct record *)page;
	uint32_t address = HEAP_BASE + serial * PAGE_SIZE;

	for (size_t i = 0; i < PAGE_SIZE / sizeof *records; i++, address += sizeof *records) {
		struct record record = { .next = nearby_record(address, random) };

		record.kind = random_below(random, 16);
		record.child = nearby_record(address, random);
		record.count = random_below(random, 1000);
		records[i] = record;
	}
}

/* The file's next 4 KiB; after its end comes its beginning again. */
static void fill_text(struct page *page, const char *path)
{
	static int file = -1;
	bool rewound = false;

	if (file < 0)
		file = must(open(path, O_RDONLY, 0), path);
	for (size_t done = 0; done < PAGE_SIZE;) {
		int length = must(read(file, (char *)page + done, PAGE_SIZE - done), path);

		if (length == 0 && rewound)
			die(EXIT_FAILURE, "%s: the file is empty", path);
		rewound = length == 0;
		if (rewound)
			must(lseek(file, 0, SEEK_SET), path);
		done += length;
	}
}

static void fill_random(struct page *page, uint32_t percent, struct random *random)
{
	for (size_t i = 0; i < PAGE_WORDS; i++)
		page->words[i] = i < PAGE_WORDS * percent / 100 ? random_next(random) : 0;
}

/* In hexadecimal, so that text stays text. */
static void stamp(struct page *page, uint32_t serial)
{
	char *digits = (char *)page;

	for (int shift = 28; shift >= 0; shift -= 4)
		*digits++ = "0123456789abcdef"[serial >> shift & 0xf];
}

void contents_fill(const struct load *load, struct page *page, uint32_t serial,
		   struct random *random)
{
	if (load->contents == CONTENTS_HEAP)
		fill_heap(page, serial, random);
	else if (load->contents == CONTENTS_TEXT)
		fill_text(page, load->text_path);
	else
		fill_random(page, load->random_percent, random);
	stamp(page, serial);
}
