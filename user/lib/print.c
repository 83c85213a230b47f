/*
 * Each message is formatted whole and written at once, so that those of two processes
 * do not mix.
 */
#include "user/lib/print.h"

#include "user/lib/program.h"

#define MESSAGE_SIZE 4096

void print(const char *format, ...)
{
	char buffer[MESSAGE_SIZE];
	struct text text = TEXT_IN(buffer);
	va_list arguments;

	va_start(arguments, format);
	text_vformat(&text, format, arguments);
	va_end(arguments);
	must(write_all(STDOUT, text.bytes, text.length), "standard output");
}

static void report(const char *format, va_list arguments)
{
	char buffer[MESSAGE_SIZE];
	struct text text = TEXT_IN(buffer);

	text_format(&text, "%s: ", program_name);
	text_vformat(&text, format, arguments);
	text.bytes[text.length] = '\n'; /* in place of the NUL, for which there is always room */
	write_all(STDERR, text.bytes, text.length + 1);
}

int complain(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	report(format, arguments);
	va_end(arguments);
	return EXIT_FAILURE;
}

void die(int status, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	report(format, arguments);
	va_end(arguments);
	exit(status);
}

int must(int result, const char *what)
{
	if (is_error(result))
		die(EXIT_FAILURE, "%s: %s", what, error_text(result));
	return result;
}

const char *error_text(int error)
{
	static const char *const known[] = {
		[EPERM] = "not permitted",
		[ENOENT] = "no such file or directory",
		[ESRCH] = "no such process",
		[EINTR] = "interrupted",
		[EIO] = "input/output error",
		[E2BIG] = "too many arguments",
		[ENOEXEC] = "not an executable format",
		[EBADF] = "bad file descriptor",
		[EAGAIN] = "temporarily out of resources",
		[ENOMEM] = "out of memory",
		[EACCES] = "permission denied",
		[EFAULT] = "bad address",
		[EBUSY] = "in use",
		[EEXIST] = "already exists",
		[ENOTDIR] = "not a directory",
		[EISDIR] = "is a directory",
		[EINVAL] = "invalid argument",
		[EMFILE] = "too many open files",
		[EFBIG] = "file too large",
		[ENOSPC] = "no space left on the disk",
		[EROFS] = "read-only file system",
		[EPIPE] = "broken pipe",
		[ENAMETOOLONG] = "name too long",
		[ENOSYS] = "no such system call",
		[ENOTEMPTY] = "directory not empty",
		[ELOOP] = "too many symbolic links",
	};
	static char unknown[24];
	unsigned number = -error;

	if (number < LENGTH(known) && known[number])
		return known[number];
	text_format(&TEXT_IN(unknown), "error %u", number);
	return unknown;
}
