/*
 * Loads on the contents of files, named by the first argument.  The host then checks the disk.
 *
 * What they write is made of 32-bit words that follow from a tag and the word's place, so that the
 * host can make the same bytes.
 */
#define _FILE_OFFSET_BITS 64

#include "tests/guest/libc/check.h"

#include <dirent.h>
#include <fcntl.h>
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/wait.h>
#include <unistd.h>

#define OK(call) CHECK_EQUAL(call, 0)
#define PAGE     4096
#define MIB      (1024 * 1024)

static sigjmp_buf after_bus_error;
static uint32_t buffer[16 * PAGE / sizeof(uint32_t)];

static void on_bus_error(int number)
{
	siglongjmp(after_bus_error, number);
}

static int gives_bus_error(volatile char *address, int write)
{
	signal(SIGBUS, on_bus_error);
	if (sigsetjmp(after_bus_error, 1))
		return 1;
	if (write)
		*address = 1;
	else
		(void)*address;
	return 0;
}

static long long parse(const char *word)
{
	return strtoll(word, NULL, 10);
}

static int create(const char *path)
{
	int fd = open(path, O_RDWR | O_CREAT, 0666);

	CHECK(fd >= 0);
	return fd;
}

static char *map(int fd, size_t size, int flags)
{
	char *start = mmap(NULL, size, PROT_READ | PROT_WRITE, flags, fd, 0);

	CHECK(start != MAP_FAILED);
	return start;
}

static int byte_at(int fd, off_t offset)
{
	unsigned char byte;

	return pread(fd, &byte, 1, offset) == 1 ? byte : -1;
}

static long long free_blocks(void)
{
	struct statfs disk;

	OK(statfs("/", &disk));
	return (long long)disk.f_bfree;
}

/* Append up to `size` bytes of the pattern, as far as one buffer goes. */
static ssize_t append(int fd, uint32_t tag, size_t size)
{
	uint32_t first = lseek(fd, 0, SEEK_END) / sizeof(uint32_t);

	size = size < sizeof(buffer) ? size : sizeof(buffer);
	for (size_t i = 0; i < size / sizeof(uint32_t); i++)
		buffer[i] = tag << 24 | (first + i);
	return write(fd, buffer, size);
}

static void append_all(int fd, uint32_t tag, size_t size)
{
	for (ssize_t written; size; size -= written)
		CHECK((written = append(fd, tag, size)) > 0);
}

static void coherence(void)
{
	int fd = create("/coherent");

	CHECK_EQUAL(pwrite(fd, "abc", 3, PAGE), 3);
	char *shared = map(fd, 4 * PAGE, MAP_SHARED), *private = map(fd, 4 * PAGE, MAP_PRIVATE);
	CHECK(shared[PAGE] == 'a' && private[PAGE + 1] == 'b' && shared[0] == 0);
	shared[5] = 'S';
	CHECK(byte_at(fd, 5) == 'S' && private[5] == 'S');
	private[PAGE] = 'P';
	CHECK_EQUAL(pwrite(fd, "W", 1, PAGE + 1), 1);
	CHECK(shared[PAGE] == 'a' && shared[PAGE + 1] == 'W' && private[PAGE + 1] == 'b');
	CHECK_EQUAL(pwrite(fd, shared + PAGE, 2, 0), 2); /* from the file into itself */
	CHECK_EQUAL(pread(fd, shared + 2, 1, 5), 1);
	OK(msync(shared, 2 * PAGE, MS_SYNC));

	/* What is stored past the end never becomes part of the file. */
	CHECK(gives_bus_error(shared + 2 * PAGE, 0) && gives_bus_error(private + 2 * PAGE, 1));
	shared[PAGE + 100] = '!';
	OK(ftruncate(fd, 3 * PAGE));
	CHECK(byte_at(fd, PAGE + 100) == 0 && !gives_bus_error(shared + 2 * PAGE, 1));
	shared[PAGE + 3000] = 'L'; /* in a block that the page did not have before */
	OK(ftruncate(fd, PAGE + 3001));
	CHECK(gives_bus_error(shared + 2 * PAGE, 0));

	OK(futimens(fd, (struct timespec[]){ { 1, 0 }, { 1, 0 } }) || fsync(fd));
	shared[6] = 'T';
	struct stat status;
	CHECK(!fstat(fd, &status) && status.st_mtime > 1);

	int reader = open("/coherent", O_RDONLY);
	CHECK_ERROR(mmap(NULL, PAGE, PROT_WRITE, MAP_SHARED, reader, 0), EACCES);
	CHECK_ERROR(mprotect(mmap(NULL, PAGE, PROT_READ, MAP_SHARED, reader, 0), PAGE, PROT_WRITE),
		    EACCES);
	OK(munmap(shared + PAGE, PAGE));
	CHECK_ERROR(msync(shared, 3 * PAGE, MS_ASYNC), ENOMEM);
	CHECK_ERROR(open("/tests/contents", O_WRONLY), ETXTBSY);
}

/* A file with no name and no descriptor lives, blocks and all, for as long as it is mapped. */
static void unlinked(void)
{
	enum { SIZE = 8 * MIB };
	int fd = create("/ghost");
	long long before = free_blocks();

	append_all(fd, 1, SIZE);
	uint32_t *words = (uint32_t *)map(fd, SIZE, MAP_SHARED);
	OK(close(fd) || unlink("/ghost"));
	CHECK(free_blocks() < before);
	fd = create("/other");
	append_all(fd, 2, SIZE);
	for (uint32_t i = 0; i < SIZE / sizeof(uint32_t); i += 97)
		CHECK_EQUAL(words[i]++, 1 << 24 | i);
	OK(ftruncate(fd, 0) || munmap(words, SIZE));
	CHECK_EQUAL(free_blocks(), before);

	append_all(fd, 2, PAGE);
	map(fd, PAGE, MAP_SHARED)[0]++; /* and this one is left for the shutdown */
	OK(unlink("/other"));
}

/* Mark each of the given offsets with its own number, in a file that is otherwise a hole. */
static void sparse(char **offsets)
{
	int fd = create("/sparse"), doomed = create("/doomed");

	for (; *offsets; offsets++) {
		off_t offset = parse(*offsets);

		CHECK_EQUAL(pwrite(fd, &offset, sizeof(offset), offset), sizeof(offset));
		CHECK_EQUAL(pwrite(doomed, &offset, sizeof(offset), offset), sizeof(offset));
		CHECK_EQUAL(byte_at(fd, offset - 1), 0);
	}
	CHECK_ERROR(pwrite(fd, "x", 1, 1LL << 50), EFBIG);
	OK(ftruncate(doomed, lseek(doomed, 0, SEEK_END) - 9) || ftruncate(doomed, 100 * MIB) ||
	   unlink("/doomed"));
}

/* Mark the last byte of the largest file that the disk can hold. */
static void largest(off_t size)
{
	int fd = create("/largest");

	CHECK_EQUAL(pwrite(fd, "zz", 2, size - 1), 1);
	CHECK_ERROR(pwrite(fd, "z", 1, size), EFBIG);
	CHECK_ERROR(ftruncate(fd, size + 1), EFBIG);
}

/* The host has given /file and /folder the most links that there can be, and /old a short inode. */
static void edges(void)
{
	struct timespec fine = { 1, 999 };
	struct stat status;

	CHECK_ERROR(link("/file", "/other"), EMLINK);
	CHECK_ERROR(mkdir("/folder/other", 0777), EMLINK);
	CHECK_ERROR(rename("/big", "/folder/other"), EMLINK);
	OK(rename("/big", "/tmp/big") || unlink("/sharer"));

	OK(utimensat(AT_FDCWD, "/old", (struct timespec[]){ fine, fine }, 0) ||
	   stat("/old", &status));
	CHECK(status.st_mtim.tv_nsec == fine.tv_nsec && status.st_atim.tv_nsec == 0);
	OK(close(create("/new")));
}

static long disk_writes(void)
{
	static char text[4 * PAGE];
	int fd = open("/proc/bellows/counters", O_RDONLY);

	CHECK(read(fd, text, sizeof(text) - 1) > 0 && !close(fd));
	return parse(strchr(strstr(text, "disk.writes"), ' '));
}

/* Once sync has vouched for a file, a new table must reach the disk before the pointer to it. */
static void ordering(void)
{
	int fd = create("/synced");
	long before = disk_writes();

	CHECK(pwrite(fd, "x", 1, MIB) == 1 && disk_writes() == before);
	sync();
	before = disk_writes();
	CHECK(pwrite(fd, "x", 1, 8 * MIB) == 1 && disk_writes() > before);
}

static void fill(void)
{
	int fd = create("/full"), holes = create("/holes"), spare = create("/spare");

	append_all(spare, 2, 16 * PAGE);
	OK(ftruncate(holes, MIB));
	while (append(fd, 1, 10000) > 0)
		continue;
	CHECK_EQUAL(errno, ENOSPC);
	for (off_t offset = 0; pwrite(holes, "", 1, offset) == 1; offset += PAGE)
		continue;
	CHECK(gives_bus_error(map(holes, MIB, MAP_SHARED) + MIB / 2, 1));
	for (char name[] = "/d0"; !mkdir(name, 0777); name[2]++)
		continue;
	CHECK_EQUAL(errno, ENOSPC);
	CHECK_EQUAL(pwrite(fd, "\0\0\0\1", 4, 0), 4); /* overwriting needs no space */

	OK(close(spare) || unlink("/spare"));
	append_all(fd, 1, 8 * PAGE);
	printf("%lld\n", (long long)lseek(fd, 0, SEEK_END));
}

static uint32_t below(uint32_t limit)
{
	return limit ? random() % limit : 0;
}

/* Random operations on one file, mirrored in `model`.  Prints its size and Adler-32 sum. */
static void mix(uint32_t limit, int steps)
{
	int fd = create("/mix");
	char *model = calloc(limit, 1), *bytes = (char *)buffer,
	     *mapped = map(fd, limit, MAP_SHARED);
	uint32_t size = 0;

	for (; size < limit * 3 / 4; size += sizeof(buffer)) {
		append_all(fd, 1, sizeof(buffer));
		memcpy(model + size, buffer, sizeof(buffer));
	}
	while (steps--) {
		uint32_t length = 1 + below(below(4) ? 5000 : sizeof(buffer)), choice = below(100);
		uint32_t start = choice % 5 ? below(limit - length)
					    : size - below(size < PAGE ? size + 1 : PAGE);
		start = start < limit - length ? start : limit - length;
		uint32_t inside = start >= size ? 0 : size - start < length ? size - start : length;

		for (uint32_t i = 0, base = below(256), stride = below(3); i < length; i++)
			bytes[i] = (char)(base + i * stride);
		if (choice < 30) {
			CHECK_EQUAL(pwrite(fd, bytes, length, start), length);
			memcpy(model + start, bytes, length);
			size = start + length > size ? start + length : size;
		} else if (choice < 55) {
			memcpy(mapped + start, bytes, inside);
			memcpy(model + start, bytes, inside);
		} else if (choice < 75) {
			CHECK_EQUAL(pread(fd, bytes, length, start), inside);
			CHECK(!memcmp(bytes, model + start, inside));
		} else if (choice < 95) {
			CHECK(!memcmp(mapped + start, model + start, inside));
		} else if (choice < 99) {
			uint32_t new_size = limit - below(limit / 4);

			OK(ftruncate(fd, new_size));
			if (new_size < size)
				memset(model + new_size, 0, size - new_size);
			size = new_size;
		} else {
			OK(fsync(fd));
		}
	}
	CHECK(!memcmp(mapped, model, size));
	uint32_t sum = 1, sum_of_sums = 0;
	for (uint32_t i = 0; i < size; i++) {
		sum = (sum + (unsigned char)model[i]) % 65521;
		sum_of_sums = (sum_of_sums + sum) % 65521;
	}
	printf("%u %u\n", size, sum_of_sums << 16 | sum);
	free(model);
}

/* Several processes write, rename, cut and delete the same few files.  None is ever seen torn. */
static void crowd(int steps)
{
	enum { PROCESSES = 4, NAMES = 5 };
	char name[16], other[16];

	OK(mkdir("/crowd", 0777) || chdir("/crowd"));
	for (int process = 0; process < PROCESSES; process++) {
		if (fork())
			continue;
		for (srandom(process + 1); steps--;) {
			sprintf(name, "f%u", below(NAMES));
			sprintf(other, "f%u", below(NAMES));
			int fd = create(name);
			uint32_t first = below(100000), count = 1 + below(sizeof(buffer) / 4);

			for (uint32_t i = 0; i < count; i++)
				buffer[i] = first + i;
			CHECK_EQUAL(pwrite(fd, buffer, count * 4, first * 4), count * 4);
			first = below(100000);
			ssize_t got = pread(fd, buffer, sizeof(buffer), first * 4);
			CHECK(got >= 0);
			for (ssize_t i = 0; i < got / 4; i++)
				CHECK(!buffer[i] || buffer[i] == first + i);

			uint32_t choice = below(12);
			int failed = choice < 4    ? ftruncate(fd, below(100000) * 4)
				     : choice == 4 ? unlink(name)
				     : choice == 5 ? rename(name, other)
				     : choice == 6 ? link(name, other)
				     : choice == 7 ? fsync(fd)
						   : 0;
			CHECK(!failed || errno == ENOENT || errno == EEXIST);
			OK(close(fd));
		}
		_exit(0);
	}
	for (int status; wait(&status) > 0;)
		OK(status);
}

/* Write for ever, printing each promise that fsync has made: a file, and how much of it is safe. */
static void promises(void)
{
	char name[32];

	setvbuf(stdout, NULL, _IOLBF, 0);
	for (uint32_t round = 0;; round++) {
		uint32_t tag = below(round < 100 ? round + 1 : 100);

		sprintf(name, "/d%u", tag % 5);
		mkdir(name, 0777);
		sprintf(name, "/d%u/%u", tag % 5, tag);
		int fd = create(name), litter = create(below(2) ? "/litter" : "/more-litter");
		append_all(litter, 255, 4 * below(100000));
		append_all(fd, tag, 4 * below(20000));
		if (below(3)) {
			OK(fsync(fd));
			printf("%s %lld\n", name, (long long)lseek(fd, 0, SEEK_END));
		}
		OK(ftruncate(litter, 4 * below(10000)) || close(litter) || close(fd));
		if (!below(4))
			unlink("/litter");
	}
}

static void report(const char *what, long result)
{
	printf("%s: %s\n", what, result < 0 ? strerrorname_np(errno) : "ok");
}

/* Try everything on a file or directory that may be damaged, and say what came of each. */
static void probe(const char *path)
{
	char inside[64];
	int fd = open(path, O_RDWR);
	ssize_t result;

	if (fd < 0 && errno == EISDIR) {
		fd = open(path, O_RDONLY);
		while ((result = getdents64(fd, buffer, sizeof(buffer))) > 0)
			continue;
		report("list", result);
		sprintf(inside, "%s/new", path);
		report("create", open(inside, O_CREAT, 0666));
		report("rmdir", rmdir(path));
		return;
	}
	report("open", fd);
	if (fd < 0)
		return;
	while ((result = read(fd, buffer, sizeof(buffer))) > 0)
		continue;
	report("read", result);
	memset(buffer, 'X', PAGE);
	report("write", write(fd, buffer, PAGE));
	report("fsync", fsync(fd));
	report("unlink", unlink(path));
}

int main(int argc, char **argv)
{
	CHECK(argc >= 2);
	if (!strcmp(argv[1], "coherence")) {
		coherence();
	} else if (!strcmp(argv[1], "unlinked")) {
		unlinked();
	} else if (!strcmp(argv[1], "sparse")) {
		sparse(argv + 2);
	} else if (!strcmp(argv[1], "largest") && argc == 3) {
		largest(parse(argv[2]));
	} else if (!strcmp(argv[1], "edges")) {
		edges();
	} else if (!strcmp(argv[1], "ordering")) {
		ordering();
	} else if (!strcmp(argv[1], "fill")) {
		fill();
	} else if (!strcmp(argv[1], "crowd") && argc == 3) {
		crowd(parse(argv[2]));
	} else if (!strcmp(argv[1], "probe") && argc == 3) {
		probe(argv[2]);
	} else if (!strcmp(argv[1], "promises") && argc == 3) {
		srandom(parse(argv[2]));
		promises();
	} else {
		CHECK(!strcmp(argv[1], "mix") && argc == 5);
		srandom(parse(argv[2]));
		mix(parse(argv[3]) * MIB, parse(argv[4]));
	}
}
