/* For test programs whose cases each run in a process of their own.  They pass on Linux too. */
#pragma once

#include "tests/guest/libc/check.h"

#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

/* The pid of a child that does this and exits. */
#define SPAWN(...)                       \
	({                               \
		pid_t spawned_ = fork(); \
		CHECK(spawned_ >= 0);    \
		if (spawned_ == 0) {     \
			__VA_ARGS__;     \
			_exit(0);        \
		}                        \
		spawned_;                \
	})

#define STATUS_OF(...) status_of(SPAWN(__VA_ARGS__), 0)
#define RUN(function)  run_case(#function, function)

static int failures;

static inline int status_of(pid_t pid, int options)
{
	int status = -1;

	CHECK_EQUAL(waitpid(pid, &status, options), pid);
	return status;
}

static inline void run_case(const char *name, void (*function)(void))
{
	int status = STATUS_OF(function());

	if (status)
		fprintf(stderr, "%s failed with wait status %#x\n", name, status);
	failures += status != 0;
}

static inline void catch_signal(int signal, void (*handler)(int, siginfo_t *, void *), int flags)
{
	struct sigaction action = { .sa_sigaction = handler, .sa_flags = SA_SIGINFO | flags };

	CHECK_EQUAL(sigaction(signal, &action, NULL), 0);
}

static inline sigset_t block_signal(int signal)
{
	sigset_t set;

	sigemptyset(&set);
	sigaddset(&set, signal);
	CHECK_EQUAL(sigprocmask(SIG_BLOCK, &set, NULL), 0);
	return set;
}

/* A small file's contents, valid until the next call. */
static inline const char *contents_of(const char *path)
{
	static char bytes[8192];
	FILE *file = fopen(path, "r");

	CHECK(file);
	bytes[fread(bytes, 1, sizeof bytes - 1, file)] = '\0';
	fclose(file);
	return bytes;
}

/* Returns once the process is waiting in some system call. */
static inline void await_sleep(pid_t pid)
{
	char path[32];

	snprintf(path, sizeof path, "/proc/%d/stat", pid);
	while (!strstr(contents_of(path), ") S "))
		usleep(1000);
}
