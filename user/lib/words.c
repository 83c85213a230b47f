/* Comparing strings, and reading numbers from them. */
#include "user/lib/words.h"

int strcmp(const char *left, const char *right)
{
	for (; *left && *left == *right; left++)
		right++;
	return (uint8_t)*left - (uint8_t)*right;
}

char *strchr(const char *text, int c)
{
	for (; *text != (char)c; text++)
		if (!*text)
			return NULL;
	return (char *)text;
}

bool word_is(const char *word, const char *expected)
{
	return strcmp(word, expected) == 0;
}

const char *word_after(const char *word, const char *prefix)
{
	while (*prefix)
		if (*word++ != *prefix++)
			return NULL;
	return word;
}

const char *parse_digits(const char *text, uint64_t *value)
{
	const char *next = text;

	for (*value = 0; *next >= '0' && *next <= '9'; next++)
		if (__builtin_mul_overflow(*value, 10, value) ||
		    __builtin_add_overflow(*value, *next - '0', value))
			return NULL;
	return next == text ? NULL : next;
}

static bool parse_with_unit(const char *word, const char *unit, uint32_t scale, uint32_t *value)
{
	uint64_t number;
	const char *rest = parse_digits(word, &number);

	if (!rest || !word_is(rest, unit) || number > UINT32_MAX / scale)
		return false;
	*value = number * scale;
	return true;
}

bool parse_number(const char *word, uint32_t *value)
{
	return parse_with_unit(word, "", 1, value);
}

bool parse_percent(const char *word, uint32_t *percent)
{
	return parse_with_unit(word, "%", 1, percent);
}

bool parse_size(const char *word, uint32_t *bytes)
{
	return parse_number(word, bytes) || parse_with_unit(word, "K", KIB, bytes) ||
	       parse_with_unit(word, "M", MIB, bytes) ||
	       parse_with_unit(word, "G", KIB * MIB, bytes);
}
