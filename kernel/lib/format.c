/* A small printf: each conversion becomes a string, which is then padded to its width. */
#include "kernel/lib/format.h"

#include "kernel/lib/string.h"

struct field {
	bool left; /* pad on the right */
	char fill;
	size_t width;
};

static void put(struct text *text, char c)
{
	if (text->length + 1 < text->capacity)
		text->bytes[text->length++] = c;
}

static void put_field(struct text *text, struct field field, const char *bytes, size_t length)
{
	for (; !field.left && field.width > length; field.width--)
		put(text, field.fill);
	for (size_t i = 0; i < MAX(length, field.width); i++)
		put(text, i < length ? bytes[i] : ' ');
}

static void put_number(struct text *text, struct field field, char conversion, uint64_t value)
{
	unsigned base = conversion == 'd' || conversion == 'u' ? 10 : conversion == 'o' ? 8 : 16;
	bool negative = conversion == 'd' && (int64_t)value < 0;
	char digits[24], *end = digits + sizeof digits, *first = end;

	for (value = negative ? -value : value; value || first == end; value /= base)
		*--first = "0123456789abcdef"[value % base];
	if (negative)
		*--first = '-';
	put_field(text, field, first, end - first);
}

/* Convert one argument.  `format` points just past the %; returns the conversion's last letter. */
static const char *convert(struct text *text, const char *format, va_list *arguments)
{
	struct field field = { .left = *format == '-', .fill = *format == '0' ? '0' : ' ' };

	for (format += field.left; *format >= '0' && *format <= '9'; format++)
		field.width = field.width * 10 + (*format - '0');

	if (*format == '.') {
		size_t length = va_arg(*arguments, int);
		put_field(text, field, va_arg(*arguments, const char *), length);
		return format + strlen(".*");
	}
	if (*format == 'l') {
		format += strlen("ll");
		put_number(text, field, *format, va_arg(*arguments, uint64_t));
	} else if (*format == 's') {
		const char *string = va_arg(*arguments, const char *);
		put_field(text, field, string, strlen(string));
	} else if (*format == 'c' || *format == '%') {
		put(text, *format == '%' ? '%' : (char)va_arg(*arguments, int));
	} else {
		int64_t value = va_arg(*arguments, int);
		put_number(text, field, *format, *format == 'd' ? value : (uint32_t)value);
	}
	return format;
}

void text_vformat(struct text *text, const char *format, va_list arguments)
{
	va_list rest;

	va_copy(rest, arguments);
	for (; *format; format++) {
		if (*format == '%')
			format = convert(text, format + 1, &rest);
		else
			put(text, *format);
	}
	va_end(rest);
	text->bytes[text->length] = '\0';
}

void text_format(struct text *text, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	text_vformat(text, format, arguments);
	va_end(arguments);
}
