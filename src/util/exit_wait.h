/*
 * A process that exits gives the compiles that are under way a moment to reach the disk cache. Otherwise a series of
 * short runs would each start the same compile and abandon it, and none would ever be warm.
 */
#pragma once

void exit_wait_begin_compile(void);
void exit_wait_end_compile(void);
