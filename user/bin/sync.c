/* sync: writes every dirty page of every file to the disk, compressed ones too. */
#include "user/lib/program.h"

int main(int argc, char **argv)
{
	(void)argc;
	(void)argv;
	must(SYSCALL(sync), "sync");
	return EXIT_SUCCESS;
}
