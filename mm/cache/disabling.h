/*
 * Per-area disabling: stop compressing the clean pages of a file or an anonymous region for which
 * it does no good.
 *
 *     Early             the first few pages enter, as a trial
 *     On                pages enter
 *     Bad ratio         too few were used.  Pages bypass the cache, and each leaves a marker, which
 *                       shows what would have become of it
 *     Bad compression   they do not shrink.  Ever fewer are tried
 *
 * These are only the rules.  An all-zero struct history is a new area.
 */
#pragma once

#include "kernel/lib/base.h"

#define MAX_MARKERS 32 /* per area */

enum area_state { AREA_EARLY, AREA_ON, AREA_BAD_RATIO, AREA_BAD_COMPRESSION };
enum verdict { VERDICT_ENTER, VERDICT_BYPASS, VERDICT_MARK };

struct history {
	struct page *oldest_marker;
	uint8_t markers;
	uint8_t state;        /* an enum area_state */
	uint8_t used, unused; /* pages that left the cache by a hit, and by eviction */
	uint8_t on_trial;     /* pages that have entered in the early phase */
	uint8_t failures;     /* to compress, in a row */
	uint8_t to_skip;
};

/* What to do with the area's next clean page. */
enum verdict disabling_judge(struct history *area);

void disabling_note_compression(struct history *area, bool good);
void disabling_note_entry(struct history *area);

/* A page or a marker left by a hit or by eviction; a page left for another reason, such as
 * truncation. */
void disabling_note_exit(struct history *area, bool used);
void disabling_note_discarded(struct history *area);
