/* Names for the launcher's traces. */
#include "user/server/names.h"

#include "kernel/lib/format.h"
#include "user/server/fs/fs.h"
#include "user/server/kcall.h"
#include "user/server/process.h"

#define FRAME_SIZE 512 /* a longer path goes without a name */

static bool wanted;

static struct text begin_frame(const char *what, uint32_t number)
{
	static char bytes[FRAME_SIZE];
	struct text frame = TEXT_IN(bytes);
	uint64_t nanoseconds = 0;

	kcall(KCALL_CLOCK, (uint32_t)&nanoseconds, 0, 0, 0);
	text_format(&frame, "%s %u %llu ", what, number, nanoseconds / 1000);
	return frame;
}

void names_start(void)
{
	wanted = true;
	names_tell_process(current);
}

void names_tell_process(const struct process *process)
{
	if (!wanted)
		return;

	struct text frame = begin_frame("process", process->pid);

	text_format(&frame, "%s", process->name);
	kcall_host_write(HOST_NAME, frame.bytes, frame.length);
}

void names_tell_object(uint32_t object)
{
	if (!wanted)
		return;

	struct text frame = begin_frame("object", object);
	uint32_t inode;

	fs_object_path(object, &frame, &inode);
	kcall_host_write(HOST_NAME, frame.bytes, frame.length);
}
