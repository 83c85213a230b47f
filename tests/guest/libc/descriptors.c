/* Descriptors, pipes, poll and locks.  Works in the directory given as argument. */
#include "tests/guest/libc/check.h"

#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/resource.h>
#include <sys/select.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define OK(call) CHECK_EQUAL(call, 0)

static volatile sig_atomic_t caught;

static void note_signal(int number)
{
	caught = number;
}

static int reap(void)
{
	int status;

	CHECK(wait(&status) > 0);
	return status;
}

static int events(int fd)
{
	struct pollfd entry = { fd, POLLIN | POLLOUT, 0 };

	CHECK(poll(&entry, 1, 0) >= 0);
	return entry.revents;
}

static void test_duplicates(void)
{
	int fd = open("file", O_RDWR | O_CREAT | O_CLOEXEC, 0666), count = 0;

	CHECK_EQUAL(fcntl(fd, F_GETFD), FD_CLOEXEC);
	CHECK_EQUAL(fcntl(fd, F_DUPFD, 100), 100);
	CHECK_EQUAL(fcntl(100, F_GETFD), 0);
	CHECK_EQUAL(write(100, "abc", 3), 3);
	CHECK_EQUAL(lseek(fd, 0, SEEK_CUR), 3);
	OK(fcntl(fd, F_SETFL, O_APPEND));
	CHECK_EQUAL(fcntl(100, F_GETFL) & (O_ACCMODE | O_APPEND), O_RDWR | O_APPEND);
	CHECK_EQUAL(dup2(fd, fd), fd);
	CHECK_ERROR(dup3(fd, fd, 0), EINVAL);
	CHECK_ERROR(dup2(50, fd), EBADF);
	CHECK_ERROR(close(-1), EBADF);
	CHECK_ERROR(ioctl(fd, TIOCGPGRP, &count), ENOTTY);

	OK(setrlimit(RLIMIT_NOFILE, &(struct rlimit){ 1024, 1024 }));
	CHECK_ERROR(dup2(fd, 1024), EBADF);
	while (dup(fd) >= 0)
		count++;
	CHECK(errno == EMFILE && count == 1024 - 5);
	CHECK_ERROR(open("unborn", O_CREAT, 0666), EMFILE);
	CHECK_ERROR(access("unborn", F_OK), ENOENT);
	closefrom(3);
}

static void test_pipe_states(void)
{
	static char bytes[100000];
	int ends[2], waiting;

	OK(pipe2(ends, O_NONBLOCK));
	CHECK_ERROR(read(ends[0], bytes, 1), EAGAIN);
	CHECK_ERROR(lseek(ends[0], 0, SEEK_SET), ESPIPE);
	CHECK(events(ends[0]) == 0 && events(ends[1]) == POLLOUT && events(77) == POLLNVAL);
	CHECK_EQUAL(write(ends[1], bytes, sizeof(bytes)), fcntl(ends[1], F_GETPIPE_SZ));
	CHECK(events(ends[0]) == POLLIN && events(ends[1]) == 0);
	CHECK_EQUAL(read(ends[0], bytes, 100), 100);
	CHECK_ERROR(write(ends[1], bytes, 101), EAGAIN);
	OK(ioctl(ends[0], FIONREAD, &waiting));
	OK(close(ends[1]));
	CHECK_EQUAL(events(ends[0]), POLLIN | POLLHUP);
	CHECK_EQUAL(read(ends[0], bytes, sizeof(bytes)), waiting);
	CHECK_EQUAL(read(ends[0], bytes, 1), 0);

	OK(pipe(ends) || close(ends[0]));
	CHECK_EQUAL(events(ends[1]), POLLOUT | POLLERR);
	signal(SIGPIPE, note_signal);
	CHECK_ERROR(write(ends[1], "x", 1), EPIPE);
	CHECK_EQUAL(caught, SIGPIPE);
	closefrom(3);
}

/* Records of up to PIPE_BUF bytes from several writers arrive whole. */
static void test_pipe_records(void)
{
	enum { WRITERS = 3, RECORDS = 100, SIZE = PIPE_BUF - 3 };
	static char record[SIZE];
	int ends[2], count = 0;

	OK(pipe(ends));
	for (int writer = 0; writer < WRITERS; writer++) {
		if (fork())
			continue;
		for (int i = 0; i < RECORDS; i++)
			CHECK_EQUAL(
				write(ends[1], memset(record, i * WRITERS + writer, SIZE), SIZE),
				SIZE);
		_exit(0);
	}
	OK(close(ends[1]));
	for (FILE *stream = fdopen(ends[0], "r"); fread(record, SIZE, 1, stream); count++)
		CHECK(!memcmp(record, record + 1, SIZE - 1));
	CHECK_EQUAL(count, WRITERS * RECORDS);
	for (int writer = 0; writer < WRITERS; writer++)
		OK(reap());
	closefrom(3);
}

static void test_fifo(void)
{
	char text[8] = "";

	OK(mkfifo("fifo", 0666));
	CHECK_ERROR(open("fifo", O_WRONLY | O_NONBLOCK), ENXIO);
	int fd = open("fifo", O_RDONLY | O_NONBLOCK);
	CHECK_EQUAL(events(fd), 0);
	OK(close(fd));
	if (!fork())
		_exit(write(open("fifo", O_WRONLY), "hello", 5) != 5);
	fd = open("fifo", O_RDONLY);
	OK(reap());
	CHECK(read(fd, text, sizeof(text)) == 5 && !strcmp(text, "hello"));
	CHECK_EQUAL(events(fd), POLLHUP);
	OK(close(fd));
}

static void test_select(void)
{
	struct timeval brief = { 0, 2000 };
	sigset_t none, one;
	fd_set set;
	int ends[2];

	OK(pipe(ends));
	FD_ZERO(&set);
	FD_SET(ends[0], &set);
	OK(select(ends[0] + 1, &set, NULL, NULL, &brief));
	CHECK(!FD_ISSET(ends[0], &set) && brief.tv_usec == 0);
	FD_SET(9, &set);
	CHECK_ERROR(select(10, &set, NULL, NULL, NULL), EBADF);

	/*
	 * A signal that is blocked outside the call interrupts it, and is blocked again
	 * afterwards.
	 */
	sigemptyset(&none);
	sigemptyset(&one);
	sigaddset(&one, SIGUSR1);
	signal(SIGUSR1, note_signal);
	OK(sigprocmask(SIG_BLOCK, &one, NULL) || raise(SIGUSR1));
	CHECK_ERROR(pselect(0, NULL, NULL, NULL, NULL, &none), EINTR);
	CHECK_EQUAL(caught, SIGUSR1);
	OK(sigprocmask(SIG_SETMASK, &none, &one));
	CHECK(sigismember(&one, SIGUSR1));

	if (!fork())
		_exit(usleep(5000) || write(ends[1], "x", 1) != 1);
	FD_ZERO(&set);
	FD_SET(ends[0], &set);
	CHECK_EQUAL(select(ends[0] + 1, &set, NULL, NULL, NULL), 1);
	OK(reap());
	closefrom(3);
}

static int lock(int fd, int command, short type, off_t start, off_t length)
{
	return fcntl(fd, command,
		     &(struct flock){ .l_type = type, .l_start = start, .l_len = length });
}

static void test_record_locks(void)
{
	int fd = open("file", O_RDWR);

	OK(lock(fd, F_SETLK, F_WRLCK, 0, 100) || lock(fd, F_SETLK, F_UNLCK, 40, 20));
	if (!fork()) {
		struct flock query = { .l_type = F_RDLCK, .l_start = 50 };

		OK(fcntl(fd, F_GETLK, &query));
		CHECK(query.l_start == 60 && query.l_len == 40 && query.l_pid == getppid());
		CHECK_ERROR(lock(fd, F_SETLK, F_RDLCK, 39, 1), EAGAIN);
		OK(lock(fd, F_SETLK, F_WRLCK, 40, 20));
		_exit(lock(fd, F_SETLKW, F_WRLCK, 0, 1) ? errno : 0);
	}
	for (struct flock query = { .l_type = F_UNLCK }; query.l_type == F_UNLCK; usleep(1000)) {
		query = (struct flock){ .l_type = F_WRLCK };
		OK(fcntl(fd, F_GETLK, &query));
	}

	/* Each now waits for the other, and whichever comes second is told so. */
	int error = lock(fd, F_SETLKW, F_WRLCK, 50, 1) ? errno : 0;
	OK(close(open("file", O_RDONLY))); /* closing any descriptor lets go */
	CHECK_EQUAL(error + WEXITSTATUS(reap()), EDEADLK);
	OK(close(fd));
}

static void test_file_locks(void)
{
	int first = open("file", O_RDWR), second = open("file", O_RDWR), copy = dup(first);

	OK(flock(first, LOCK_SH) || flock(second, LOCK_SH));
	CHECK_ERROR(flock(second, LOCK_EX | LOCK_NB), EAGAIN);
	OK(fcntl64(first, F_OFD_SETLK, &(struct flock64){ .l_type = F_WRLCK }));
	CHECK_ERROR(lock(second, F_SETLK, F_RDLCK, 5, 1), EAGAIN);
	OK(close(first));
	CHECK_ERROR(flock(second, LOCK_EX | LOCK_NB), EAGAIN);
	OK(close(copy) || flock(second, LOCK_EX | LOCK_NB));
	OK(close(second));
}

int main(int argc, char **argv)
{
	CHECK_EQUAL(argc, 2);
	OK(mkdir(argv[1], 0777) || chdir(argv[1]));
	test_duplicates();
	test_pipe_states();
	test_pipe_records();
	test_fifo();
	test_select();
	test_record_locks();
	test_file_locks();
	puts("ok");
}
