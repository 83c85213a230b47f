/* Each step moves one page one stage along:  resident -> compressed -> laundry -> disk. */
#include "mm/reclaim.h"

#include "drivers/timer.h"
#include "kernel/sched.h"
#include "mm/cache/cache.h"
#include "mm/laundry.h"
#include "mm/lru.h"
#include "mm/rmap.h"

/* With fewer resident pages than this, programs only thrash, and it is kinder to kill one. */
#define FEWEST_RESIDENT 24

static struct list idle_thread = LIST_INIT(idle_thread);
static struct list waiting_for_victim = LIST_INIT(waiting_for_victim);

static size_t min_free(void)
{
	if (settings.min_free != AUTOMATIC)
		return settings.min_free / PAGE_SIZE;
	return MIN(LEAST_MIN_FREE + frame_count / 512, 256);
}

#define low_watermark()  (min_free() + min_free() / 4)
#define high_watermark() (min_free() + min_free() / 2)
#define free_frames()    frames_used[FRAME_FREE]

/* Take a resident page's frame, as cheaply as its contents allow. */
static void reclaim_frame(struct frame *frame)
{
	struct page *page = frame->page;

	/* Unmap first: the page must not change while it is being copied. */
	rmap_unmap_all(frame);
	page_unlist(page);
	if (cache_store(page) != CACHE_REFUSED)
		return;
	if (page->dirty) {
		lru_remove(frame);
		laundry_add(page);
	} else {
		page_evict(page);
		counters.reclaim_drops++;
	}
}

/* False if there is nothing left to try.  May sleep. */
static bool reclaim_step(size_t fewest_resident)
{
	if (laundry_is_due() && laundry_wash())
		return true;
	if (cache_trim())
		return true;
	if (lru_size() <= fewest_resident)
		return cache_shrink() || laundry_wash();

	struct frame *victim = lru_scan();

	if (victim)
		reclaim_frame(victim);
	return true;
}

/* May sleep. */
static bool reclaim_until(size_t target, size_t fewest_resident)
{
	if (free_frames() < low_watermark())
		bias_apply();
	while (free_frames() < target) {
		/* A last step waits for the disks, and others may free memory in that time. */
		if (!reclaim_step(fewest_resident) && lru_size() <= fewest_resident)
			return free_frames() >= target;
	}
	return true;
}

/* False if memory has run out.  May sleep. */
static bool reach_min(size_t fewest_resident)
{
	if (free_frames() < low_watermark())
		sched_wake_all(&idle_thread);
	if (free_frames() >= min_free())
		return true;
	counters.reclaim_direct++;
	if (reclaim_until(min_free(), fewest_resident))
		return true;
	oom_kill();
	return false;
}

int reclaim_wait(void)
{
	while (!current->killed && !reach_min(FEWEST_RESIDENT))
		sched_sleep(&waiting_for_victim, timer_now() + MILLISECOND);
	return current->killed ? -EINTR : 0;
}

void reclaim_without_waiting(void)
{
	if (free_frames() < min_free())
		reach_min(0);
}

void reclaim_ahead(size_t pages)
{
	if (pages)
		reclaim_until(min_free() + pages + 1, FEWEST_RESIDENT + 2 * pages);
}

/* Among very few resident pages, guesses would push out those that one instruction needs. */
bool reclaim_can_spare(void)
{
	size_t least = high_watermark() + FEWEST_RESIDENT + MAX_READAHEAD;

	return free_frames() >= min_free() && free_frames() + lru_size() > least;
}

bool reclaim_has_plenty(void)
{
	return free_frames() > high_watermark() + frame_count / 8;
}

void reclaim_thread(void)
{
	for (;;) {
		sched_sleep(&idle_thread, FOREVER);
		counters.reclaim_wakeups++;
		reclaim_until(high_watermark(), FEWEST_RESIDENT);
	}
}
