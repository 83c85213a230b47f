/* From a word as it was typed to an argument.  One word always gives exactly one argument. */
#include "user/bin/sh/shell.h"

static bool is_digit(char c)
{
	return c >= '0' && c <= '9';
}

static bool is_name_part(char c)
{
	return (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z') || c == '_' || is_digit(c);
}

static const char *parameter(int number)
{
	for (int i = 0; i <= number; i++)
		if (!shell.parameters[i])
			return "";
	return shell.parameters[number];
}

static const char *expand_variable(const char *next, struct text *out)
{
	char buffer[NAME_MAX + 1];
	struct text name = TEXT_IN(buffer);

	while (is_name_part(*next))
		text_format(&name, "%c", *next++);

	const char *value = environment_find(name.bytes);
	text_format(out, "%s", value ? value : "");
	return next;
}

/* `next` is just past a `$`.  Returns what follows the name. */
static const char *expand_dollar(const char *next, struct text *out)
{
	if (*next == '?') {
		text_format(out, "%d", shell.status);
	} else if (*next == '!') {
		text_format(out, "%d", shell.last_job);
	} else if (is_digit(*next)) {
		text_format(out, "%s", parameter(*next - '0'));
	} else if (is_name_part(*next)) {
		return expand_variable(next, out);
	} else {
		text_format(out, "$");
		return next;
	}
	return next + 1;
}

static bool is_escapable(char c, char quote)
{
	return !quote || (quote == '"' && strchr("\"\\$\n", c));
}

char *expand_word(const struct token *word, struct text *out)
{
	char *start = out->bytes + out->length;
	char quote = '\0';

	for (const char *next = word->text; next < word->text + word->length;) {
		char c = *next++;

		if (c == quote) {
			quote = '\0';
		} else if (!quote && strchr("'\"", c)) {
			quote = c;
		} else if (c == '$' && quote != '\'') {
			next = expand_dollar(next, out);
		} else if (c == '\\' && is_escapable(*next, quote)) {
			if (*next++ != '\n')
				text_format(out, "%c", next[-1]);
		} else {
			text_format(out, "%c", c);
		}
	}
	text_format(out, "%c", '\0');
	return out->length + 1 < out->capacity ? start : NULL;
}
