/* Starting, ending and awaiting processes; reading files; the clock. */
#include "tests/guest/cases.h"

#define NO_PROCESS 30000

static int start_spinner(void)
{
	volatile char *started = must_map(1, MAP_SHARED);
	int pid = must(fork(), "fork");

	if (pid == 0)
		for (;;)
			*started = 1;
	while (!*started) /* neither makes a call: only the timer can let the other run */
		continue;
	return pid;
}

static void exit_statuses(void)
{
	CHECK_EQUAL(STATUS_OF(SYSCALL(exit, 3)), 3 << 8);
	CHECK_EQUAL(STATUS_OF(SYSCALL(exit_group, 255)), 255 << 8);
	CHECK_EQUAL(STATUS_OF(exit(0x1234)), 0x34 << 8);
	CHECK_EQUAL(STATUS_OF(kill(getpid(), SIGTERM)), SIGTERM);
}

static void fork_tells_each_who_it_is(void)
{
	int *seen = must_map(sizeof *seen, MAP_SHARED), parent = getpid();
	int pid = must(fork(), "fork");

	if (pid == 0) {
		*seen = getpid();
		exit(SYSCALL(getppid) != parent);
	}
	CHECK_EQUAL(wait_for(pid), 0);
	CHECK_EQUAL(*seen, pid);
	CHECK(pid != parent && getpid() == parent);
}

static void wait_finds_each_child_once(void)
{
	int pids[20], status;

	CHECK_EQUAL(wait4(-1, &status, 0), -ECHILD);
	for (size_t i = 0; i < LENGTH(pids); i++)
		if ((pids[i] = must(fork(), "fork")) == 0)
			exit((int)i);
	CHECK_EQUAL(wait4(-1, &status, 0x100), -EINVAL);
	CHECK_EQUAL(wait4(getpid(), &status, 0), -ECHILD);
	CHECK_EQUAL(wait4(pids[7], NULL, 0), pids[7]);
	for (size_t i = 1; i < LENGTH(pids); i++) {
		int pid = must(wait4(-1, &status, 0), "wait4");

		CHECK_EQUAL(pid, pids[WEXITSTATUS(status)]);
	}
	CHECK_EQUAL(wait4(-1, &status, WNOHANG), -ECHILD);
}

static void a_spinning_child_is_preempted_and_killed(void)
{
	int pid = start_spinner();

	CHECK_EQUAL(wait4(pid, NULL, WNOHANG), 0);
	CHECK_EQUAL(SYSCALL(sched_yield), 0);
	CHECK_EQUAL(kill(pid, 0), 0);
	CHECK_EQUAL(kill(pid, 65), -EINVAL);
	CHECK_EQUAL(kill(pid, SIGKILL), 0);
	CHECK_EQUAL(wait_for(pid), SIGKILL);
	CHECK_EQUAL(kill(pid, 0), -ESRCH);
	CHECK_EQUAL(kill(NO_PROCESS, SIGTERM), -ESRCH);
}

static void a_sleeping_child_is_killed(void)
{
	int pid = must(fork(), "fork");

	if (pid == 0)
		exit(nanosleep(&(struct timespec){ INT32_MAX, 0 }));
	CHECK_EQUAL(nanosleep(&(struct timespec){ 0, 20000000 }), 0);
	CHECK_EQUAL(kill(pid, SIGTERM), 0);
	CHECK_EQUAL(wait_for(pid), SIGTERM);
}

static void execve_passes_arguments_and_environment(void)
{
	char *arguments[] = { "sh", "-c", "exit $TENS$1", "", "2", NULL };
	char *variables[] = { "EMPTY=", "TENS=4", NULL };

	CHECK_EQUAL(STATUS_OF(execve("/bin/sh", arguments, variables)), 42 << 8);
}

static int execute_file_of(const char *contents, int mode)
{
	int file = must(open("/tmp/program", O_WRONLY | O_CREAT | O_EXCL, mode), "/tmp/program");

	CHECK_EQUAL(write_all(file, contents, strlen(contents)), 0);
	close(file);

	int result = execve("/tmp/program", (char *[]){ "program", NULL }, environment);
	CHECK_EQUAL(SYSCALL(unlink, "/tmp/program"), 0);
	return result;
}

static void a_failed_execve_changes_nothing(void)
{
	char *memory = map_numbered(1, 0), *arguments[] = { "program", NULL };

	CHECK_EQUAL(execve("/missing", arguments, environment), -ENOENT);
	CHECK_EQUAL(execve("/bin", arguments, environment), -EACCES);
	CHECK_EQUAL(execve("/bin/true/x", arguments, environment), -ENOTDIR);
	CHECK_EQUAL(execute_file_of("plain text\n", 0644), -EACCES);
	CHECK_EQUAL(execute_file_of("plain text\n", 0755), -ENOEXEC);
	CHECK_EQUAL(execute_file_of("\177ELF", 0755), -ENOEXEC);
	CHECK_EQUAL(peek(memory), 1);
}

static void files_are_read_and_sought(void)
{
	int file = must(open("/bin/true", O_RDONLY, 0), "/bin/true");
	char bytes[4];

	CHECK_EQUAL(lseek(file, 1, SEEK_SET), 1);
	CHECK_EQUAL(read(file, bytes, 3), 3);
	CHECK_EQUAL(memcmp(bytes, "ELF", 3), 0);
	CHECK_EQUAL(STATUS_OF(read(file, bytes, 4)), 0);
	CHECK_EQUAL(lseek(file, 0, SEEK_CUR), 8);
	CHECK_EQUAL(lseek(file, -9, SEEK_CUR), -EINVAL);
	CHECK_EQUAL(lseek(file, 0, 9), -EINVAL);
	CHECK(lseek(file, -2, SEEK_END) > 0);
	CHECK_EQUAL(read(file, bytes, 4), 2);
	CHECK_EQUAL(read(file, bytes, 4), 0);
	CHECK_EQUAL(write(file, bytes, 4), -EBADF);
	CHECK_EQUAL(close(file), 0);
	CHECK_EQUAL(close(file), -EBADF);
	CHECK_EQUAL(read(file, bytes, 4), -EBADF);
	CHECK_EQUAL(open("/missing", O_RDONLY, 0), -ENOENT);
	CHECK_EQUAL(open("/bin", O_RDONLY, 0), file);
	CHECK_EQUAL(read(file, bytes, 4), -EISDIR);
}

/* A sleep may be any amount too long, but is never too short by the machine's own clock. */
static void the_clock_goes_forward(void)
{
	uint64_t before = clock_microseconds();
	struct timespec now;

	for (int i = 0; i < 2000; i++) {
		uint64_t after = clock_microseconds();

		CHECK(after >= before);
		before = after;
	}
	CHECK_EQUAL(nanosleep(&(struct timespec){ 0, 30000000 }), 0);
	CHECK(clock_microseconds() - before >= 30000);

	CHECK_EQUAL(SYSCALL(clock_gettime, CLOCK_REALTIME, &now), 0);
	CHECK(now.tv_sec > 1600000000 && (uint32_t)now.tv_nsec < NANOSECONDS_PER_SECOND);
	CHECK_EQUAL(SYSCALL(clock_gettime, 99, &now), -EINVAL);
	CHECK_EQUAL(nanosleep(&(struct timespec){ 0, NANOSECONDS_PER_SECOND }), -EINVAL);
	CHECK_EQUAL(nanosleep(&(struct timespec){ -1, 0 }), -EINVAL);
}

static void unknown_calls_are_enosys(void)
{
	CHECK_EQUAL(system_call(SYS_break, 0, 0, 0, 0, 0, 0), -ENOSYS);
	CHECK_EQUAL(system_call(9999, 0, 0, 0, 0, 0, 0), -ENOSYS);
	CHECK_EQUAL(system_call(-1, 0, 0, 0, 0, 0, 0), -ENOSYS);
}

int main(int argc, char **argv)
{
	static const struct test_case cases[] = {
		CASE(exit_statuses),
		CASE(fork_tells_each_who_it_is),
		CASE(wait_finds_each_child_once),
		CASE(a_spinning_child_is_preempted_and_killed),
		CASE(a_sleeping_child_is_killed),
		CASE(execve_passes_arguments_and_environment),
		CASE(a_failed_execve_changes_nothing),
		CASE(files_are_read_and_sought),
		CASE(the_clock_goes_forward),
		CASE(unknown_calls_are_enosys),
	};

	return run_cases(cases, LENGTH(cases), argc, argv);
}
