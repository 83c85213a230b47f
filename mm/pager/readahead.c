/* A sequential reader uses the whole window between two misses, so the window doubles each time. */
#include "mm/pager/readahead.h"

#include "kernel/base/hooks.h"
#include "mm/reclaim/reclaim.h"

#define SOON  8 /* misses */
#define DECAY 8 /* a window of which one page in this many is used soon holds its size */

size_t readahead_note_miss(struct object *object, pageno_t index)
{
	struct readahead *state = &object->readahead;
	uint32_t distance = MAX(index, state->last_miss) - MIN(index, state->last_miss);
	uint32_t most = MAX(settings.readahead, 1);

	/* Just past the last window, a wider one would have caught it. */
	if (distance <= state->window + 1)
		state->window += 2;
	else
		state->window -= DIVIDE_UP(state->window, DECAY);
	state->window = MIN(state->window, most);
	state->last_miss = index;
	state->misses++;

	/* While memory is idle, a guess displaces nothing.  And most files are read whole. */
	bool starts_file = state->misses == 1 && object->kind == OBJECT_FILE;

	if (state->options & OPTION_RANDOM)
		state->window = 0;
	else if (state->options & OPTION_SEQUENTIAL || reclaim_has_plenty() || starts_file)
		state->window = most;

	size_t window = MAX(state->window, 1);

	return hooks.window ? hooks.window(object, window) : window;
}

void readahead_note_read(struct object *object, struct page *page)
{
	page->ahead = true;
	page->read_at = object->readahead.misses;
	counters.readahead_pages++;
}

void readahead_note_use(struct object *object, struct page *page)
{
	if (!page->ahead)
		return;
	page->ahead = false;
	counters.readahead_hits++;
	NOTICE(page, NOTICE_FORESEEN);
	if (object->readahead.misses - page->read_at <= SOON)
		object->readahead.window++;
}
