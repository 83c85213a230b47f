/* Running out of memory on purpose, so that every path that handles it gets run. */
#include "kernel/kernel.h"
#include "mm/audit/audit.h"

bool audit_fails_allocation(void)
{
	bool fails = settings.fail_at && --settings.fail_at == 0;

	counters.audit_failures += fails;
	return fails;
}
