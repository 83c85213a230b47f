/*
 * What the default settings add to the core, and where each technique plugs in.  docs/tuned.md
 * explains them.  Two more are entries in mm/catalog.h: the sizing policy in
 * balance.c, and the codecs in codecs/.
 */
#include "drivers/disk/disk.h"
#include "kernel/base/hooks.h"
#include "mm/pager/anonymous.h"
#include "mm/tuned/balance.h"
#include "mm/tuned/code.h"
#include "mm/tuned/ghost.h"
#include "mm/tuned/hold.h"
#include "mm/tuned/keep.h"
#include "mm/tuned/loops.h"
#include "mm/tuned/neighbours.h"
#include "mm/tuned/notes.h"
#include "mm/tuned/packing.h"
#include "mm/tuned/prices.h"
#include "mm/tuned/tries.h"
#include "mm/tuned/turns.h"
#include "mm/tuned/wide.h"

static void start(void)
{
	ghost_init();
	code_init();
	neighbours_init();
}

static void note_request(bool writes_root, uint32_t first, uint32_t end, uint64_t nanoseconds)
{
	prices_note_request((end - first) / SECTORS_PER_PAGE, nanoseconds);
	if (writes_root)
		neighbours_note_write(first, end);
}

static void drop_copies(void)
{
	keep_give_up_all();
	neighbours_drop_all();
}

static int read_file(struct page **pages, size_t count, const struct page *wanted)
{
	static bool has_probed;

	/* Mounting the root is the first chance to wait for a disk. */
	if (!has_probed && balance_is_in_force()) {
		has_probed = true;
		prices_probe_disk();
	}
	return neighbours_read(pages, count, wanted);
}

static bool take_guess(struct page *page, const void *bytes)
{
	wide_note_guess(page);
	return packing_adopt(page, bytes);
}

static bool take_incompressible(struct page *page)
{
	tries_note_failure(page);
	if (!hold_page(page))
		return false;
	wide_note_hold(page);
	return true;
}

static void notice(struct page *page, enum notice what)
{
	switch (what) {
	case NOTICE_USED:
		code_note_use(page);
		break;
	case NOTICE_REUSED:
		notes_of(page)->reused = true;
		loops_note_reuse(page);
		break;
	case NOTICE_FORESEEN:
		wide_note_use(page);
		break;
	case NOTICE_STILL_ACTIVE:
		keep_give_up(page);
		break;
	case NOTICE_EXECUTABLE:
		code_mark(page);
		neighbours_begin();
		break;
	}
}

static void plug_in_tuned(void)
{
	hooks.start = start;
	hooks.notice = notice;
	hooks.request_ended = note_request;
	hooks.drop_copies = drop_copies;

	hooks.window = wide_window;
	hooks.read_file = read_file;
	hooks.retain_fragment = keep_fragment;

	hooks.fragment_limit = hold_fragment_limit;
	hooks.incompressible = take_incompressible;

	packing_take_over(&anonymous_pager);
	hooks.read_ahead = take_guess;

	hooks.spare = code_spare;

	hooks.slice_ended = turns_end_slice;
}

PLUG_IN(plug_in_tuned);
