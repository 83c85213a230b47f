/*
 * Bets: work that is done now, to save a stall that may never come.
 *
 * Each kind has an account, in nanoseconds.  The work is paid for from it, and what the work saves
 * is paid in.  While the account is overdrawn the work is left out, and the debt shrinks by a small
 * share of the time that is spent anyway.  So a losing bet is tried again now and then, and in the
 * long run wastes no more than that share.
 */
#pragma once

#include "kernel/lib/base.h"

struct bet {
	int32_t balance;
	int32_t most; /* that it can save up, and so lose when its luck turns */
};

/* Should the work be done this time?  `anyway` is what will be spent with it or without. */
bool bet_is_on(struct bet *bet, uint32_t anyway);

void bet_pay(struct bet *bet, uint32_t cost);
void bet_collect(struct bet *bet, uint32_t saving);
