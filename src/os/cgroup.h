/*
 * The limits of the process's control group, in either version of the hierarchy. `root` goes before /proc and /sys, and
 * is empty but in tests.
 */
#pragma once

#include <stdint.h>

/* The CPU quota in whole cores, at least 1; UINT_MAX without a quota. */
unsigned cgroup_quota(const char *root);

/* The memory limit in bytes; UINT64_MAX without a limit. */
uint64_t cgroup_memory_limit(const char *root);
