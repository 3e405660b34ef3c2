/* The driver's only output. A normal run prints nothing. */
#pragma once

#include "util/macros.h"

/* Prints one line on standard error, with the driver's name in front, and passes it to the listener. */
void log_line(const char *format, ...) PRINTF_LIKE(1);

/* The listener is called on the thread that logs. */
typedef void log_listener(const char *line);

void log_set_listener(log_listener *listener);

/* Prints a title and many lines in one piece, so that no other thread's output comes between them. */
void log_dump(const char *title, const char *text);
