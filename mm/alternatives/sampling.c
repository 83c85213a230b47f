/* The gap between tries grows far more slowly than the run, so little can be missed. */
#include "mm/alternatives/sampling.h"

#include "kernel/kernel.h"

#define TRIES_PER_STEP 32 /* so many in vain widen the gap by one page */
#define WIDEST_GAP     30 /* one page in 31: a prime, which data is unlikely to keep step with */

bool sampling_skips(struct sampling *run, int64_t gains)
{
	if (gains > run->to_beat || !settings.sampling)
		run->tries = 0;

	/* To win back a loss of one is no gain: a new cell takes two frames, for one page. */
	run->to_beat = MIN(MAX(run->to_beat, gains), gains + 1);

	if (run->skips < MIN(run->tries / TRIES_PER_STEP, WIDEST_GAP)) {
		run->skips++;
		counters.cache_skips++;
		return true;
	}
	run->skips = 0;
	run->tries++;
	return false;
}
