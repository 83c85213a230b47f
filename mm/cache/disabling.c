/* The constants are the published ones, except FAIR_SAMPLE, for which none was given. */
#include "mm/cache/disabling.h"

#include "kernel/counters.h"

#define TRIAL_PAGES      20
#define COUNT_LIMIT      100 /* past this both counts are halved, so old behaviour fades */
#define FAIR_SAMPLE      10  /* fewer pages than this condemn no area */
#define BAD_PERCENT      20
#define GOOD_PERCENT     50
#define FAILURES_ALLOWED 1
#define LONGEST_SKIP     100

static void enter(struct history *area, enum area_state state)
{
	uint64_t *const entries[] = { &counters.disabling_early, &counters.disabling_on,
				      &counters.disabling_bad_ratio,
				      &counters.disabling_bad_compression };

	*entries[state] += area->state != state;
	area->state = state;
	area->on_trial = 0;
}

static void count(struct history *area, bool used)
{
	if (++*(used ? &area->used : &area->unused) > COUNT_LIMIT) {
		area->used /= 2;
		area->unused /= 2;
	}
}

enum verdict disabling_judge(struct history *area)
{
	/* Lab: disabling */
	if (area->state == AREA_BAD_RATIO)
		return VERDICT_MARK;
	if (area->state == AREA_BAD_COMPRESSION && area->to_skip > 0) {
		area->to_skip--;
		counters.disabling_skipped++;
		return VERDICT_BYPASS;
	}
	if (area->state == AREA_EARLY && area->on_trial >= TRIAL_PAGES) {
		count(area, false);
		counters.disabling_turned_away++;
		return VERDICT_BYPASS;
	}
	return VERDICT_ENTER;
}

void disabling_note_compression(struct history *area, bool good)
{
	/* Lab: disabling */
	area->failures = good ? 0 : MIN(area->failures + 1, LONGEST_SKIP);
	if (area->failures > FAILURES_ALLOWED) {
		enter(area, AREA_BAD_COMPRESSION);
		area->to_skip = area->failures;
	} else if (area->state == AREA_BAD_COMPRESSION) {
		enter(area, AREA_EARLY);
	}
}

void disabling_note_entry(struct history *area)
{
	/* Lab: disabling */
	area->on_trial += area->state == AREA_EARLY;
}

void disabling_note_exit(struct history *area, bool used)
{
	/* Lab: disabling */
	count(area, used);

	unsigned total = area->used + area->unused, percent = 100 * area->used / total;

	if (area->state == AREA_BAD_RATIO && percent >= GOOD_PERCENT)
		enter(area, AREA_EARLY);
	else if (area->state == AREA_ON || area->on_trial)
		enter(area,
		      total >= FAIR_SAMPLE && percent < BAD_PERCENT ? AREA_BAD_RATIO : AREA_ON);
}

/* A trial whose pages all vanished would never end, so each gives its place back. */
void disabling_note_discarded(struct history *area)
{
	area->on_trial -= area->on_trial > 0;
}
