/* Only a file system whose blocks are as large as pages has neighbours, so block = index. */
#include "mm/tuned/neighbours.h"

#include "drivers/disk/disk.h"
#include "drivers/timer.h"
#include "kernel/base/watch.h"
#include "mm/page/fragment.h"
#include "mm/page/lru.h"
#include "mm/page/state.h"
#include "mm/pager/file.h"
#include "mm/pager/io.h"
#include "mm/reclaim/reclaim.h"
#include "mm/tuned/balance.h"
#include "mm/tuned/bet.h"
#include "mm/tuned/ghost.h"
#include "mm/tuned/prices.h"
#include "mm/tuned/regret.h"

#define LONGEST_GAP 8 /* blocks that a request can pass over: see disk.c */
#define SAVINGS     (128 * MILLISECOND)

static struct object *whole_disk; /* or NULL */
static bool has_begun;
static struct bet guessing = { .balance = SAVINGS, .most = SAVINGS };

/* ---- Which blocks are in memory already ---- */

/* A bit for each.  Distant blocks share one, and a wrong answer only makes for a worse guess. */
static uint32_t *in_memory;

static uint32_t *word_of(uint32_t block)
{
	return &in_memory[block / 32 % frame_count];
}

static bool is_in_memory(uint32_t block)
{
	return *word_of(block) & (1u << block % 32);
}

static void note_arrival(const struct page *page)
{
	*word_of(page->blocks[0]) |= 1u << page->blocks[0] % 32;
}

static void note_departure(struct page *page)
{
	*word_of(page->blocks[0]) &= ~(1u << page->blocks[0] % 32);
}

void neighbours_init(void)
{
	in_memory = frame_alloc_table(frame_count * sizeof *in_memory);
	file_pager.release = note_departure;
}

void neighbours_begin(void)
{
	has_begun = true;
}

/* ---- Using guesses ---- */

static struct page *guess_for(const struct page *page)
{
	struct page *guess = whole_disk ? radix_get(&whole_disk->pages, page->blocks[0]) : NULL;

	return page_is_absent(guess) || guess->busy ? NULL : guess;
}

/* Fill the pages that have been guessed, and give up on the others. */
static void use_guesses(struct page **pages, size_t count)
{
	size_t used = 0;

	for (size_t i = 0; i < count; i++) {
		if (!pages[i])
			continue;

		const struct page *guess = guess_for(pages[i]);

		if (!guess) {
			io_end_read(pages[i]);
			pages[i] = NULL;
			continue;
		}
		page_copy_out(guess, frame_bytes(pages[i]->frame));
		object_drop(whole_disk, guess->index, guess->index + 1);
		note_arrival(pages[i]);
		ghost_forget(pages[i]);
		used++;
	}
	counters.neighbours_hits += used;
	bet_collect(&guessing, price_of_request(used));
}

void neighbours_note_write(uint32_t first, uint32_t end)
{
	if (whole_disk)
		object_drop(whole_disk, first / SECTORS_PER_PAGE, DIVIDE_UP(end, SECTORS_PER_PAGE));
}

void neighbours_note_compression(const struct page *page)
{
	if (page->object != whole_disk)
		return;
	bet_pay(&guessing, price_of_compressing());
	if (balance_is_evicting()) /* then another goes for it */
		bet_pay(&guessing, regret_of(GUESSED));
}

void neighbours_drop_all(void)
{
	object_put(whole_disk);
	whole_disk = NULL;
}

/* ---- Making guesses ---- */

/* None for a disk in RAM, where there is no wait to save. */
static uint32_t disk_blocks(void)
{
	return ramdisk_sectors(DISK_ROOT) > 0 ? 0 : ata_sectors(DISK_ROOT) / SECTORS_PER_PAGE;
}

/* How far from `block`, in steps of +1 or -1, the blocks are worth reading: at most `most`. */
static size_t reach(uint32_t block, int step, size_t most)
{
	size_t furthest = 0;

	for (size_t distance = 1; distance <= MIN(most, furthest + LONGEST_GAP); distance++)
		if (!is_in_memory(block + step * distance))
			furthest = distance;
	return furthest;
}

/* Give a block a busy page, if it has none and there is memory to spare; or NULL. */
static struct page *claim(uint32_t block)
{
	if (is_in_memory(block) || !reclaim_allows_guess())
		return NULL;
	if (!whole_disk)
		whole_disk = object_create(&file_pager, OBJECT_BLOCKS, UINT64_MAX);
	if (!whole_disk || radix_get(&whole_disk->pages, block))
		return NULL;
	whole_disk->block_size = PAGE_SIZE;

	struct page *page = page_at(whole_disk, block);

	if (!page)
		return NULL;
	page->blocks[0] = block;
	io_begin_read(page);
	if (page_take_frame(page) < 0) {
		io_end_read(page);
		return NULL;
	}
	note_arrival(page);
	return page;
}

static void accept(struct page *guess)
{
	bet_pay(&guessing, price_of_transfer());
	worth_note_refault(guess, price_of_compressing()); /* little: nobody has waited for it */
	page_make_resident(guess, false);
	guess->ahead = true;
	counters.neighbours_pages++;
	WATCH(page, guess, TRACE_FILE_AHEAD);
}

/* Read the pages, which lie in blocks `low` to `high`, with their neighbours. */
static int read_widely(struct page **pages, size_t count, uint32_t low, uint32_t high)
{
	struct page *row[CLUSTER_PAGES] = { NULL }; /* by block, from `first` */
	struct page *guesses[CLUSTER_PAGES];
	size_t guessed = 0;
	size_t spare = 2 * settings.readahead - (high - low + 1);
	size_t after = reach(high, +1, MIN(spare, disk_blocks() - 1 - high));
	size_t before = reach(low, -1, MIN(spare - after, low));
	uint32_t first = low - before;

	reclaim_ahead(before + after);
	for (size_t i = 0; i < count; i++)
		if (pages[i])
			row[pages[i]->blocks[0] - first] = pages[i];
	for (uint32_t block = first; block <= high + after; block++) {
		struct page *guess = row[block - first] ? NULL : claim(block);

		if (guess) {
			row[block - first] = guess;
			guesses[guessed] = guess;
			guessed++;
		}
	}

	int error = file_read_pages(row, CLUSTER_PAGES);

	for (size_t i = 0; i < guessed; i++) {
		if (!error)
			accept(guesses[i]);
		io_end_read(guesses[i]);
	}

	/* A neighbour's bad block is no reason to fail these pages. */
	if (error && guessed > 0)
		return file_read_pages(pages, count);
	return error;
}

/* Do the pages follow each other on the disk, closely enough to leave room in one request? */
static bool find_extent(struct page **pages, size_t count, uint32_t *low, uint32_t *high)
{
	*low = NO_BLOCK;
	*high = 0;
	for (size_t i = 0; i < count; i++) {
		if (!pages[i])
			continue;
		if (pages[i]->blocks[0] <= *high)
			return false;
		*high = pages[i]->blocks[0];
		*low = MIN(*low, *high);
	}
	return *high < disk_blocks() && *high - *low + 1 < 2 * settings.readahead;
}

int neighbours_read(struct page **pages, size_t count, const struct page *wanted)
{
	uint32_t low, high;

	if (!balance_guesses() || wanted->object->block_size != PAGE_SIZE)
		return file_read_pages(pages, count);
	if (guess_for(wanted)) {
		use_guesses(pages, count);
		return 0;
	}
	for (size_t i = 0; i < count; i++) {
		if (pages[i] && guess_for(pages[i]))
			object_drop(whole_disk, pages[i]->blocks[0], pages[i]->blocks[0] + 1);
		if (pages[i])
			note_arrival(pages[i]);
	}

	bool is_random = wanted->object->readahead.options & OPTION_RANDOM;

	if (has_begun && !is_random && find_extent(pages, count, &low, &high) &&
	    bet_is_on(&guessing, price_of_request(high - low + 1)))
		return read_widely(pages, count, low, high);
	return file_read_pages(pages, count);
}
