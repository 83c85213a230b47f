/* A key sends its number when it is pressed, and the same with the top bit set when released. */
#include "user/server/tty/keyboard.h"

#include "kernel/lib/string.h"

enum {
	KEY_CONTROL = 0x1d,
	KEY_LEFT_SHIFT = 0x2a,
	KEY_RIGHT_SHIFT = 0x36,
	KEY_ALT = 0x38,
	KEY_CAPS_LOCK = 0x3a,
	KEY_HOME = 0x47, /* the first of the cursor keys */
	KEY_RELEASED = 0x80,
	KEY_EXTENDED = 0xe0, /* precedes the keys that the first PC lacked */
};

#define CONTROL_MASK 0x1f

static const char plain[] =
	"\0\0331234567890-=\177\tqwertyuiop[]\r\0asdfghjkl;'`\0\\zxcvbnm,./\0*\0 ";
static const char shifted[] =
	"\0\033!@#$%^&*()_+\177\tQWERTYUIOP{}\r\0ASDFGHJKL:\"~\0|ZXCVBNM<>?\0*\0 ";

/* From KEY_HOME on, in the order of the numeric keypad's rows. */
static const char *const cursor_keys[] = {
	"\033[H", "\033[A", "\033[5~", "-",       "\033[D",  "",        "\033[C",
	"+",      "\033[F", "\033[B",  "\033[6~", "\033[2~", "\033[3~",
};

static bool left_shift, right_shift, control, alt, caps_lock, extended;

/* Returns false if the key is not a modifier. */
static bool track_modifier(uint8_t key, bool pressed, bool is_extended)
{
	if (key == KEY_CONTROL)
		control = pressed;
	else if (key == KEY_ALT)
		alt = pressed;
	else if (key == KEY_CAPS_LOCK)
		caps_lock ^= pressed;
	else if (key == KEY_RIGHT_SHIFT)
		right_shift = pressed;
	else if (key == KEY_LEFT_SHIFT) /* cursor keys wrap themselves in false, extended shifts */
		left_shift = is_extended ? left_shift : pressed;
	else
		return false;
	return true;
}

static size_t decode_character(uint8_t key, uint8_t *bytes)
{
	bool is_letter = plain[key] >= 'a' && plain[key] <= 'z';
	bool shift = (left_shift || right_shift) != (caps_lock && is_letter);
	uint8_t character = shift ? shifted[key] : plain[key];
	size_t size = 0;

	if (alt)
		bytes[size++] = '\033';
	bytes[size++] = control && character >= '@' ? character & CONTROL_MASK : character;
	return size;
}

size_t keyboard_decode(uint8_t code, uint8_t bytes[KEYBOARD_MAX_BYTES])
{
	uint8_t key = code & ~KEY_RELEASED;
	bool pressed = !(code & KEY_RELEASED), is_extended = extended;

	extended = code == KEY_EXTENDED;
	if (extended || track_modifier(key, pressed, is_extended) || !pressed)
		return 0;
	if (key < sizeof plain && plain[key])
		return decode_character(key, bytes);
	if (key < KEY_HOME || key >= KEY_HOME + LENGTH(cursor_keys))
		return 0;

	size_t size = strlen(cursor_keys[key - KEY_HOME]);
	memcpy(bytes, cursor_keys[key - KEY_HOME], size);
	return size;
}
