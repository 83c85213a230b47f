; Where a program meets the kernel: its first instruction, a system call, the end of a handler.

extern program_start
global _start, system_call, signal_return

SYS_RT_SIGRETURN equ 173

section .text

; The kernel leaves argc, the arguments and the environment on the stack.
_start:
	xor ebp, ebp		; ends a debugger's backtrace
	mov eax, esp
	and esp, -16		; the C compiler counts on this alignment at each call
	sub esp, 12
	push eax
	call program_start

; int system_call(number, a, b, c, d, e, f).  Six arguments take every register there is.
system_call:
	push ebx
	push esi
	push edi
	push ebp
	mov eax, [esp + 20]
	mov ebx, [esp + 24]
	mov ecx, [esp + 28]
	mov edx, [esp + 32]
	mov esi, [esp + 36]
	mov edi, [esp + 40]
	mov ebp, [esp + 44]
	int 0x80
	pop ebp
	pop edi
	pop esi
	pop ebx
	ret

; A signal handler returns here, and the kernel resumes what it had interrupted.
signal_return:
	mov eax, SYS_RT_SIGRETURN
	int 0x80

section .note.GNU-stack noalloc noexec nowrite progbits
