/* A program sees and changes nothing but its own. */
#include "kernel/abi/server.h"
#include "tests/guest/cases.h"
#include "tests/guest/patterns.h"

#define SECRET 0x5e

static void expect_out_of_reach(vaddr_t address)
{
	int ends[2];

	CHECK_EQUAL(SIGNAL_OF(peek((void *)address)), SIGSEGV);
	CHECK_EQUAL(SIGNAL_OF(poke((void *)address, 0)), SIGSEGV);
	CHECK_EQUAL(pipe(ends), 0);
	CHECK_EQUAL(write(ends[1], (void *)address, 1), -EFAULT);
	CHECK_EQUAL(write(ends[1], "x", 1), 1);
	CHECK_EQUAL(read(ends[0], (void *)address, 1), -EFAULT);
	CHECK_EQUAL(open((void *)address, O_RDONLY, 0), -EFAULT);
	close(ends[0]);
	close(ends[1]);
}

static void the_kernel_is_out_of_reach(void)
{
	for (vaddr_t offset = 0; offset < 4 * MIB; offset += MIB / 2)
		expect_out_of_reach(USER_END + offset);
	for (vaddr_t address = 0xf0000000; address < 0xf0008000; address += PAGE_SIZE)
		expect_out_of_reach(address); /* the window, and in it the kernel's stacks */
	expect_out_of_reach(UINT32_MAX);
	CHECK_EQUAL(map_at((void *)KERNEL, 1, READ_WRITE, MAP_FIXED), -ENOMEM);
	CHECK_EQUAL(SYSCALL(mprotect, KERNEL, PAGE_SIZE, READ_WRITE), -ENOMEM);
	CHECK_EQUAL(munmap((void *)KERNEL, PAGE_SIZE), -EINVAL);
}

/* The server's addresses mean the caller's own memory, even while the server is at work. */
static void the_server_is_out_of_reach(void)
{
	int file = must(open("/tmp/copy", O_RDWR | O_CREAT, 0600), "open");
	char *own = (char *)SERVER_START, byte;

	for (vaddr_t offset = 0; offset < MIB / 4; offset += 8 * PAGE_SIZE)
		expect_out_of_reach(SERVER_START + offset);
	CHECK_EQUAL(write(file, own, 1), -EFAULT);
	CHECK_EQUAL(map_at(own, 1, READ_WRITE, MAP_FIXED), own);
	CHECK_EQUAL(write(file, own, 1), 1);
	CHECK_EQUAL(pread(file, &byte, 1, 0), 1);
	CHECK_EQUAL(byte, 0);
}

static void kernel_call(int number)
{
	__asm__ volatile("int %1" : "+a"(number) : "i"(KCALL_VECTOR), "b"(0), "c"(0) : "memory");
}

static void only_the_server_has_its_privileges(void)
{
	for (int call = KCALL_REPLY; call <= KCALL_HALT; call++)
		CHECK_EQUAL(SIGNAL_OF(kernel_call(call)), SIGSEGV);
	kill(1, SIGKILL);
	kill(1, SIGSTOP);
	CHECK_EQUAL(nanosleep(&(struct timespec){ 0, 1000000 }), 0); /* process 1 runs the timers */
}

static void another_process_is_out_of_reach(void)
{
	char *own = map_numbered(1, 1), *theirs = own + PAGE_SIZE;
	int child = must(fork(), "fork"), status;

	if (!child) {
		CHECK_EQUAL(map_at(theirs, 1, READ_WRITE, MAP_FIXED), theirs);
		*own = *theirs = SECRET;
		kill(getpid(), SIGSTOP);
		CHECK(peek(own) == SECRET && peek(theirs) == SECRET);
		return;
	}
	CHECK_EQUAL(wait4(child, &status, WUNTRACED), child);
	CHECK_EQUAL(peek(own), 1);
	poke(own, 2);
	expect_out_of_reach((vaddr_t)theirs);
	kill(child, SIGCONT);
	CHECK_EQUAL(wait_for(child), 0);
}

static void a_child_cannot_choose_a_signal_for_its_parent(void)
{
	int status;

	CHECK_EQUAL(STATUS_OF(SYSCALL(clone, CLONE_PARENT | SIGUSR1)), 0);
	CHECK(wait4(-1, &status, WALL) > 0);
}

/* Leave junk in every frame, and in disk blocks that are then free. */
static void soil_everything(void)
{
	struct set junk = set_create(percent_of_memory(120), NOISE_ALL);
	int file = must(open("/tmp/junk", O_RDWR | O_CREAT, 0600), "open");

	CHECK_EQUAL(write_all(file, junk.pages, MIB), 0);
	CHECK_EQUAL(SYSCALL(fsync, file), 0);
	CHECK_EQUAL(SYSCALL(unlink, "/tmp/junk"), 0);
}

static void fresh_memory_is_zero(void)
{
	enum { SIZE = 64 * PAGE_SIZE };
	char *heap = (char *)SYSCALL(brk, 0);

	CHECK_EQUAL(STATUS_OF(soil_everything()), 0);
	CHECK_EQUAL(SYSCALL(brk, heap + SIZE), heap + SIZE);
	CHECK(is_zero(heap, SIZE));
	CHECK(is_zero(must_map(SIZE, MAP_PRIVATE), SIZE));
	CHECK(is_zero(must_map(SIZE, MAP_SHARED), SIZE));
	CHECK(is_zero((char *)__builtin_frame_address(0) - 2 * SIZE, SIZE));
}

/* One byte in each of some pages, of which the last is partly past the end. */
static void fresh_file_space_is_zero(void)
{
	enum { PAGES = 64, PLACE = 1500 };

	CHECK_EQUAL(STATUS_OF(soil_everything()), 0);

	int file = must(open("/tmp/fresh", O_RDWR | O_CREAT, 0600), "open");
	char *mapped = mmap(NULL, PAGES * PAGE_SIZE, PROT_READ, MAP_SHARED, file, 0);

	for (int page = 1; page < PAGES; page += 2)
		CHECK_EQUAL(SYSCALL(pwrite64, file, "", 1, page * PAGE_SIZE + PLACE), 1);
	CHECK(is_zero(mapped, PAGES * PAGE_SIZE));
	CHECK_EQUAL(STATUS_OF(soil_everything()), 0); /* so that it is read back from the disk */
	CHECK(is_zero(mapped, PAGES * PAGE_SIZE));
}

/* Have the server copy this byte onto its stack and into its heap. */
static void soil_the_server(char secret)
{
	static char text[PATH_MAX];
	int ends[2];

	memset(text, secret, sizeof text - 1);
	CHECK_EQUAL(pipe(ends), 0);
	CHECK_EQUAL(write(ends[1], text, sizeof text), sizeof text);
	close(ends[0]);
	close(ends[1]);
	SYSCALL(symlink, text, text);
	SYSCALL(poll, text, sizeof text / sizeof(struct pollfd), 0);
	open(text, O_RDONLY, 0);
}

static char out[MINSIGSTKSZ];

/* A byte leaks if it equals the secret every time, whatever the secret is. */
#define EXPECT_NO_LEAK(call)                                                          \
	do {                                                                          \
		uint8_t matches[sizeof out] = { 0 };                                  \
		for (char secret = SECRET; secret < SECRET + 4; secret++) {           \
			memset(out, 0, sizeof out);                                   \
			soil_the_server(secret);                                      \
			CHECK(!is_error(call));                                       \
			for (size_t i = 0; i < sizeof out; i++)                       \
				matches[i] += out[i] == secret;                       \
		}                                                                     \
		for (size_t i = 0; i < sizeof out; i++)                               \
			check_true(matches[i] < 4, "no leak in " #call, __FILE__, i); \
	} while (0)

static void structures_hold_no_old_data(void)
{
	int folder = must(open("/bin", O_RDONLY, 0), "/bin");

	EXPECT_NO_LEAK(SYSCALL(fstat, folder, out));
	EXPECT_NO_LEAK(SYSCALL(fstat64, folder, out));
	EXPECT_NO_LEAK(SYSCALL(statx, folder, "", AT_EMPTY_PATH, STATX_BASIC_STATS, out));
	EXPECT_NO_LEAK(SYSCALL(fstatfs, folder, out));
	EXPECT_NO_LEAK(SYSCALL(fstatfs64, folder, sizeof(struct statfs64), out));
	EXPECT_NO_LEAK(lseek(folder, 0, SEEK_SET) ?: SYSCALL(getdents, folder, out, sizeof out));
	EXPECT_NO_LEAK(lseek(folder, 0, SEEK_SET) ?: SYSCALL(getdents64, folder, out, sizeof out));
	EXPECT_NO_LEAK(SYSCALL(fcntl64, folder, F_GETLK64, out));
	EXPECT_NO_LEAK(SYSCALL(getcwd, out, sizeof out));
	EXPECT_NO_LEAK(SYSCALL(uname, out));
	EXPECT_NO_LEAK(SYSCALL(sysinfo, out));
	EXPECT_NO_LEAK(SYSCALL(times, out));
	EXPECT_NO_LEAK(SYSCALL(getrusage, RUSAGE_SELF, out));
	EXPECT_NO_LEAK(SYSCALL(getitimer, ITIMER_REAL, out));
	EXPECT_NO_LEAK(SYSCALL(clock_gettime64, CLOCK_REALTIME, out));
	EXPECT_NO_LEAK(SYSCALL(rt_sigaction, SIGINT, NULL, out, sizeof(sigset_t)));
	EXPECT_NO_LEAK(SYSCALL(sigaltstack, NULL, out));
	EXPECT_NO_LEAK(SYSCALL(sched_getaffinity, 0, 128, out));
	EXPECT_NO_LEAK(SYSCALL(waitid, P_PID, fork() ?: (exit(0), 0), out, WEXITED, out + 512));
}

static void ignore(int signal)
{
	(void)signal;
}

/* The frame is built in `out`, as the signal's own stack. */
static void signal_frames_hold_no_old_data(void)
{
	struct signal_stack stack = { (vaddr_t)out, 0, sizeof out };
	struct sigaction action;

	signal_set(SIGUSR1, (vaddr_t)ignore);
	CHECK_EQUAL(SYSCALL(rt_sigaction, SIGUSR1, NULL, &action, sizeof(sigset_t)), 0);
	action.sa_flags |= SA_ONSTACK;
	CHECK_EQUAL(SYSCALL(rt_sigaction, SIGUSR1, &action, NULL, sizeof(sigset_t)), 0);
	CHECK_EQUAL(SYSCALL(sigaltstack, &stack, NULL), 0);
	EXPECT_NO_LEAK(kill(getpid(), SIGUSR1));
	CHECK(!is_zero(out, sizeof out));
}

static const struct test_case cases[] = {
	CASE(the_kernel_is_out_of_reach),
	CASE(the_server_is_out_of_reach),
	CASE(only_the_server_has_its_privileges),
	CASE(another_process_is_out_of_reach),
	CASE(a_child_cannot_choose_a_signal_for_its_parent),
	CASE(fresh_memory_is_zero),
	CASE(fresh_file_space_is_zero),
	CASE(structures_hold_no_old_data),
	CASE(signal_frames_hold_no_old_data),
};

int main(int argc, char **argv)
{
	return run_cases(cases, LENGTH(cases), argc, argv);
}
