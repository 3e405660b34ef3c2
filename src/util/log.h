/* The driver's only output. A normal run prints nothing. */
#pragma once

#include "util/macros.h"

/* One line on standard error, with the driver's name in front. */
void log_line(const char *format, ...) PRINTF_LIKE(1);

/* A titled dump of many lines, kept in one piece when threads compete. */
void log_dump(const char *title, const char *text);
