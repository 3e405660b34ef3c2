#include "util/log.h"

#include <stdarg.h>
#include <stdio.h>

void log_line(const char *format, ...)
{
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    fprintf(stderr, "tuff: %s\n", line);
}

void log_dump(const char *title, const char *text)
{
    fprintf(stderr, "tuff: %s\n%s\n", title, text);
}
