/*
 * The resident pages of the whole machine, in the order in which they will be reclaimed.
 *
 * A replacement policy decides that order.  To add one, write a file that defines `policy_NAME`,
 * and add NAME to POLICIES in kernel/abi/settings.h.  Nothing here sleeps.
 */
#pragma once

#include "mm/object.h"

enum lru_list { LRU_NONE, LRU_INACTIVE, LRU_ACTIVE };

extern struct lru {
	struct list frames; /* the oldest is at the front */
	size_t length, anonymous;
} lru_lists[];

extern size_t lru_pinned; /* frames on the lists that may not be taken */

struct policy {
	/* A use that no accessed bit will report. */
	void (*touch)(struct frame *frame);
	/* Look at one frame.  Return it if it should go; otherwise move it on, and return NULL. */
	struct frame *(*scan)(void);
};

#define POLICY_DECLARE(name) extern const struct policy policy_##name;
POLICIES(POLICY_DECLARE)

static inline size_t lru_size(void)
{
	return lru_lists[LRU_INACTIVE].length + lru_lists[LRU_ACTIVE].length - lru_pinned;
}

/* Make a frame's page resident; and undo that, if it is. */
void lru_add(struct frame *frame);
void lru_remove(struct frame *frame);

/* These go to the policy in force. */
void lru_touch(struct frame *frame);
struct frame *lru_scan(void);

/* For policies. */
struct frame *lru_oldest(enum lru_list list);
void lru_move(struct frame *frame, enum lru_list list);

/* In alternatives/spare.c: send an unused frame round again, if its kind is favoured. */
bool lru_spare(struct frame *frame);
bool swappiness_spares(const struct frame *frame); /* just the question, for swappiness alone */

/* In alternatives/bias.c: favour or punish one process, as `reclaim.bias` says. */
void bias_apply(void);
