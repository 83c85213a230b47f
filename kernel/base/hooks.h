/*
 * Hooks: the places where a plug-in may change what the core does.
 *
 * The core never names the code in mm/tuned/ or mm/rivals/.  It reaches it through the tables of
 * codecs, stores, sizing policies, replacement policies and pagers, and through these hooks.  In
 * the core alone every hook is NULL, so on a first reading skip each line that mentions one.
 */
#pragma once

#include "kernel/lib/base.h"

struct frame;
struct history;
struct object;
struct page;
struct process;

/* What the core sees of a page's use. */
enum notice {
	NOTICE_USED,         /* it is resident, and has been used */
	NOTICE_REUSED,       /* it was promoted, or wanted back from the cache or the laundry */
	NOTICE_FORESEEN,     /* it was read ahead, and now has its first use */
	NOTICE_STILL_ACTIVE, /* it is going round the active list again */
	NOTICE_EXECUTABLE,   /* it has been mapped from a file, to be run */
};

/* Each comment ends with what the core does by itself.  Only the last may sleep. */
struct hooks {
	/* Frames can now be allocated.  Nothing. */
	void (*start)(void);
	/* Spare copies of data must go: for a change of settings, or to find leaks.  Nothing. */
	void (*drop_copies)(void);
	/* A disk has finished with these sectors, well or not.  Nothing. */
	void (*request_ended)(bool wrote_root, uint32_t first, uint32_t end, uint64_t nanoseconds);
	/* A process has used up its slice, and is now last in the run queue.  It stays there. */
	void (*slice_ended)(struct process *process);

	/* Learn about a page.  Nothing. */
	void (*notice)(struct page *page, enum notice notice);
	/* Free frames are below the low watermark, and reclaim is about to start.  Nothing. */
	void (*before_reclaim)(void);
	/* The LRU has chosen a frame.  Move it and return true, to spare it.  It is taken. */
	bool (*spare)(struct frame *frame);

	/* The largest compressed page that is worth storing.  STORE_MAX_SIZE. */
	size_t (*fragment_limit)(void);
	/* A page will not compress.  Return true if it has been dealt with.  It is refused. */
	bool (*incompressible)(struct page *page);
	/* Should a page's fragment outlive a hit?  It is freed. */
	bool (*retain_fragment)(struct page *page);
	/* The record by which disabling judges a page.  That of its object. */
	struct history *(*history)(const struct page *page);
	/* How many pages to read after a miss.  `window`. */
	size_t (*window)(const struct object *object, size_t window);
	/* A page was read ahead from swap.  Return true if it has been cached.  It gets a frame. */
	bool (*read_ahead)(struct page *page, const void *bytes);
	/* Fill a file's busy pages; any but `wanted` may be given up, as NULL.  All are read. */
	int (*read_file)(struct page **pages, size_t count, const struct page *wanted);
};

extern struct hooks hooks;

#define NOTICE(page, what) (hooks.notice ? hooks.notice(page, what) : (void)0)

/* A plug-in's function that fills in tables.  The linker lists them all, for kernel_main(). */
typedef void plugin_t(void);
#define PLUG_IN(function) \
	__attribute__((section(".plugins"), used)) static plugin_t *const plugin = function
