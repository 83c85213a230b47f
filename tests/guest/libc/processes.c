/* Making, replacing and awaiting processes; their limits, their usage and their files in /proc. */
#include "tests/guest/libc/children.h"

#include <fcntl.h>
#include <sched.h>
#include <semaphore.h>
#include <spawn.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/sysinfo.h>
#include <time.h>

#define PAGE 4096

static char *self;

/* Started again with this first argument, the program checks the rest: each is 1,000 x's. */
#define CHECK_ARGUMENTS "--check"

static void write_program(const char *path, const char *text)
{
	int file = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0755);

	CHECK_EQUAL(write(file, text, strlen(text)), strlen(text));
	close(file);
}

static int check_arguments(int argc, char **argv)
{
	for (int i = 2; i < argc; i++)
		CHECK(strlen(argv[i]) == 1000 && strspn(argv[i], "x") == 1000);
	CHECK(environ[0] && !strcmp(environ[0], "ONLY=this") && !environ[1]);
	CHECK(!strcmp((char *)getauxval(AT_EXECFN), self) && getauxval(AT_PAGESZ) == PAGE);
	return argc % 256;
}

static void long_argument_lists(void)
{
	static char word[200000], *argv[3000];
	char *environment[] = { "ONLY=this", NULL };

	memset(word, 'x', 1000);
	argv[0] = self;
	argv[1] = CHECK_ARGUMENTS;
	for (int i = 2; i < 1500; i++)
		argv[i] = word;
	CHECK_EQUAL(WEXITSTATUS(STATUS_OF(execve(self, argv, environment))), 1500 % 256);
	for (int i = 1500; i < 2999; i++)
		argv[i] = word;
	CHECK_ERROR(execve(self, argv, environment), E2BIG);
	memset(word, 'x', sizeof word - 1);
	CHECK_ERROR(execl(self, word, NULL), E2BIG);
	CHECK_ERROR(execve(self, (char *[]){ (char *)1, NULL }, environment), EFAULT);
}

static void scripts(void)
{
	char line[300];

	snprintf(line, sizeof line, "#! %s  --print  two words \n", self);
	write_program("inner", line);
	write_program("outer", "#!./inner");
	CHECK_EQUAL(STATUS_OF(freopen("printed", "w", stdout); execl("./outer", "lost", "a", NULL)),
		    0);
	CHECK(!strcmp(contents_of("printed"), "--print  two words|./inner|./outer|a|"));

	write_program("bad", "#!./bad\n");
	CHECK_ERROR(execl("./bad", "bad", NULL), ELOOP);
	write_program("bad", "#!/missing\n");
	CHECK_ERROR(execl("./bad", "bad", NULL), ENOENT);
	write_program("bad", "#!  \n");
	CHECK_ERROR(execl("./bad", "bad", NULL), ENOEXEC);
	write_program("bad", "\177ELF\1\1\1");
	CHECK_ERROR(execl("./bad", "bad", NULL), ENOEXEC);
	CHECK_ERROR(execl("/", "/", NULL), EACCES);
}

static int change_variable(void *variable)
{
	*(int *)variable = 1;
	sbrk(10 * PAGE);
	return 5;
}

static void children_that_share_memory(void)
{
	static char stack[16 * PAGE];
	int variable = 0, flags = CLONE_VM | CLONE_VFORK | SIGCHLD;
	pid_t child = clone(change_variable, stack + sizeof stack, flags, &variable);

	CHECK_EQUAL(variable, 1);
	CHECK(syscall(SYS_brk, 0) == (long)sbrk(0));
	CHECK_EQUAL(status_of(child, 0), W_EXITCODE(5, 0));

	char *argv[] = { self, CHECK_ARGUMENTS, NULL }, *environment[] = { "ONLY=this", NULL };
	CHECK_EQUAL(posix_spawn(&child, "/missing", NULL, NULL, argv, environment), ENOENT);
	CHECK_EQUAL(posix_spawn(&child, self, NULL, NULL, argv, environment), 0);
	CHECK_EQUAL(status_of(child, 0), W_EXITCODE(2, 0));
}

static void a_semaphore_between_processes(void)
{
	sem_t *semaphore =
		mmap(NULL, PAGE, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);

	sem_init(semaphore, 1, 0);
	pid_t child = SPAWN(CHECK_EQUAL(sem_wait(semaphore), 0));
	await_sleep(child);
	sem_post(semaphore);
	CHECK_EQUAL(status_of(child, 0), 0);
}

static void waiting(void)
{
	pid_t child = SPAWN(pause());
	siginfo_t info;

	CHECK_EQUAL(waitpid(-1, NULL, WNOHANG), 0);
	CHECK_EQUAL(setpgid(child, child), 0);
	CHECK_ERROR(waitpid(0, NULL, WNOHANG), ECHILD);
	CHECK_EQUAL(killpg(child, SIGTERM), 0);
	CHECK_EQUAL(waitid(P_PGID, child, &info, WEXITED | WNOWAIT), 0);
	CHECK(info.si_pid == child && info.si_code == CLD_KILLED && info.si_status == SIGTERM);
	CHECK_EQUAL(status_of(child, 0), SIGTERM);

	signal(SIGCHLD, SIG_IGN);
	SPAWN(_exit(1));
	CHECK_ERROR(wait(NULL), ECHILD);
}

static void sessions(void)
{
	CHECK_EQUAL(setsid(), getpid());
	CHECK(getsid(0) == getpid() && getpgrp() == getpid());
	CHECK_ERROR(setsid(), EPERM);
	CHECK_ERROR(setpgid(0, 0), EPERM);
	CHECK_ERROR(open("/dev/tty", O_RDWR), ENXIO);
}

static void touch_pages(int pages)
{
	volatile char *memory = mmap(NULL, pages * PAGE, PROT_READ | PROT_WRITE,
				     MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	for (int i = 0; i < pages; i++)
		memory[i * PAGE] = 1;
}

static void usage_and_limits(void)
{
	struct rusage before, after;
	struct sysinfo info;

	getrusage(RUSAGE_SELF, &before);
	touch_pages(200);
	getrusage(RUSAGE_SELF, &after);
	CHECK(after.ru_minflt - before.ru_minflt >= 200 &&
	      after.ru_minflt - before.ru_minflt < 220);
	CHECK_EQUAL(STATUS_OF(touch_pages(400)), 0);
	getrusage(RUSAGE_CHILDREN, &after);
	CHECK(after.ru_minflt >= 400 && after.ru_maxrss >= 400 * 4);

	CHECK_ERROR(setrlimit(RLIMIT_AS, &(struct rlimit){ 2, 1 }), EINVAL);
	CHECK_EQUAL(setrlimit(RLIMIT_AS, &(struct rlimit){ 16 << 20, 16 << 20 }), 0);
	CHECK_ERROR(mmap(NULL, 32 << 20, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), ENOMEM);
	CHECK(!sysinfo(&info) && info.freeram > 0 && info.freeram < info.totalram);
	CHECK_EQUAL(sysconf(_SC_NPROCESSORS_ONLN), 1);
	CHECK(time(NULL) > 1600000000);
}

static void proc_files(void)
{
	char expected[100], target[100] = "";

	prctl(PR_SET_NAME, "a rather long process name");
	CHECK(!strcmp(contents_of("/proc/self/comm"), "a rather long p\n"));
	snprintf(expected, sizeof expected, "%d (a rather long p) R %d ", getpid(), getppid());
	CHECK(!strncmp(contents_of("/proc/self/stat"), expected, strlen(expected)));

	int fields = 0;
	for (const char *c = strchr(contents_of("/proc/self/stat"), ')'); *c; c++)
		fields += *c == ' ';
	CHECK_EQUAL(2 + fields, 52);

	CHECK(!strcmp(contents_of("/proc/self/cmdline"), self));
	CHECK(readlink("/proc/self/exe", target, sizeof target) > 0 && !strcmp(target, self));
	CHECK(strstr(contents_of("/proc/self/maps"), self));
	CHECK(strstr(contents_of("/proc/self/maps"), "[stack]\n"));

	pid_t child = SPAWN(_exit(0));
	snprintf(expected, sizeof expected, "/proc/%d/status", child);
	waitid(P_PID, child, &(siginfo_t){ 0 }, WEXITED | WNOWAIT);
	CHECK(strstr(contents_of(expected), "State:\tZ"));
	status_of(child, 0);
	CHECK_ERROR(open(expected, O_RDONLY), ENOENT);
}

int main(int argc, char **argv)
{
	self = argv[0];
	if (argc > 1 && !strcmp(argv[1], CHECK_ARGUMENTS))
		return check_arguments(argc, argv);
	for (int i = 1; i < argc; i++)
		printf("%s|", argv[i]);
	if (argc > 1)
		return 0;

	CHECK_EQUAL(chdir("/tmp"), 0);
	RUN(long_argument_lists);
	RUN(scripts);
	RUN(children_that_share_memory);
	RUN(a_semaphore_between_processes);
	RUN(waiting);
	RUN(sessions);
	RUN(usage_and_limits);
	RUN(proc_files);
	return failures;
}
