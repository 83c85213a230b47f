/*
 * Local biases on the global LRU.  Each picks one process, and treats its pages differently among
 * those that reclaim is about to look at.  They run only below the low watermark.
 */
#include "kernel/sched.h"
#include "mm/laundry.h"
#include "mm/lru.h"
#include "mm/rmap.h"

#define LOOK_AHEAD 64 /* frames: a little more than one round of reclaim takes */

static uint32_t score(const struct process *process)
{
	if (settings.bias == BIAS_BUSIEST)
		return process->usage.user_ticks + process->usage.system_ticks;
	return process->space->resident;
}

static struct process *choose_process(void)
{
	struct process *best = NULL;

	if (settings.bias == BIAS_NEXT)
		return list_first(&run_queue, struct process, queue);
	list_for_each(process, &processes, struct process, all)
		if (process->space->resident && (!best || score(process) > score(best)))
			best = process;
	return best;
}

static bool is_mapped_by(const struct frame *frame, const struct process *process)
{
	for (const struct mapping *mapping = frame->mappings; mapping; mapping = mapping->next)
		if (mapping->space == process->space)
			return true;
	return false;
}

static void treat(struct frame *frame)
{
	if (settings.bias == BIAS_BIGGEST) { /* demoted, however recently it was used */
		rmap_clear_flags(frame, PTE_ACCESSED);
		frame->referenced = false;
		lru_move(frame, LRU_INACTIVE);
		counters.bias_demotions++;
	} else if (settings.bias != BIAS_FLUSH) {
		lru_move(frame, LRU_ACTIVE);
		counters.bias_promotions++;
	} else if (frame->page->dirty && !frame->pins && !frame->page->list) {
		laundry_add(frame->page);
		counters.bias_flushes++;
	}
}

void bias_apply(void)
{
	struct process *process = settings.bias == BIAS_NONE ? NULL : choose_process();
	struct lru *list = &lru_lists[settings.bias == BIAS_BIGGEST ? LRU_ACTIVE : LRU_INACTIVE];
	size_t seen = 0;

	list_for_each(frame, &list->frames, struct frame, link) {
		if (!process || seen++ == LOOK_AHEAD)
			break;
		if (is_mapped_by(frame, process))
			treat(frame);
	}
}
