/* System calls as functions, so that the compiler checks their arguments. */
#include "user/lib/calls.h"

#include "user/lib/print.h"

#define SIGNAL_STATUS_BASE 128

void signal_return(void); /* in entry.asm */

void exit(int status)
{
	SYSCALL(exit_group, status);
	__builtin_trap();
}

int fork(void)
{
	return SYSCALL(fork);
}

int execve(const char *path, char *const arguments[], char *const variables[])
{
	return SYSCALL(execve, path, arguments, variables);
}

int wait4(int pid, int *status, int options)
{
	return SYSCALL(wait4, pid, status, options, NULL);
}

int getpid(void)
{
	return SYSCALL(getpid);
}

int kill(int pid, int signal)
{
	return SYSCALL(kill, pid, signal);
}

int nanosleep(const struct timespec *duration)
{
	return SYSCALL(nanosleep, duration, NULL);
}

int status_code(int status)
{
	return WIFSIGNALED(status) ? SIGNAL_STATUS_BASE + WTERMSIG(status) : WEXITSTATUS(status);
}

int signal_set(int signal, vaddr_t handler)
{
	struct sigaction action = {
		.sa_handler = handler,
		.sa_flags = SA_SIGINFO | SA_RESTORER,
		.sa_restorer = (vaddr_t)signal_return,
	};

	return SYSCALL(rt_sigaction, signal, &action, NULL, sizeof action.sa_mask);
}

uint64_t clock_microseconds(void)
{
	struct timespec now;

	must(SYSCALL(clock_gettime, CLOCK_MONOTONIC, &now), "clock_gettime");
	return ((uint64_t)now.tv_sec * NANOSECONDS_PER_SECOND + now.tv_nsec) /
	       NANOSECONDS_PER_MICROSECOND;
}

void *mmap(void *address, size_t size, int protection, int flags, int file, pageno_t first)
{
	return (void *)SYSCALL(mmap2, address, size, protection, flags, file, first);
}

int munmap(void *address, size_t size)
{
	return SYSCALL(munmap, address, size);
}

void *must_map(size_t size, int sharing)
{
	void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, sharing | MAP_ANONYMOUS, -1, 0);

	must((int)memory, "cannot map memory");
	return memory;
}

int open(const char *path, int flags, int mode)
{
	return SYSCALL(open, path, flags | O_LARGEFILE, mode);
}

int close(int file)
{
	return SYSCALL(close, file);
}

int read(int file, void *buffer, size_t size)
{
	return SYSCALL(read, file, buffer, size);
}

int write(int file, const void *bytes, size_t size)
{
	return SYSCALL(write, file, bytes, size);
}

int pread(int file, void *buffer, size_t size, uint64_t offset)
{
	return SYSCALL(pread64, file, buffer, size, offset, offset >> 32);
}

int lseek(int file, int offset, int whence)
{
	return SYSCALL(lseek, file, offset, whence);
}

int stat(const char *path, struct stat64 *status)
{
	return SYSCALL(stat64, path, status);
}

int pipe(int ends[2])
{
	return SYSCALL(pipe, ends);
}

int dup2(int file, int copy)
{
	return SYSCALL(dup2, file, copy);
}

int read_all(int file, void *buffer, size_t size)
{
	size_t done = 0;

	while (done < size) {
		int result = read(file, (char *)buffer + done, size - done);

		if (result > 0)
			done += result;
		else if (result == 0)
			break;
		else if (result != -EINTR)
			return result;
	}
	return (int)done;
}

int write_all(int file, const void *bytes, size_t size)
{
	for (size_t done = 0; done < size;) {
		int result = write(file, (const char *)bytes + done, size - done);

		if (result >= 0)
			done += result;
		else if (result != -EINTR)
			return result;
	}
	return 0;
}

bool is_terminal(int file)
{
	struct termios settings;

	return SYSCALL(ioctl, file, TCGETS, &settings) == 0;
}

int copy_all(int from, int to)
{
	static char buffer[4 * PAGE_SIZE];
	int result;

	while ((result = read(from, buffer, sizeof buffer)) > 0) {
		result = write_all(to, buffer, result);
		if (result < 0)
			break;
	}
	return result;
}
