/* What a program may not do ends it with Linux's signal; a bad pointer in a call is EFAULT. */
#include "tests/guest/cases.h"

#define SIGNAL_OF_CODE(code) SIGNAL_OF(__asm__ volatile(code : : : "eax", "ecx", "edx", "memory"))

static void wild_pointers(void)
{
	static const vaddr_t addresses[] = { 0,          NOWHERE, 0x30000000, 0xa0000000,
					     0xc0000000, KERNEL,  0xffffffff };

	for (size_t i = 0; i < LENGTH(addresses); i++) {
		void *address = (void *)addresses[i];

		__asm__("" : "+r"(address)); /* so that no compiler can reason about it */
		CHECK_EQUAL(SIGNAL_OF(peek(address)), SIGSEGV);
		CHECK_EQUAL(SIGNAL_OF(poke(address, 1)), SIGSEGV);
		CHECK_EQUAL(SIGNAL_OF(((void (*)(void))address)()), SIGSEGV);
	}
}

static void code_and_constants_are_read_only(void)
{
	CHECK_EQUAL(SIGNAL_OF(poke((void *)wild_pointers, 0)), SIGSEGV);
	CHECK_EQUAL(SIGNAL_OF(poke((void *)"constant", 0)), SIGSEGV);
}

static void privileged_instructions(void)
{
	CHECK_EQUAL(SIGNAL_OF_CODE("hlt"), SIGSEGV);
	CHECK_EQUAL(SIGNAL_OF_CODE("cli"), SIGSEGV);
	CHECK_EQUAL(SIGNAL_OF_CODE("mov %%cr3, %%eax"), SIGSEGV);
	CHECK_EQUAL(SIGNAL_OF_CODE("lgdt (%%esp)"), SIGSEGV);
	CHECK_EQUAL(SIGNAL_OF_CODE("mov $0x10, %%eax; mov %%eax, %%ds"), SIGSEGV);
}

static void ports_are_closed(void)
{
	CHECK_EQUAL(SIGNAL_OF_CODE("outb %%al, $0x80"), SIGSEGV);
	CHECK_EQUAL(SIGNAL_OF_CODE("mov $0x3fd, %%edx; inb %%dx, %%al"), SIGSEGV);
	CHECK_EQUAL(SIGNAL_OF_CODE("pushf; orl $0x3000, (%%esp); popf; inb $0x80, %%al"), SIGSEGV);
}

static void other_interrupts_are_closed(void)
{
	CHECK_EQUAL(SIGNAL_OF_CODE("xor %%eax, %%eax; int $0x81"), SIGSEGV);
	CHECK_EQUAL(SIGNAL_OF_CODE("int $0x0e"), SIGSEGV);
	CHECK_EQUAL(SIGNAL_OF_CODE("int $0x20"), SIGSEGV);
	CHECK_EQUAL(SIGNAL_OF_CODE("int $0xff"), SIGSEGV);
}

static void exceptions_have_their_signals(void)
{
	CHECK_EQUAL(SIGNAL_OF_CODE("xor %%ecx, %%ecx; div %%ecx"), SIGFPE);
	CHECK_EQUAL(SIGNAL_OF_CODE("int3"), SIGTRAP);
	CHECK_EQUAL(SIGNAL_OF_CODE("pushf; orl $0x100, (%%esp); popf; nop"), SIGTRAP);
	CHECK_EQUAL(SIGNAL_OF_CODE("ud2"), SIGILL);
	CHECK_EQUAL(SIGNAL_OF_CODE("mov $0x7fffffff, %%eax; inc %%eax; into"), SIGSEGV);
	/* 1 / 0 on the x87, with that exception unmasked. */
	CHECK_EQUAL(
		SIGNAL_OF_CODE("push $0x37b; fldcw (%%esp); fld1; fldz; fdivrp; fwait; pop %%eax"),
		SIGFPE);
}

static void calls_need_no_stack_and_no_tidy_registers(void)
{
	/* exit(7), with no stack, no data segments, and string instructions running backwards. */
	CHECK_EQUAL(STATUS_OF(__asm__ volatile("xor %esp, %esp; mov %esp, %ds; mov %esp, %es; std;"
					       "mov $1, %eax; mov $7, %ebx; int $0x80")),
		    W_EXITED(7));
}

static int descend(uint32_t kib)
{
	volatile char frame[KIB];

	frame[0] = (char)kib;
	if (kib)
		descend(kib - 1);
	CHECK_EQUAL(frame[0], (char)kib);
	return frame[0];
}

static void the_stack_grows_to_its_limit(void)
{
	CHECK_EQUAL(SIGNAL_OF(descend(UINT32_MAX)), SIGSEGV);
	descend(6 * KIB);
}

static void the_stack_grows_by_leaps_and_for_the_kernel(void)
{
	char *here = __builtin_frame_address(0);

	CHECK_EQUAL(SYSCALL(uname, here - MIB), 0);
	CHECK_EQUAL(peek(here - 4 * MIB), 0);
	CHECK_EQUAL(SIGNAL_OF(peek(here - 9 * MIB)), SIGSEGV);
}

static void check_refused(void *bad, int file, int ends[2])
{
	char *arguments[] = { bad, NULL };

	CHECK_EQUAL(open(bad, O_RDONLY, 0), -EFAULT);
	CHECK_EQUAL(read(file, bad, 16), -EFAULT);
	CHECK_EQUAL(write(ends[1], bad, 16), -EFAULT);
	CHECK_EQUAL(SYSCALL(clock_gettime, CLOCK_MONOTONIC, bad), -EFAULT);
	CHECK_EQUAL(nanosleep(bad), -EFAULT);
	CHECK_EQUAL(SYSCALL(set_thread_area, bad), -EFAULT);
	CHECK_EQUAL(execve(bad, environment, environment), -EFAULT);
	CHECK_EQUAL(execve("/bin/true", bad, environment), -EFAULT);
	CHECK_EQUAL(execve("/bin/true", arguments, environment), -EFAULT);
	if (must(fork(), "fork") == 0)
		exit(EXIT_SUCCESS);
	CHECK_EQUAL(wait4(-1, bad, 0), -EFAULT);
}

static void bad_pointers_in_calls(void)
{
	int file = must(open("/bin/true", O_RDONLY, 0), "/bin/true"), ends[2];
	char *last_page = map_numbered(1, 1);

	CHECK_EQUAL(pipe(ends), 0);
	check_refused((void *)NOWHERE, file, ends);
	check_refused((void *)KERNEL, file, ends);
	check_refused((void *)0xfffffffc, file, ends);
	check_refused(map_at((void *)0x30000000, 1, PROT_NONE, 0), file, ends);

	CHECK_EQUAL(read(file, (void *)wild_pointers, 16), -EFAULT);
	CHECK_EQUAL(SYSCALL(clock_gettime, CLOCK_MONOTONIC, last_page + PAGE_SIZE - 4), -EFAULT);
	memset(last_page, 'x', PAGE_SIZE);
	CHECK_EQUAL(open(last_page + PAGE_SIZE - 9, O_RDONLY, 0), -EFAULT);
}

int main(int argc, char **argv)
{
	static const struct test_case cases[] = {
		CASE(wild_pointers),
		CASE(code_and_constants_are_read_only),
		CASE(privileged_instructions),
		CASE(ports_are_closed),
		CASE(other_interrupts_are_closed),
		CASE(exceptions_have_their_signals),
		CASE(calls_need_no_stack_and_no_tidy_registers),
		CASE(the_stack_grows_to_its_limit),
		CASE(the_stack_grows_by_leaps_and_for_the_kernel),
		CASE(bad_pointers_in_calls),
	};

	return run_cases(cases, LENGTH(cases), argc, argv);
}
