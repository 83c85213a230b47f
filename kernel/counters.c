/* Most counters are bumped where their event happens.  Those here are read off when asked for. */

#include "boot/multiboot.h"
#include "drivers/timer.h"
#include "mm/audit/audit.h"
#include "mm/lru.h"
#include "mm/slot.h"

struct counters counters;

void counters_refresh(void)
{
	counters.clock_microseconds = timer_now() / 1000;
	counters.ram_kib = ROUND_UP(boot.ram_end, MIB) / KIB; /* with the firmware's part */
	counters.frames_total = frame_count - frames_used[FRAME_ABSENT];
	counters.frames_free = frames_used[FRAME_FREE];
	counters.frames_kernel = frames_used[FRAME_KERNEL];
	counters.frames_server = frames_used[FRAME_SERVER];
	counters.frames_tables = frames_used[FRAME_TABLE];
	counters.frames_pages = frames_used[FRAME_PAGE];
	counters.frames_cache = frames_used[FRAME_CACHE];
	counters.pages_known = page_slabs.live;
	counters.pages_file = counters.frames_pages - counters.pages_anonymous;
	counters.lru_active = lru_lists[LRU_ACTIVE].length;
	counters.lru_inactive = lru_lists[LRU_INACTIVE].length;
	counters.swap_slots_retired = slot_limit ? slot_limit - 1 - counters.swap_slots : 0;
	counters.cache_footprint = counters.frames_cache * PAGE_SIZE +
				   counters.cache_pages * (sizeof(struct page) + sizeof(void *));
}
