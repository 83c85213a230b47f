/* The part of <string.h> that ring 0 needs, with the standard meanings. */
#pragma once

#include "kernel/lib/base.h"

#if __STDC_HOSTED__
#include <string.h> /* in the host's tests */
#else
void *memcpy(void *to, const void *from, size_t size);
void *memmove(void *to, const void *from, size_t size);
void *memset(void *to, int byte, size_t size);
int memcmp(const void *left, const void *right, size_t size);
size_t strlen(const char *text);
#endif
