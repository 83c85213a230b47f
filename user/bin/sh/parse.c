/* Cutting a line into tokens.  The grammar is so flat that each need only suit the one before. */
#include "user/bin/sh/shell.h"

#define COMMAND_PARTS (TOKEN_WORD | TOKEN_REDIRECT)
#define JOINERS       (TOKEN_PIPE | TOKEN_AND | TOKEN_OR)

/* Where one begins with another, the longer comes first. */
static const struct {
	const char *text;
	enum token_kind kind;
} operators[] = {
	{ "&&", TOKEN_AND },       { "||", TOKEN_OR },      { ">>", TOKEN_REDIRECT },
	{ ">&", TOKEN_REDIRECT },  { ">", TOKEN_REDIRECT }, { "<", TOKEN_REDIRECT },
	{ "&", TOKEN_BACKGROUND }, { "|", TOKEN_PIPE },     { ";", TOKEN_END },
	{ "\n", TOKEN_END },
};

static const char *skip_blanks(const char *next)
{
	while (*next == ' ' || *next == '\t' || (word_after(next, "\\\n") && next[2]))
		next += *next == '\\' ? 2 : 1;
	if (*next == '#')
		while (*next && *next != '\n')
			next++;
	return next;
}

/* NULL if the text ends first, within quotes or after a backslash. */
static const char *word_end(const char *next)
{
	char quote = '\0';

	for (; *next && (quote || !strchr(" \t\n;&|<>", *next)); next++) {
		if (*next == '\\' && quote != '\'') {
			if (!*++next || word_is(next, "\n"))
				return NULL;
		} else if (*next == quote) {
			quote = '\0';
		} else if (!quote && strchr("'\"", *next)) {
			quote = *next;
		}
	}
	return quote ? NULL : next;
}

/* Returns where the token ends, or NULL as word_end() does. */
static const char *scan(const char *next, enum token_kind *kind)
{
	if (*next >= '0' && *next <= '9' && (next[1] == '<' || next[1] == '>'))
		next++; /* the descriptor to redirect */
	for (size_t i = 0; i < LENGTH(operators); i++) {
		*kind = operators[i].kind;
		if (word_after(next, operators[i].text))
			return word_after(next, operators[i].text);
	}
	*kind = TOKEN_WORD;
	return word_end(next);
}

static bool may_follow(enum token_kind previous, enum token_kind kind)
{
	if (previous == TOKEN_REDIRECT)
		return kind == TOKEN_WORD;
	return previous == TOKEN_WORD || kind & COMMAND_PARTS;
}

/* Other shells give these a meaning, so taking them as plain text would mislead. */
static bool is_unsupported(const struct token *token)
{
	return token->kind == TOKEN_WORD &&
	       (strchr("(`", *token->text) || word_after(token->text, "$("));
}

static enum parse_result unexpected(const struct token *token)
{
	if (*token->text == '\n' || !*token->text)
		complain("syntax error: unexpected end of line");
	else
		complain("syntax error: unexpected '%.*s'", token->length, token->text);
	return PARSE_ERROR;
}

enum parse_result parse_line(const char *line, struct span *tokens)
{
	static struct token all[MAX_TOKENS + 1];
	struct token *token = all;
	enum token_kind previous = TOKEN_END;

	while (*(line = skip_blanks(line))) {
		token->text = line;
		line = scan(line, &token->kind);
		if (!line)
			return PARSE_UNFINISHED;
		token->length = line - token->text;
		if (*token->text == '\n' && !(previous & COMMAND_PARTS))
			continue; /* no command is there to be ended */
		if (!may_follow(previous, token->kind) || is_unsupported(token))
			return unexpected(token);
		if (token == &all[MAX_TOKENS]) {
			complain("a line may have at most %u words and operators", MAX_TOKENS);
			return PARSE_ERROR;
		}
		previous = token++->kind;
	}
	if (previous & JOINERS)
		return PARSE_UNFINISHED;
	*token = (struct token){ TOKEN_END, line, 0 };
	if (previous == TOKEN_REDIRECT)
		return unexpected(token);
	*tokens = (struct span){ all, previous == TOKEN_WORD ? token + 1 : token };
	return PARSE_OK;
}
