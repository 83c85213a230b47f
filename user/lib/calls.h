/*
 * System calls.  Each returns what the kernel did: a result, or a negated error number.
 *
 * The common ones have a function.  For the rest, write SYSCALL(mprotect, address, size,
 * PROT_READ).
 */
#pragma once

#include "user/lib/linux.h"
#include "user/lib/linux_fs.h"

#define MAX_ERROR 4095

int system_call(int number, int a, int b, int c, int d, int e, int f);

#define SYSCALL(name, ...) SYSCALL_PADDED(SYS_##name, ##__VA_ARGS__, 0, 0, 0, 0, 0, 0, 0)
#define SYSCALL_PADDED(number, a, b, c, d, e, f, ...) \
	system_call(number, (int)(a), (int)(b), (int)(c), (int)(d), (int)(e), (int)(f))

/* Addresses above 2 GiB are negative too, so a test of the sign is not enough for mmap. */
static inline bool is_error(int result)
{
	return result < 0 && result >= -MAX_ERROR;
}

/* ---- Processes ---- */

NORETURN void exit(int status);
int fork(void);
int execve(const char *path, char *const arguments[], char *const variables[]);
int wait4(int pid, int *status, int options);
int getpid(void);
int kill(int pid, int signal);
int nanosleep(const struct timespec *duration);

/* The number that a shell makes of a wait status: the exit status, or 128 plus the signal. */
int status_code(int status);

/* `handler` is a function, SIG_DFL or SIG_IGN.  A call that it interrupts returns -EINTR. */
int signal_set(int signal, vaddr_t handler);

/* On the monotonic clock. */
uint64_t clock_microseconds(void);

/* ---- Memory ---- */

/* mmap2, so the offset counts pages.  Test the result with is_error((int)result). */
void *mmap(void *address, size_t size, int protection, int flags, int file, pageno_t first);
int munmap(void *address, size_t size);

/* Zeroed, writable memory, MAP_PRIVATE or MAP_SHARED.  Dies if there is none. */
void *must_map(size_t size, int sharing);

/* ---- Files ---- */

int open(const char *path, int flags, int mode);
int close(int file);
int read(int file, void *buffer, size_t size);
int write(int file, const void *bytes, size_t size);
int pread(int file, void *buffer, size_t size, uint64_t offset);
int lseek(int file, int offset, int whence);
int stat(const char *path, struct stat64 *status);
int pipe(int ends[2]);
int dup2(int file, int copy);

/* Reads until the buffer is full or the file ends.  Returns the length, or the error. */
int read_all(int file, void *buffer, size_t size);

/* Goes on after a short or interrupted write.  Returns 0, or the error. */
int write_all(int file, const void *bytes, size_t size);

bool is_terminal(int file);

/* Copies what is left of one file to another.  Returns 0, or the error. */
int copy_all(int from, int to);
