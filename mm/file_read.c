/* Reading a file: choose a window, ask the server where it lies, and read what is absent. */
#include "drivers/disk.h"
#include "kernel/ipc.h"
#include "mm/cache/cache.h"
#include "mm/file.h"
#include "mm/lru.h"
#include "mm/reclaim.h"

static bool is_absent(const struct object *object, pageno_t index)
{
	return page_is_absent(radix_get(&object->pages, index));
}

/* Reach back over up to half the window: a program jumps into the middle of its code. */
static void choose_window(const struct object *object, pageno_t index, size_t window,
			  struct block_map *map)
{
	bool sequential = index == object->last_copied + 1;

	map->first = index;
	while (!sequential && map->first > 0 && index - map->first < (window - 1) / 2 &&
	       is_absent(object, map->first - 1))
		map->first--;
	map->count = MIN(window, MAX(object_end(object), index + 1) - map->first);
	while (map->first + map->count - 1 > index &&
	       !is_absent(object, map->first + map->count - 1))
		map->count--;
}

static int locate(const struct object *object, pageno_t index, struct block_map *map)
{
	memset(map->blocks, 0xff, sizeof map->blocks); /* NO_BLOCK */
	if (object->kind == OBJECT_BLOCKS)
		map->blocks[0][0] = index;
	if (object->kind == OBJECT_BLOCKS || map->first >= object_end(object))
		return 0;

	uint32_t end = map->first + map->count;
	int error = ipc_call(MESSAGE_LOCATE, map, sizeof *map);

	if (error || index < map->first + map->count)
		return error;
	map->first += map->count; /* the answer stopped short of the page that is wanted */
	map->count = end - map->first;
	return locate(object, index, map);
}

void file_add_blocks(const struct page *page, uint8_t *bytes)
{
	size_t size = page->object->block_size;

	for (size_t i = 0; i < file_blocks_per_page(page->object); i++)
		if (page->blocks[i] != NO_BLOCK)
			disk_add(page->blocks[i] * (size / SECTOR_SIZE), bytes + i * size, size);
}

/* Is any of a page's blocks a hole, or with `all`, every one? */
static bool has_holes(const struct page *page, bool all)
{
	size_t blocks = file_blocks_per_page(page->object), holes = 0;

	for (size_t i = 0; i < blocks; i++)
		holes += page->blocks[i] == NO_BLOCK;
	return all ? holes == blocks : holes > 0;
}

/* Give an absent page a frame and its blocks, and make it busy.  NULL if memory is short. */
static struct page *claim(struct object *object, pageno_t index, const uint32_t *blocks)
{
	struct page *page = page_at(object, index);

	if (!page)
		return NULL;
	page_begin_io(page);
	if (page_take_frame(page)) {
		page_end_io(page, true);
		return NULL;
	}
	memcpy(page->blocks, blocks, sizeof page->blocks);
	if (has_holes(page, false) || object->kind == OBJECT_BLOCKS)
		memset(frame_bytes(page->frame), 0, PAGE_SIZE);
	return page;
}

static int read_pages(struct page **pages, size_t count)
{
	disk_acquire();
	disk_begin(DISK_ROOT, false);
	for (size_t i = 0; i < count; i++) {
		if (pages[i] && !has_holes(pages[i], true)) {
			file_add_blocks(pages[i], frame_bytes(pages[i]->frame));
			counters.file_pages_in++;
			current->usage.pages_read++;
		}
	}

	int error = disk_end();

	disk_release();
	return error;
}

static void finish(struct page *page, bool wanted, int error)
{
	struct object *object = page->object;
	size_t tail = object->size % PAGE_SIZE;

	if (!error) {
		if (tail && page->index == object->size / PAGE_SIZE)
			memset(frame_bytes(page->frame) + tail, 0, PAGE_SIZE - tail);
		if (wanted)
			cache_observe(page, CACHE_MISSED);
		else
			readahead_note_read(object, page);
		lru_add(page->frame);
		trace_page(page, wanted ? TRACE_FILE_READ : TRACE_FILE_AHEAD);
	}
	page_end_io(page, error);
}

static int read_window(struct object *object, pageno_t index, size_t window, enum fetch fetch)
{
	struct block_map map = { .object = object->id };
	struct page *pages[MAX_LOCATE] = { NULL }, *wanted;

	choose_window(object, index, window, &map);
	reclaim_ahead(map.count - 1);

	int error = locate(object, index, &map);

	/* The map is true only until the next sleep, so claim the pages now. */
	if (error || !is_absent(object, index) ||
	    (fetch == FETCH_READ && index >= object_end(object)))
		return error;
	wanted = pages[index - map.first] = claim(object, index, map.blocks[index - map.first]);
	if (!wanted)
		return -ENOMEM;
	for (pageno_t i = 0; i < map.count && map.first + i < object_end(object); i++)
		if (is_absent(object, map.first + i) && reclaim_can_spare())
			pages[i] = claim(object, map.first + i, map.blocks[i]);

	/* A page that will be overwritten needs no read.  One with some holes does: filling them
	 * sleeps, and nobody may see unread bytes meanwhile. */
	bool replaced = fetch == FETCH_OVERWRITE && !has_holes(wanted, false);

	if (map.count > 1 || !(replaced || has_holes(wanted, true)))
		error = read_pages(pages, map.count);
	for (size_t i = 0; i < map.count; i++)
		if (pages[i])
			finish(pages[i], pages[i] == wanted, error);
	return error;
}

int file_read(struct object *object, pageno_t index, enum fetch fetch)
{
	bool ahead = fetch == FETCH_READ && object->kind == OBJECT_FILE;
	size_t window = ahead ? readahead_note_miss(object, index) : 1;
	int error = read_window(object, index, window, fetch);

	/* A neighbour's bad block is no reason to fail this page. */
	return error == -EIO && window > 1 ? read_window(object, index, 1, fetch) : error;
}
