/*
 * Trace points, for the profiler, the replay, the recorder of references and GDB.
 *
 * While nobody is watching, each costs one test of a flag.  Nothing here sleeps.
 */
#pragma once

#include "kernel/abi/server.h"

struct page;
struct space;

/* Why a page has changed place.  TRACE_HIT finds it still on its expense or profit list.  A file's
 * page is freed whenever it is evicted, and has a new descriptor when it comes back. */
/* clang-format off */
enum trace_event {
	TRACE_ZERO_FILLED, TRACE_COPIED, TRACE_FILE_READ, TRACE_FILE_AHEAD, TRACE_SWAP_READ,
	TRACE_SWAP_AHEAD, TRACE_PROMOTED, TRACE_DEMOTED, TRACE_COMPRESSED, TRACE_HELD, TRACE_HIT,
	TRACE_RESCUED, TRACE_LAUNDRY, TRACE_WRITTEN, TRACE_EVICTED, TRACE_FREED,
};
/* clang-format on */

/* For `tools/run --record` and `--references`.  GDB may set the first too. */
extern bool trace_pages, trace_references;

/* Look for the launcher's ring.  Call it before any page directory is made. */
void trace_init(void);

/* Every event passes through here, so this is where GDB breaks to follow a page. */
void trace_event(const struct page *page, enum trace_event event);

#define trace_page_if(condition, page, event) \
	(__builtin_expect(trace_pages, false) && (condition) ? trace_event(page, event) : (void)0)
#define trace_page(page, event) trace_page_if(true, page, event)

/* A frame is about to move to an LRU list; a page is entering a queue of the cache, which a
 * busy one does by being read ahead, and a marker does without its data. */
#define trace_lru_move(frame, to)                                          \
	trace_page_if((frame)->lru && (frame)->lru != (to), (frame)->page, \
		      (to) == LRU_ACTIVE ? TRACE_PROMOTED : TRACE_DEMOTED)
#define trace_entry(page) ((page)->frame ? TRACE_HELD : TRACE_COMPRESSED)
#define trace_enqueue(page) \
	trace_page_if(!(page)->busy, page, (page)->marker ? TRACE_EVICTED : trace_entry(page))

/* For the monitor: see KCALL_FRAME_MAP. */
int trace_frame_map(uint8_t *map, size_t size);

/* From the timer's interrupt. */
void trace_tick(const struct registers *interrupted, bool idle);

/* A program's page is wanted, by a fault or by a copy that the kernel makes for it.  True if only
 * tracing stood in the way, and no longer does. */
bool trace_catch(struct space *space, vaddr_t address, bool write);
#define trace_use(...) ({ (trace_pages || trace_references) && trace_catch(__VA_ARGS__); })

/* PTE_USER for a new entry, unless the first use of it is to be caught as a reference. */
bool trace_follows(const struct space *space);
#define trace_user_flag(space) (trace_references && trace_follows(space) ? 0 : PTE_USER)
