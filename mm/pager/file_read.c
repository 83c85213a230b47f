/* Reading a file: choose a window, ask the server where it lies, and read what is absent. */
#include "drivers/disk/disk.h"
#include "kernel/base/hooks.h"
#include "kernel/base/watch.h"
#include "kernel/sched/process.h"
#include "mm/cache/cache.h"
#include "mm/page/state.h"
#include "mm/pager/file.h"
#include "mm/pager/io.h"
#include "mm/pager/readahead.h"
#include "mm/reclaim/reclaim.h"

static bool is_absent(const struct object *object, pageno_t index)
{
	return page_is_absent(radix_get(&object->pages, index));
}

static bool is_all_holes(const struct page *page)
{
	return file_count_holes(page) == file_blocks_per_page(page->object);
}

/* Set the map's range to at most `window` pages around `index`, with an absent one at each end. */
static void choose_window(const struct object *object, pageno_t index, size_t window,
			  struct block_map *map)
{
	/* A program jumps into the middle of its code, so reach back over up to half the window. */
	bool sequential = index == object->last_copied + 1; /* at first, NO_PAGE + 1 is 0 */
	size_t reach = sequential ? 0 : (window - 1) / 2;
	pageno_t first = index;

	while (first > 0 && index - first < reach && is_absent(object, first - 1))
		first--;

	pageno_t end = MAX(object_end(object), index + 1); /* a write may lie past the end */
	size_t count = MIN(window, end - first);

	while (first + count - 1 > index && !is_absent(object, first + count - 1))
		count--;
	map->first = first;
	map->count = count;
}

/* Fill in the map's blocks.  Its range may shrink, but still includes `index`.  May sleep. */
static int locate(const struct object *object, pageno_t index, struct block_map *map)
{
	pageno_t end = map->first + map->count;

	for (;;) {
		memset(map->blocks, 0xff, sizeof map->blocks); /* NO_BLOCK */
		if (object->kind == OBJECT_BLOCKS) {
			map->blocks[0][0] = index;
			return 0;
		}
		if (map->first >= object_end(object))
			return 0;

		int error = file_ask_server(MESSAGE_LOCATE, map, sizeof *map);

		if (error || index < map->first + map->count)
			return error;

		/* The answer stopped short of the page that is wanted, so ask for the rest. */
		map->first += map->count;
		map->count = end - map->first;
	}
}

/* Give an absent page a frame and its blocks, and make it busy.  NULL if memory is short. */
static struct page *claim(struct object *object, pageno_t index, const uint32_t *blocks)
{
	struct page *page = page_at(object, index);

	if (!page)
		return NULL;
	cache_hit_marker(page); /* read ahead, it counts as used too */
	io_begin_read(page);
	if (page_take_frame(page) < 0) {
		io_end_read(page);
		return NULL;
	}
	memcpy(page->blocks, blocks, sizeof page->blocks);

	/* Holes read as zeros, and so does whatever a small block of metadata leaves over. */
	if (file_count_holes(page) > 0 || object->kind == OBJECT_BLOCKS)
		memset(frame_bytes(page->frame), 0, PAGE_SIZE);
	return page;
}

int file_read_pages(struct page **pages, size_t count)
{
	disk_acquire();
	disk_begin(DISK_ROOT, false);
	for (size_t i = 0; i < count; i++) {
		if (pages[i] && !is_all_holes(pages[i])) {
			file_add_blocks(pages[i], frame_bytes(pages[i]->frame));
			counters.file_pages_in++;
			current->usage.pages_read++;
		}
	}

	int error = disk_end();

	disk_release();
	return error;
}

static void accept(struct page *page, bool wanted)
{
	struct object *object = page->object;
	size_t inside = file_bytes_inside(page);

	if (inside > 0)
		memset(frame_bytes(page->frame) + inside, 0, PAGE_SIZE - inside);

	/* A file's page may be wanted just once, so being read does not count as a use. */
	page_make_resident(page, false);
	if (wanted)
		cache_observe(page, CACHE_MISSED);
	else
		readahead_note_read(object, page);
	WATCH(page, page, wanted ? TRACE_FILE_READ : TRACE_FILE_AHEAD);
}

static bool needs_reading(const struct page *page, enum fetch fetch)
{
	/* With some holes, read anyway: finding blocks sleeps, and others could see the frame. */
	if (fetch == FETCH_OVERWRITE && file_count_holes(page) == 0)
		return false;
	return !is_all_holes(page);
}

static int read_window(struct object *object, pageno_t index, size_t window, enum fetch fetch)
{
	struct block_map map = { .object = object->id };
	struct page *pages[MAX_LOCATE] = { NULL };

	choose_window(object, index, window, &map);
	reclaim_ahead(map.count - 1);

	int error = locate(object, index, &map);

	if (error)
		return error;

	/* We have slept: another process may have read the page, or cut the file short. */
	if (!is_absent(object, index) || (fetch == FETCH_READ && index >= object_end(object)))
		return 0;

	/* The map is true only until the next sleep, so claim the pages now. */
	struct page *wanted = claim(object, index, map.blocks[index - map.first]);

	if (!wanted)
		return -ENOMEM;
	pages[index - map.first] = wanted;
	for (pageno_t i = 0; i < map.count && map.first + i < object_end(object); i++)
		if (is_absent(object, map.first + i) && reclaim_allows_guess())
			pages[i] = claim(object, map.first + i, map.blocks[i]);

	if (hooks.read_file && needs_reading(wanted, fetch))
		error = hooks.read_file(pages, map.count, wanted);
	else if (map.count > 1 || needs_reading(wanted, fetch))
		error = file_read_pages(pages, map.count);
	for (size_t i = 0; i < map.count; i++) {
		if (!pages[i])
			continue;
		if (!error)
			accept(pages[i], pages[i] == wanted);
		io_end_read(pages[i]);
	}
	return error;
}

int file_read(struct object *object, pageno_t index, enum fetch fetch)
{
	size_t window = 1;

	if (fetch == FETCH_READ && object->kind == OBJECT_FILE)
		window = readahead_note_miss(object, index);

	int error = read_window(object, index, window, fetch);

	/* A neighbour's bad block is no reason to fail this page. */
	if (error == -EIO && window > 1)
		error = read_window(object, index, 1, fetch);
	return error;
}
