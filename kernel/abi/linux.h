/* The numbers of the Linux i386 ABI that ring 0 needs.  The rest is in user/lib/. */
#pragma once

/* Functions that can fail return one of these, negated. */
enum {
	EPERM = 1,
	ESRCH = 3,
	EINTR = 4,
	EIO = 5,
	EAGAIN = 11,
	ENOMEM = 12,
	EACCES = 13,
	EFAULT = 14,
	EEXIST = 17,
	ENODEV = 19,
	EINVAL = 22,
	ENOSPC = 28,
};

enum { PROT_NONE = 0, PROT_READ = 1, PROT_WRITE = 2, PROT_EXEC = 4, PROT_GROWSDOWN = 0x1000000 };

enum {
	MAP_SHARED = 0x01,
	MAP_PRIVATE = 0x02,
	MAP_FIXED = 0x10,
	MAP_ANONYMOUS = 0x20,
	MAP_GROWSDOWN = 0x100,
	MAP_FIXED_NOREPLACE = 0x100000,
};

enum { MREMAP_MAYMOVE = 1, MREMAP_FIXED = 2 };
enum { MADV_DONTNEED = 4 };

/* The system calls that ring 0 answers itself. */
enum {
	SYS_brk = 45,
	SYS_munmap = 91,
	SYS_mprotect = 125,
	SYS_sched_yield = 158,
	SYS_mremap = 163,
	SYS_mmap2 = 192,
	SYS_madvise = 219,
	SYS_set_thread_area = 243,
};
