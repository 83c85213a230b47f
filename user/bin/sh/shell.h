/*
 * A small shell.
 *
 * A line is cut into tokens and checked.  It then runs from the outside in: the line is split at
 * `;` and `&`, each part at `&&` and `||`, and each of those at `|`, which leaves commands.  Quotes
 * and `$` are dealt with last, just before a command runs, so that `$?` is up to date.
 */
#pragma once

#include "user/lib/program.h"

#define LINE_SIZE  (8 * KIB)
#define MAX_TOKENS 512

/* One bit each, so that a set of kinds is a mask. */
enum token_kind {
	TOKEN_WORD = 1 << 0,
	TOKEN_REDIRECT = 1 << 1,
	TOKEN_PIPE = 1 << 2,
	TOKEN_AND = 1 << 3,
	TOKEN_OR = 1 << 4,
	TOKEN_BACKGROUND = 1 << 5,
	TOKEN_END = 1 << 6, /* `;`, or the end of a line */
};

struct token {
	enum token_kind kind;
	const char *text; /* within the line, so no NUL ends it */
	int length;
};

/* The tokens from `first` up to, but without, `end`. */
struct span {
	const struct token *first, *end;
};

struct shell {
	bool interactive;
	int status;        /* $? */
	int last_job;      /* $! */
	char **parameters; /* $0, $1, ... */
};

extern struct shell shell;

enum parse_result { PARSE_OK, PARSE_UNFINISHED, PARSE_ERROR /* it has been reported */ };

/* The tokens, of which the last is a TOKEN_END or TOKEN_BACKGROUND, last until the next call. */
enum parse_result parse_line(const char *line, struct span *tokens);

/* Appends the word to `out`, without its quotes and with each `$` replaced, and then a NUL.
 * Returns where it starts, or NULL if it did not fit. */
char *expand_word(const struct token *word, struct text *out);

/* Runs parsed tokens, and sets shell.status. */
void run_list(struct span list);

/* Runs one command, and returns its status.  A process that is `expendable` may become the command
 * instead of starting another for it. */
int command_run(struct span command, bool expendable);

/* Waits for a child, and returns its status as `$?` gives it. */
int command_wait(int pid);

/* fork(), with a message if it fails. */
int command_fork(void);

typedef int builtin(char **arguments);

/* NULL if the shell has no such command of its own. */
builtin *builtin_find(const char *name);
