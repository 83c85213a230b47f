/* The numbers of the Linux i386 ABI that ring 0 needs.  The rest is in user/lib/. */
#pragma once

/* Functions that can fail return one of these, negated. */
enum { ESRCH = 3, EINTR = 4, EIO = 5, EAGAIN = 11, ENOMEM = 12 };
enum { EACCES = 13, EFAULT = 14, ENODEV = 19 };

enum { PROT_NONE = 0, PROT_READ = 1, PROT_WRITE = 2, PROT_EXEC = 4 };

enum { MAP_SHARED = 0x01, MAP_PRIVATE = 0x02, MAP_FIXED = 0x10 };
enum { MAP_ANONYMOUS = 0x20, MAP_GROWSDOWN = 0x100 };
