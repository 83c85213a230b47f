/*
 * A sieve for `bellows follow`, which the linker puts in front of trace_event() in the debug build.
 *
 * GDB needs milliseconds to test a breakpoint's condition, and a machine under load has a hundred
 * thousand events a second.  So GDB breaks behind this sieve, which few other pages pass.
 */
#include "mm/page.h"

void filter_event(const struct page *page, enum trace_event event) __asm__("__wrap_trace_event");
void filter_next(const struct page *page, enum trace_event event) __asm__("__real_trace_event");

/* Set by GDB: the indexes that the page at one address may have.  See follow.py. */
static volatile pageno_t filter_indexes[3];

static void filter_passed(const struct page *page, enum trace_event event)
{
	(void)page;
	(void)event;
}

void filter_event(const struct page *page, enum trace_event event)
{
	bool passes = false;

	for (size_t i = 0; i < LENGTH(filter_indexes); i++)
		passes |= page->index == filter_indexes[i];
	if (passes)
		filter_passed(page, event);
	filter_next(page, event);
}
