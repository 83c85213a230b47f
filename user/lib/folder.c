/* The kernel hands over as many entries as fit; they are passed on one at a time. */
#include "user/lib/folder.h"

#include "user/lib/program.h"

const char *folder_next(struct folder *folder)
{
	for (;;) {
		if (folder->offset >= folder->length) {
			folder->offset = 0;
			folder->length = SYSCALL(getdents64, folder->file, folder->buffer,
						 sizeof folder->buffer);
			folder->error = MIN(folder->length, 0);
			if (folder->length <= 0)
				return NULL;
		}

		const struct dirent64 *entry = (void *)&folder->buffer[folder->offset];
		folder->offset += entry->length;
		if (!word_is(entry->name, ".") && !word_is(entry->name, ".."))
			return entry->name;
	}
}
