/* The driver's only output. A normal run prints nothing. */
#pragma once

#include "util/macros.h"

/* One line on standard error, with the driver's name in front, and for the listener. */
void log_line(const char *format, ...) PRINTF_LIKE(1);

/* Called on the thread that logs. */
typedef void log_listener(const char *line);

void log_set_listener(log_listener *listener);

/* A titled dump of many lines, kept in one piece when threads compete. */
void log_dump(const char *title, const char *text);
