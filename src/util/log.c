#include "util/log.h"

#include <stdarg.h>
#include <stdio.h>

static log_listener *_Atomic current_listener;

void log_set_listener(log_listener *listener)
{
    current_listener = listener;
}

void log_line(const char *format, ...)
{
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    fprintf(stderr, "tuff: %s\n", line);
    log_listener *listener = current_listener;
    if (listener)
        listener(line);
}

void log_dump(const char *title, const char *text)
{
    fprintf(stderr, "tuff: %s\n%s\n", title, text);
}
