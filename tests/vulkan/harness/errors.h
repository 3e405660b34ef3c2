/* Catches what the driver writes to standard error. */
#pragma once

#include <stdio.h>

#include "harness.h"

void catch_errors(void);

/* Gives standard error back, and returns all that was written since catch_errors(). */
char *errors_caught(void);

char *read_and_close(FILE *file);
void check_mentions(const char *text, const char *words);
