/* Trips are counted by frame, since only a resident page makes any. */
#include "mm/tuned/code.h"

#include "mm/page/lru.h"
#include "mm/tuned/balance.h"
#include "mm/tuned/notes.h"

static uint16_t *idle_trips; /* since each frame was last seen in use */

void code_init(void)
{
	idle_trips = frame_alloc_table(frame_count * sizeof *idle_trips);
}

void code_mark(struct page *page)
{
	notes_of(page)->code = true;
	code_note_use(page);
}

void code_note_use(const struct page *page)
{
	idle_trips[page->frame - frames] = 0;
	notes_of(page)->since = page_clock();
}

bool code_spare(struct frame *frame)
{
	uint16_t *trips = &idle_trips[frame - frames];

	if (!notes_of(frame->page)->code || *trips >= settings.code_trips)
		return false;
	if (balance_is_in_force() && worth_of_code(frame->page) < worth_of_frame())
		return false;
	*trips += 1;
	lru_move(frame, LRU_ACTIVE);
	return true;
}
