/*
 * The file calls, against what their manual pages say.  Works in the directory given as
 * argument.
 */
#include "tests/guest/libc/check.h"

#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdint.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>

#define OK(call) CHECK_EQUAL(call, 0)

static int make(const char *path, const char *text)
{
	int fd = open(path, O_RDWR | O_CREAT | O_TRUNC | O_LARGEFILE, 0666);

	CHECK(fd >= 0);
	CHECK_EQUAL(write(fd, text, strlen(text)), strlen(text));
	return fd;
}

static int holds(const char *path, const char *text)
{
	char bytes[256] = "";
	int fd = open(path, O_RDONLY);
	ssize_t length = read(fd, bytes, sizeof(bytes) - 1);

	close(fd);
	return length == (ssize_t)strlen(text) && !strcmp(bytes, text);
}

static struct stat64 about(const char *path)
{
	struct stat64 result;

	OK(lstat64(path, &result));
	return result;
}

static void test_opening(void)
{
	char name[NAME_MAX + 2] = "";
	static char path[PATH_MAX + 1];

	umask(027);
	OK(close(make("a", "hello")));
	CHECK_EQUAL(about("a").st_mode, S_IFREG | 0640);
	CHECK_EQUAL(umask(022), 027);
	CHECK_ERROR(open("a", O_CREAT | O_EXCL, 0666), EEXIST);
	CHECK_ERROR(open("a/", O_RDONLY), ENOTDIR);
	CHECK_ERROR(open("a/b", O_RDONLY), ENOTDIR);
	CHECK_ERROR(open("a/.", O_RDONLY), ENOTDIR);
	CHECK_ERROR(open("a", O_DIRECTORY), ENOTDIR);
	CHECK_ERROR(open("none/b", O_CREAT, 0666), ENOENT);
	CHECK_ERROR(open("none/", O_CREAT, 0666), EISDIR);
	CHECK_ERROR(open("", O_RDONLY), ENOENT);
	CHECK_ERROR(open(".", O_WRONLY), EISDIR);
	CHECK_ERROR(openat(99, "a", O_RDONLY), EBADF);
	CHECK_ERROR(syscall(SYS_open, 1, O_RDONLY), EFAULT);

	memset(name, 'n', NAME_MAX);
	OK(close(make(name, "long")));
	CHECK(holds(name, "long"));
	name[NAME_MAX] = 'n';
	CHECK_ERROR(open(name, O_CREAT, 0666), ENAMETOOLONG);
	memset(path, '/', PATH_MAX - 1);
	OK(access(path, F_OK));
	path[PATH_MAX - 1] = '/';
	CHECK_ERROR(access(path, F_OK), ENAMETOOLONG);
	CHECK_ERROR(access("a", X_OK), EACCES);

	int place = open("a", O_PATH);
	CHECK_ERROR(read(place, name, 1), EBADF);
	OK(fstat64(place, &(struct stat64){ 0 }));
	OK(close(place));
}

static void test_reading_and_writing(void)
{
	char first[4] = "", second[8] = "";
	int fd = make("b", "0123456789"), appender = open("b", O_WRONLY | O_APPEND);

	CHECK_EQUAL(pwrite(fd, "xy", 2, 2), 2);
	CHECK_EQUAL(lseek(fd, 0, SEEK_CUR), 10);
	CHECK_EQUAL(writev(appender, (struct iovec[]){ { "A", 1 }, { "", 0 }, { "BC", 2 } }, 3), 3);
	CHECK_EQUAL(lseek(appender, 0, SEEK_CUR), 13);
	CHECK(holds("b", "01xy456789ABC"));
	CHECK_EQUAL(lseek(fd, -6, SEEK_END), 7);
	CHECK_EQUAL(readv(fd, (struct iovec[]){ { first, 3 }, { second, 7 } }, 2), 6);
	CHECK(!strcmp(first, "789") && !strcmp(second, "ABC"));
	CHECK_ERROR(lseek(fd, -1, SEEK_SET), EINVAL);
	CHECK_ERROR(lseek(fd, 13, SEEK_DATA), ENXIO);
	CHECK_ERROR(read(appender, first, 1), EBADF);
	CHECK_ERROR(syscall(SYS_write, appender, 1, 5000), EFAULT);
	CHECK_EQUAL(about("b").st_size, 13);

	int copy = make("c", "");
	off_t offset = 2;
	CHECK_EQUAL(sendfile(copy, fd, &offset, 4), 4);
	CHECK_EQUAL(offset, 6);
	CHECK_EQUAL(copy_file_range(fd, &(off64_t){ 10 }, copy, NULL, 100, 0), 3);
	CHECK(holds("c", "xy45ABC"));

	signal(SIGXFSZ, SIG_IGN);
	OK(setrlimit(RLIMIT_FSIZE, &(struct rlimit){ 9, RLIM_INFINITY }));
	CHECK_EQUAL(write(copy, "12345", 5), 2);
	CHECK_ERROR(write(copy, "12345", 5), EFBIG);
	OK(setrlimit(RLIMIT_FSIZE, &(struct rlimit){ RLIM_INFINITY, RLIM_INFINITY }));
	closefrom(3);
}

/* Processes that share a position never write over each other. */
static void test_shared_position(void)
{
	static char block[3000];
	int fd = make("shared", ""), child = fork();

	for (int i = 0; i < 100; i++)
		CHECK_EQUAL(write(fd, block, sizeof(block)), sizeof(block));
	if (!child)
		_exit(0);
	CHECK_EQUAL(wait(NULL), child);
	CHECK_EQUAL(about("shared").st_size, 200 * sizeof(block));
	OK(close(fd));
}

static void test_links(void)
{
	char target[300] = "", text[300] = "", name[16];

	OK(link("a", "hard"));
	CHECK_EQUAL(about("a").st_nlink, 2);
	CHECK_ERROR(link("a", "hard"), EEXIST);
	CHECK_ERROR(link(".", "dot"), EPERM);
	OK(rename("a", "hard"));
	OK(unlink("hard"));
	CHECK(holds("a", "hello"));

	/* On both sides of the 60 bytes that fit in an inode. */
	for (int length = 58; length < 63; length++) {
		memset(target, '/', length);
		target[0] = '.';
		target[length - 1] = 'a';
		sprintf(name, "link%d", length);
		OK(symlink(target, name));
		CHECK(holds(name, "hello"));
		CHECK_EQUAL(readlink(name, text, sizeof(text)), length);
		CHECK(!memcmp(text, target, length));
	}
	OK(unlink("link61"));
	CHECK_ERROR(open("link58", O_NOFOLLOW), ELOOP);
	CHECK_ERROR(open("link58/", O_RDONLY), ENOTDIR);
	CHECK_ERROR(readlink("a", text, 9), EINVAL);
	OK(symlink("loop", "loop"));
	CHECK_ERROR(open("loop", O_RDONLY), ELOOP);
	OK(symlink("born", "dangling"));
	CHECK_ERROR(open("dangling", O_CREAT | O_EXCL, 0666), EEXIST);
	OK(close(make("dangling", "new")));
	CHECK(holds("born", "new"));
}

static void test_unnamed(void)
{
	char path[32], text[PATH_MAX] = "";
	int fd = make("doomed", "still here");

	OK(unlink("doomed"));
	CHECK_EQUAL(pread(fd, text, 99, 0), 10);
	sprintf(path, "/proc/self/fd/%d", fd);
	CHECK(holds(path, "still here"));
	CHECK(readlink(path, text, sizeof(text) - 1) > 0 && strstr(text, "/doomed (deleted)"));
	CHECK_ERROR(linkat(AT_FDCWD, path, AT_FDCWD, "back", AT_SYMLINK_FOLLOW), ENOENT);
	OK(close(fd));

	CHECK_EQUAL(open(".", O_TMPFILE | O_RDWR, 0600), fd);
	CHECK_EQUAL(write(fd, "named", 5), 5);
	OK(linkat(AT_FDCWD, path, AT_FDCWD, "late", AT_SYMLINK_FOLLOW));
	OK(close(fd));
	CHECK(holds("late", "named"));
	CHECK_EQUAL(write(memfd_create("scratch", 0), "x", 1), 1);
	closefrom(3);
}

static void test_directories(void)
{
	char path[PATH_MAX];

	OK(mkdir("d", 0777) || mkdir("d/e/", 0777) || mkdir("f", 0777) || mkdir("g", 0777));
	CHECK_EQUAL(about("d").st_nlink, 3);
	CHECK_ERROR(mkdir("d", 0777), EEXIST);
	CHECK_ERROR(rmdir("d"), ENOTEMPTY);
	CHECK_ERROR(rmdir("f/."), EINVAL);
	CHECK_ERROR(rmdir("a"), ENOTDIR);
	CHECK_ERROR(unlink("f"), EISDIR);
	CHECK_ERROR(rename("d", "d/e/inside"), EINVAL);
	CHECK_ERROR(rename("f", "d"), ENOTEMPTY);
	CHECK_ERROR(rename("f", "a"), ENOTDIR);
	CHECK_ERROR(rename("a", "f"), EISDIR);
	CHECK_ERROR(rename("a", "/dev/a"), EXDEV);
	CHECK_ERROR(renameat2(AT_FDCWD, "a", AT_FDCWD, "b", RENAME_NOREPLACE), EEXIST);

	int home = open(".", O_DIRECTORY);
	OK(chdir("d/e"));
	OK(utimensat(AT_FDCWD, ".", (struct timespec[]){ { 1, 0 }, { 1, 0 } }, 0));
	OK(renameat(home, "d/e", home, "f/moved"));
	CHECK_EQUAL(about(".").st_mtime, 1); /* a new ".." is no change to its contents */
	OK(renameat(home, "f", home, "g"));
	CHECK(getcwd(path, sizeof(path)) && strstr(path, "/g/moved"));
	CHECK(holds("../../a", "hello"));
	CHECK_EQUAL(about("../../d").st_nlink, 2);
	OK(rmdir("../moved"));
	CHECK(!getcwd(path, sizeof(path)) && errno == ENOENT);
	CHECK_ERROR(open("x", O_CREAT, 0666), ENOENT);
	OK(fchdir(home) || close(home));

	OK(mkdir("g/h", 0777));
	OK(renameat2(AT_FDCWD, "g/h", AT_FDCWD, "born", RENAME_EXCHANGE));
	CHECK(holds("g/h", "new") && holds("born/../a", "hello"));
	OK(rename("c", "g/h"));
	CHECK(holds("g/h", "xy45ABC12"));
}

/* More files than the server keeps nodes for, removed while the directory is being read. */
static void test_listing(void)
{
	enum { FILES = 800 };
	char name[64];
	int seen = 0;

	OK(mkdir("many", 0777));
	for (int i = 0; i < FILES; i++) {
		sprintf(name, "many/a-fairly-long-name-%d", i);
		OK(close(make(name, name)));
	}
	DIR *listing = opendir("many");
	for (struct dirent *entry; (entry = readdir(listing));) {
		if (entry->d_name[0] == '.')
			continue;
		sprintf(name, "many/%.50s", entry->d_name);
		CHECK(holds(name, name));
		CHECK_EQUAL(entry->d_ino, about(name).st_ino);
		OK(unlink(name));
		seen++;
	}
	CHECK_EQUAL(seen, FILES);
	CHECK_ERROR(read(dirfd(listing), name, 1), EISDIR);
	rewinddir(listing);
	CHECK_ERROR(syscall(SYS_getdents64, dirfd(listing), name, 8), EINVAL);
	OK(closedir(listing) || rmdir("many"));
}

static void test_attributes(void)
{
	struct statfs64 disk;

	OK(chmod("a", 06751) || chown("a", 70000, -1));
	OK(utimensat(AT_FDCWD, "a", (struct timespec[]){ { 1000, 0 }, { 2000, 0 } }, 0));
	OK(utimensat(AT_FDCWD, "a", (struct timespec[]){ { 3000, 0 }, { 0, UTIME_OMIT } }, 0));
	struct stat64 file = about("a");
	CHECK(file.st_mode == (S_IFREG | 0751) && file.st_uid == 70000 && file.st_gid == 0);
	CHECK(file.st_atime == 3000 && file.st_mtime == 2000 && file.st_ctime > 3000);
	OK(utimensat(AT_FDCWD, "b", (struct timespec[]){ { 1, 0 }, { 1, 0 } }, 0));
	OK(truncate("b", 2));
	CHECK(holds("b", "01") && about("b").st_mtime > 1);

	OK(mknod("nothing", S_IFCHR | 0666, makedev(1, 3)));
	CHECK(holds("nothing", ""));
	OK(mknod("absent", S_IFCHR | 0666, makedev(300, 70000)));
	CHECK_EQUAL(about("absent").st_rdev, makedev(300, 70000));
	CHECK_ERROR(open("absent", O_RDONLY), ENXIO);
	OK(statfs64(".", &disk));
	CHECK(disk.f_type == 0xef53 && disk.f_bfree > 0 && disk.f_bfree < disk.f_blocks);
}

static void test_devices(void)
{
	uint64_t first = 1, second = 1;
	int zero = open("/dev/zero", O_RDWR), random = open("/dev/urandom", O_RDONLY);

	CHECK(read(zero, &first, 8) == 8 && first == 0);
	CHECK(read(random, &first, 8) == 8 && read(random, &second, 8) == 8 && first != second);
	CHECK_ERROR(write(open("/dev/full", O_WRONLY), "x", 1), ENOSPC);
	char *page = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED, zero, 0);
	CHECK(page != MAP_FAILED && page[9]++ == 0);
	CHECK_ERROR(mmap(NULL, 4096, PROT_READ, MAP_SHARED, random, 0), ENODEV);
	closefrom(3);
}

int main(int argc, char **argv)
{
	CHECK_EQUAL(argc, 2);
	OK(mkdir(argv[1], 0777) || chdir(argv[1]));
	test_opening();
	test_reading_and_writing();
	test_shared_position();
	test_links();
	test_unnamed();
	test_directories();
	test_listing();
	test_attributes();
	test_devices();
	puts("ok");
}
