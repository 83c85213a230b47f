/*
 * Changes a file under a load that is reading it: `load_damage OFFSET` flips one bit there.
 *
 * The load runs for ever unless it notices, and its exit status becomes ours.
 */
#include "tests/guest/cases.h"

#define PATH "/tmp/pages"

int main(int argc, char **argv)
{
	char *save[] = { "load", "--save", PATH, "--size", "16K", NULL };
	char *touch[] = { "load", "--read", PATH, "--touches", "4000000000", NULL };
	uint32_t offset;
	int status;

	CHECK(argc == 2 && parse_number(argv[1], &offset));
	CHECK_EQUAL(STATUS_OF(program_execute(save)), 0);

	int file = must(open(PATH, O_RDWR, 0), PATH), pid = must(fork(), "fork");
	if (pid == 0)
		program_execute(touch);
	while (wait4(pid, &status, WNOHANG) == 0) {
		uint8_t byte;

		CHECK_EQUAL(pread(file, &byte, 1, offset), 1);
		byte ^= 0x80;
		CHECK_EQUAL(SYSCALL(pwrite64, file, &byte, 1, offset, 0), 1);
		nanosleep(&(struct timespec){ 0, NANOSECONDS_PER_SECOND / 50 });
	}
	return status_code(status);
}
