/* Comparing strings, and reading numbers from them. */
#pragma once

#include "kernel/lib/base.h"

int strcmp(const char *left, const char *right);
char *strchr(const char *text, int c);

bool word_is(const char *word, const char *expected);

/* What follows `prefix` in `word`, or NULL if the word starts otherwise. */
const char *word_after(const char *word, const char *prefix);

/* Reads decimal digits and returns what follows them; NULL if there are none or too many. */
const char *parse_digits(const char *text, uint64_t *value);

/* These take the whole word, and return false if it is anything else or exceeds 32 bits. */
bool parse_number(const char *word, uint32_t *value);
bool parse_percent(const char *word, uint32_t *percent); /* 150% */
bool parse_size(const char *word, uint32_t *bytes);      /* 4096, 512K, 42M, 1G */
