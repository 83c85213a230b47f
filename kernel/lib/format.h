/*
 * Formatted text, built up in a buffer.
 *
 * The conversions are %c %s %d %u %x %o %p and %%, with the flags `-` and `0`, a width, a precision
 * for strings (`%.*s`), and `ll` for 64 bits.
 */
#pragma once

#include "kernel/lib/base.h"

#include <stdarg.h>

/* What does not fit is dropped, and the bytes always end with a NUL, which `length` leaves out. */
struct text {
	char *bytes;
	size_t capacity, length;
};

#define TEXT_IN(array) ((struct text){ (array), sizeof(array), 0 })

void text_format(struct text *text, const char *format, ...) PRINTF(2, 3);
void text_vformat(struct text *text, const char *format, va_list arguments);
