/* Reading the names in a directory. */
#pragma once

#include "kernel/lib/base.h"

/* To start, set `file` to an open directory and the rest to zero. */
struct folder {
	int file;
	int error;          /* why folder_next() gave NULL, or 0 at the end */
	int length, offset; /* of the entries in `buffer`; of the next one */
	char buffer[KIB];
};

/* The next name but "." and "..", or NULL.  It lasts until the next call. */
const char *folder_next(struct folder *folder);
