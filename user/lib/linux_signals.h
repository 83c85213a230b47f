/* The Linux i386 ABI for signals. */
#pragma once

#include "kernel/lib/base.h"

enum {
	SIGHUP = 1,
	SIGINT,
	SIGQUIT,
	SIGILL,
	SIGTRAP,
	SIGABRT,
	SIGBUS,
	SIGFPE,
	SIGKILL,
	SIGUSR1,
	SIGSEGV,
	SIGUSR2,
	SIGPIPE,
	SIGALRM,
	SIGTERM,
	SIGSTKFLT,
	SIGCHLD,
	SIGCONT,
	SIGSTOP,
	SIGTSTP,
	SIGTTIN,
	SIGTTOU,
	SIGURG,
	SIGXCPU,
	SIGXFSZ,
	SIGVTALRM,
	SIGPROF,
	SIGWINCH,
	SIGIO,
	SIGPWR,
	SIGSYS,
	SIGRTMIN,
	SIGRTMAX = 64,
};

typedef uint64_t sigset_t;

#define SIGNAL_BIT(signal) ((sigset_t)1 << ((signal)-1))

enum { SIG_BLOCK, SIG_UNBLOCK, SIG_SETMASK };
enum { SIG_DFL, SIG_IGN };

#define SA_NOCLDSTOP 0x1
#define SA_NOCLDWAIT 0x2
#define SA_SIGINFO   0x4
#define SA_RESTORER  0x4000000
#define SA_ONSTACK   0x8000000
#define SA_RESTART   0x10000000
#define SA_NODEFER   0x40000000
#define SA_RESETHAND 0x80000000

/* As rt_sigaction takes it. */
struct sigaction {
	vaddr_t sa_handler;
	uint32_t sa_flags;
	vaddr_t sa_restorer;
	sigset_t sa_mask;
};

#define SS_ONSTACK    1
#define SS_DISABLE    2
#define SS_AUTODISARM 0x80000000
#define MINSIGSTKSZ   2048

struct signal_stack {
	vaddr_t ss_sp;
	uint32_t ss_flags, ss_size;
};

/* Values of si_code: who sent a signal, or what went wrong. */
enum { SI_USER = 0, SI_QUEUE = -1, SI_TIMER = -2, SI_TKILL = -6, SI_KERNEL = 0x80 };
enum { CLD_EXITED = 1, CLD_KILLED = 2, CLD_STOPPED = 5, CLD_CONTINUED = 6 };
enum { SEGV_MAPERR = 1, SEGV_ACCERR = 2, BUS_ADRALN = 1, BUS_ADRERR = 2 };
enum { ILL_ILLOPN = 2, TRAP_BRKPT = 1, TRAP_TRACE = 2 };
enum { FPE_INTDIV = 1, FPE_FLTDIV = 3, FPE_FLTOVF, FPE_FLTUND, FPE_FLTRES, FPE_FLTINV };

#define SIGINFO_SIZE 128

/* The fields of siginfo_t that are in use.  Zeros follow, up to SIGINFO_SIZE. */
struct siginfo {
	int32_t si_signo, si_errno, si_code;
	union {
		int32_t si_pid, si_timerid;
		vaddr_t si_addr;
	};
	union {
		uint32_t si_uid, si_overrun;
	};
	union {
		int32_t si_status, si_value;
	};
	uint32_t si_utime, si_stime;
};
