/* text_format() against the C library's snprintf(). */
#include "kernel/lib/format.h"
#include "tests/host/support/check.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

/* Both must give the same text, whole and when cut short at a random length. */
PRINTF(1, 2) static void compare(const char *format, ...)
{
	const size_t capacities[] = { 128, random_between(1, 24) };

	for (size_t i = 0; i < LENGTH(capacities); i++) {
		char ours[128], theirs[128];
		struct text text = { ours, capacities[i], 0 };
		va_list arguments;

		va_start(arguments, format);
		text_vformat(&text, format, arguments);
		vsnprintf(theirs, capacities[i], format, arguments);
		va_end(arguments);
		CHECK(strcmp(ours, theirs) == 0);
		CHECK(text.length == strlen(theirs));
	}
}

static void compare_number(unsigned long long wide)
{
	unsigned narrow = wide;

	compare("%d %u %x %o", (int)narrow, narrow, narrow, narrow);
	compare("%12d|%-12d|%08x|%3u", (int)narrow, (int)narrow, narrow, narrow);
	compare("%lld %llu %llx", (long long)wide, wide, wide);
	compare("%22llu|%-22lld|%016llx", wide, (long long)wide, wide);
}

static void test_appending(void)
{
	char bytes[8];
	struct text text = TEXT_IN(bytes);

	text_format(&text, "%s", "abc");
	text_format(&text, "%d", 123456);
	CHECK(strcmp(bytes, "abc1234") == 0 && text.length == 7);
}

int main(void)
{
	const unsigned long long edges[] = { 0, INT_MAX, INT_MAX + 1ull, LLONG_MAX + 1ull, -1ull };

	for (size_t i = 0; i < LENGTH(edges); i++)
		compare_number(edges[i]);
	for (int i = 0; i < 2000; i++)
		compare_number(((uint64_t)random_u32() << 32 | random_u32()) >> random_below(64));
	compare("%c%% %s|%8s|%-8s|%2s|%.*s", 'x', "", "right", "left", "longer", 3, "cut short");
	test_appending();
	return 0;
}
