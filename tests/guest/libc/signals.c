/* Handlers, masks, frames, restarting, timers and job control. */
#include "tests/guest/libc/children.h"

#include <fenv.h>
#include <poll.h>
#include <setjmp.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <time.h>
#include <ucontext.h>

static volatile int calls;
static volatile siginfo_t seen;
static sigjmp_buf escape;

static void note(int signal, siginfo_t *info, void *context)
{
	(void)signal, (void)context;
	seen = *info;
	calls++;
}

static void note_and_escape(int signal, siginfo_t *info, void *context)
{
	note(signal, info, context);
	siglongjmp(escape, 1);
}

static void count(int signal)
{
	calls += signal;
}

static void handlers_and_masks(void)
{
	sigset_t set = block_signal(SIGUSR1), pending;

	catch_signal(SIGUSR1, note, SA_RESETHAND);
	kill(getpid(), SIGUSR1);
	kill(getpid(), SIGUSR1);
	sigpending(&pending);
	CHECK(sigismember(&pending, SIGUSR1) && !calls);
	sigprocmask(SIG_UNBLOCK, &set, NULL);
	CHECK(calls == 1 && seen.si_code == SI_USER && seen.si_pid == getpid());
	CHECK_EQUAL(STATUS_OF(raise(SIGUSR1)), SIGUSR1);

	CHECK(signal(SIGUSR2, count) == SIG_DFL); /* the older kind of frame */
	raise(SIGUSR2);
	CHECK_EQUAL(calls, 1 + SIGUSR2);
	CHECK_ERROR(signal(SIGKILL, count), EINVAL);
	CHECK_ERROR(kill(getpid(), 65), EINVAL);
}

static void real_time_signals_queue(void)
{
	sigset_t set = block_signal(SIGRTMIN);
	siginfo_t info;

	for (int i = 0; i < 20; i++)
		CHECK_EQUAL(sigqueue(getpid(), SIGRTMIN, (union sigval){ .sival_int = i }), 0);
	for (int i = 0; i < 20; i++)
		CHECK(sigwaitinfo(&set, &info) == SIGRTMIN && info.si_value.sival_int == i);
	CHECK_ERROR(sigtimedwait(&set, &info, &(struct timespec){ 0, 1000000 }), EAGAIN);
}

static void unprotect(int signal, siginfo_t *info, void *context)
{
	note(signal, info, context);
	CHECK_EQUAL(mprotect(info->si_addr, 1, PROT_READ | PROT_WRITE), 0);
}

static void a_handler_can_mend_a_fault(void)
{
	volatile char *page = mmap(NULL, 4096, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	catch_signal(SIGSEGV, unprotect, 0);
	*page = 7;
	CHECK(*page == 7 && calls == 1 && seen.si_addr == page && seen.si_code == SEGV_ACCERR);
}

static void skip_instruction(int signal, siginfo_t *info, void *context)
{
	greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;

	note(signal, info, context);
	registers[REG_EIP] += 2;
	registers[REG_EAX] = -512; /* which must not be taken for a call to restart */
}

static void traps_are_described(void)
{
	int eax = 0;

	catch_signal(SIGILL, skip_instruction, 0);
	__asm__ volatile("ud2" : "+a"(eax) : : "memory");
	CHECK(eax == -512 && seen.si_code == ILL_ILLOPN);

	catch_signal(SIGTRAP, note, 0);
	__asm__ volatile("int3" : : : "memory");
	CHECK(calls == 2 && seen.si_signo == SIGTRAP);

	catch_signal(SIGFPE, note_and_escape, 0);
	if (!sigsetjmp(escape, 1))
		__asm__ volatile("xor %%ecx, %%ecx; div %%ecx" : : : "eax", "ecx", "edx", "memory");
	CHECK(calls == 3 && seen.si_code == FPE_INTDIV);

	block_signal(SIGILL);
	CHECK_EQUAL(WTERMSIG(STATUS_OF(__builtin_trap())), SIGILL);
}

static void an_overflow_reaches_the_alternate_stack(void)
{
	static char room[65536];
	stack_t stack = { .ss_sp = room, .ss_size = sizeof room };

	CHECK_ERROR(sigaltstack(&(stack_t){ .ss_sp = room, .ss_size = 100 }, NULL), ENOMEM);
	CHECK_EQUAL(sigaltstack(&stack, NULL), 0);
	catch_signal(SIGSEGV, note_and_escape, SA_ONSTACK);
	if (!sigsetjmp(escape, 1))
		__asm__ volatile("1: sub $65536, %esp; push %eax; jmp 1b");
	CHECK_EQUAL(calls, 1);

	catch_signal(SIGSEGV, note, 0);
	CHECK_EQUAL(WTERMSIG(STATUS_OF(__asm__ volatile("xor %esp, %esp; push %eax"))), SIGSEGV);
}

static volatile sig_atomic_t handler_saw_old_rounding;

/* Using the FPU is the point: a handler must start with a clean one, and leave no trace in it. */
static void disturb_fpu(int signal)
{
	volatile long double value = signal;

	/* NOLINTBEGIN(bugprone-signal-handler,cert-sig30-c) */
	handler_saw_old_rounding |= fegetround() != FE_TONEAREST;
	fesetround(FE_DOWNWARD);
	/* NOLINTEND(bugprone-signal-handler,cert-sig30-c) */
	calls += value * value > 0;
}

static void floating_point_survives(void)
{
	long double sum = 0;
	long long turns = 0;

	fesetround(FE_UPWARD);
	signal(SIGALRM, disturb_fpu);
	setitimer(ITIMER_REAL, &(struct itimerval){ { 0, 5000 }, { 0, 5000 } }, NULL);
	for (; calls < 5; turns++)
		sum += 0.5;
	CHECK(sum * 2 == turns && fegetround() == FE_UPWARD);
	CHECK(!handler_saw_old_rounding);
}

static int ends[2];

static void feed_pipe(int signal, siginfo_t *info, void *context)
{
	note(signal, info, context);
	CHECK_EQUAL(write(ends[1], "x", 1), 1);
}

static void interrupt_when_asleep(int flags)
{
	catch_signal(SIGUSR1, feed_pipe, flags);
	SPAWN(await_sleep(getppid()); kill(getppid(), SIGUSR1));
}

static void calls_restart_only_if_asked(void)
{
	struct timespec left = { 0, 0 };
	char byte;

	CHECK_EQUAL(pipe(ends), 0);
	interrupt_when_asleep(SA_RESTART);
	CHECK_EQUAL(read(ends[0], &byte, 1), 1);
	interrupt_when_asleep(0);
	CHECK_ERROR(read(ends[0], &byte, 1), EINTR);
	interrupt_when_asleep(SA_RESTART);
	CHECK_ERROR(poll(NULL, 0, -1), EINTR);
	interrupt_when_asleep(SA_RESTART);
	CHECK_ERROR(nanosleep(&(struct timespec){ 1000, 0 }, &left), EINTR);
	CHECK(left.tv_sec > 0 && left.tv_sec <= 1000);
}

static void sigsuspend_restores_the_mask(void)
{
	sigset_t none, now;

	sigemptyset(&none);
	block_signal(SIGCHLD);
	catch_signal(SIGCHLD, note, 0);
	pid_t child = SPAWN(_exit(9));
	CHECK_ERROR(sigsuspend(&none), EINTR);
	CHECK(seen.si_pid == child && seen.si_code == CLD_EXITED && seen.si_status == 9);
	sigprocmask(SIG_BLOCK, NULL, &now);
	CHECK(sigismember(&now, SIGCHLD));
}

static void stop_and_continue(void)
{
	pid_t child = SPAWN(pause(); _exit(1));

	await_sleep(child);
	kill(child, SIGSTOP);
	CHECK_EQUAL(status_of(child, WUNTRACED), W_STOPCODE(SIGSTOP));
	kill(child, SIGCONT);
	CHECK(WIFCONTINUED(status_of(child, WCONTINUED)));
	kill(child, SIGSTOP);
	CHECK_EQUAL(status_of(child, WUNTRACED), W_STOPCODE(SIGSTOP));
	kill(child, SIGKILL);
	CHECK_EQUAL(status_of(child, 0), SIGKILL);

	/* Nobody could continue an orphaned group, so it is not stopped. */
	CHECK_EQUAL(STATUS_OF(setsid(); raise(SIGTSTP)), 0);
}

static void spin(void)
{
	for (;;)
		calls++;
}

static void timers(void)
{
	struct sigevent event = { .sigev_signo = SIGUSR2, .sigev_value.sival_int = 42 };
	sigset_t set = block_signal(SIGUSR2);
	siginfo_t info;
	timer_t timer;

	CHECK_EQUAL(alarm(1000), 0);
	CHECK(alarm(-512) > 0);
	CHECK(alarm(0) >= -600u); /* the seconds left look like the server's code for a restart */
	CHECK_EQUAL(timer_create(CLOCK_MONOTONIC, &event, &timer), 0);
	CHECK_EQUAL(timer_settime(timer, 0, &(struct itimerspec){ { 0, 0 }, { 0, 1000 } }, NULL),
		    0);
	CHECK_EQUAL(sigwaitinfo(&set, &info), SIGUSR2);
	CHECK(info.si_code == SI_TIMER && info.si_value.sival_int == 42);

	struct itimerval soon = { .it_value = { 0, 10000 } };
	CHECK_EQUAL(STATUS_OF(setitimer(ITIMER_VIRTUAL, &soon, NULL); spin()), SIGVTALRM);
	CHECK_EQUAL(STATUS_OF(setitimer(ITIMER_PROF, &soon, NULL); spin()), SIGPROF);
	CHECK_EQUAL(WTERMSIG(STATUS_OF(setrlimit(RLIMIT_CPU, &(struct rlimit){ 1, 5 }); spin())),
		    SIGXCPU);
}

int main(void)
{
	RUN(handlers_and_masks);
	RUN(real_time_signals_queue);
	RUN(a_handler_can_mend_a_fault);
	RUN(traps_are_described);
	RUN(an_overflow_reaches_the_alternate_stack);
	RUN(floating_point_survives);
	RUN(calls_restart_only_if_asked);
	RUN(sigsuspend_restores_the_mask);
	RUN(stop_and_continue);
	RUN(timers);
	return failures;
}
