/* All the pages of one kind share one record. */
#include "mm/tuned/regret.h"

#include "mm/tuned/notes.h"
#include "mm/tuned/prices.h"

#define STEPS 8 /* in which a wait is measured */

static struct record {
	uint32_t waiting;  /* pages that were given up, and have yet to wait as long as expected */
	uint32_t wait;     /* the mean that is expected of those */
	uint32_t judged;   /* pages that have.  This and `stall` are halved now and then */
	uint64_t stall;    /* for those that were wanted back */
	uint32_t reviewed; /* when, by page_clock() */
} records[KINDS];

/* What is believed before there is evidence: a price, times the chance of having to pay it. */
static uint32_t presumed_regret(enum kind kind)
{
	switch (kind) {
	case GUESSED:
		return price_of_request(1) / 32;
	case PASSING:
		return price_of_request(MAX_READAHEAD) / MAX_READAHEAD / 8;
	case PROVEN:
		return price_of_request(1) / 8;
	default:
		return price_of_hit() / 2;
	}
}

/* The presumption counts as a few pages of evidence, so regret is never quite nothing. */
uint32_t regret_of(enum kind kind)
{
	const struct record *record = &records[kind];
	uint64_t few = frame_count / 16;

	return (record->stall + few * presumed_regret(kind)) / (record->judged + few);
}

void regret_note_loss(enum kind kind, uint32_t wait)
{
	struct record *record = &records[kind];

	record->wait = ((uint64_t)record->wait * record->waiting + wait) / (record->waiting + 1);
	record->waiting++;
}

/* The sooner a page is wanted back, the less it would have cost to keep. */
void regret_note_return(enum kind kind, uint32_t age, uint32_t stall)
{
	struct record *record = &records[kind];

	record->stall += (uint64_t)stall * record->wait / MAX(age, record->wait / STEPS + 1);
}

void regret_note_escape(enum kind kind, uint32_t stall)
{
	records[kind].stall += stall;
	records[kind].judged++;
}

/* A page that has only just left proves nothing.  If it did, each loss would excuse the next. */
static void review(struct record *record)
{
	if (page_clock() - record->reviewed > record->wait / STEPS) {
		uint32_t due = DIVIDE_UP(record->waiting, STEPS);

		record->reviewed = page_clock();
		record->waiting -= due;
		record->judged += due;
	}
	if (record->judged > frame_count) {
		record->judged /= 2;
		record->stall /= 2;
	}
}

void regret_review(void)
{
	for (enum kind kind = 0; kind < KINDS; kind++)
		review(&records[kind]);
}
