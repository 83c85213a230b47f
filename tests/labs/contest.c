/*
 * Policy `contest`, the reference entry: CLOCK, with a hand that jumps about.
 *
 * A loop that is larger than memory defeats any policy that evicts the oldest page, for that is the
 * next one wanted.  So the victim is drawn at random, and spared if it has been used.
 */
#include "mm/lru.h"
#include "mm/rmap.h"

static struct frame *any_resident(void)
{
	static uint32_t random;

	for (;;) {
		random = random * 1664525 + 1013904223;

		struct frame *frame = &frames[(random >> 8) % frame_count];

		if (frame->lru)
			return frame;
	}
}

static void touch_contest(struct frame *frame)
{
	frame->referenced = true;
}

static struct frame *scan_contest(void)
{
	struct frame *frame = any_resident();
	bool used = rmap_clear_flags(frame, PTE_ACCESSED) || frame->referenced;

	frame->referenced = false;
	return used || frame->pins ? NULL : frame;
}

const struct policy policy_contest = { touch_contest, scan_contest };
