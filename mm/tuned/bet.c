/* The limit works both ways, so that neither old luck nor old debt lasts for long. */
#include "mm/tuned/bet.h"

#define SHARE_TO_RISK 40 /* one part in this many */

bool bet_is_on(struct bet *bet, uint32_t anyway)
{
	if (bet->balance < 0)
		bet_collect(bet, anyway / SHARE_TO_RISK);
	return bet->balance >= 0;
}

void bet_pay(struct bet *bet, uint32_t cost)
{
	bet->balance = MAX((int64_t)bet->balance - cost, -bet->most);
}

void bet_collect(struct bet *bet, uint32_t saving)
{
	bet->balance = MIN((int64_t)bet->balance + saving, bet->most);
}
