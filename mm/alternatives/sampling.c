/* What is left out is always small beside the run of failures before it, so little can be missed.
 */
#include "mm/alternatives/sampling.h"

#include "mm/cache/sizing.h"
#include "mm/object.h"
#include "mm/slot.h"

#define TRIES_PER_STEP 32 /* so many in vain widen the gap by one page */
#define WIDEST_GAP     30 /* one page in 31: a prime, which data is unlikely to keep step with */
#define LEAST_SQUEEZE  8  /* a squeeze should save one byte in this many */
#define LEAST_PROFIT   5  /* the store should hold an extra page for each so many frames */
#define LONGEST_REST   (frame_count / 8)

/* A run of tries that have gained nothing. */
struct run {
	int64_t to_beat;
	uint32_t tries;
	uint32_t skips; /* since the last try */
};

static int64_t good_squeezes;
static size_t rest; /* pages that are still to go past the cache */

/* `gains` is a running total of what the work has achieved.  When it rises, the run is over. */
static bool run_skips(struct run *run, int64_t gains)
{
	if (gains > run->to_beat)
		run->tries = 0;

	/* To win back a loss of one is no gain: a new cell takes two frames, for one page. */
	run->to_beat = MIN(MAX(run->to_beat, gains), gains + 1);

	if (run->skips < MIN(run->tries / TRIES_PER_STEP, WIDEST_GAP)) {
		run->skips++;
		return true;
	}
	run->skips = 0;
	run->tries++;
	return false;
}

/* Once swap is full, this is all that reclaim has to show for its work on dirty pages. */
static int64_t frames_saved(void)
{
	return counters.cache_stores - frames_used[FRAME_CACHE];
}

/* A cell takes only two pages that are over a third of its size: they shrink, and save nothing. */
static bool store_is_thin(void)
{
	size_t used = frames_used[FRAME_CACHE];

	return counters.cache_pages < used + used / LEAST_PROFIT;
}

/* A thin store rests, for longer each time.  Between rests it takes a whole stretch of pages, since
 * single ones would reach swap late, and lie far from their neighbours. */
static bool store_rests(void)
{
	static size_t last_rest;

	if (!rest && frames_used[FRAME_CACHE] > ALWAYS_ALLOWED) {
		last_rest = store_is_thin() ? MIN(2 * last_rest + ALWAYS_ALLOWED, LONGEST_REST) : 0;
		rest = last_rest;
	}
	if (!rest)
		return false;
	rest--;
	return true;
}

static bool counted(bool skip)
{
	counters.cache_skips += skip;
	return skip;
}

bool sampling_skips_store(const struct page *page)
{
	static struct run run;

	if (!settings.sampling)
		return false;
	if (slots_free())
		return counted(store_rests());
	return page_is_anonymous(page) && page->dirty && counted(run_skips(&run, frames_saved()));
}

bool sampling_wants_shrink(void)
{
	return settings.sampling && slots_free() && rest && store_is_thin();
}

bool sampling_skips_squeeze(void)
{
	static struct run run;

	return settings.sampling &&
	       counted(run_skips(&run, slots_free() ? good_squeezes : frames_saved()));
}

void sampling_note_squeeze(size_t before, size_t after)
{
	good_squeezes += after <= before - before / LEAST_SQUEEZE;
}
