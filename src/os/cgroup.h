/* The CPU quota of the process's control group, in either version of the hierarchy. */
#pragma once

/* In whole cores, at least 1; UINT_MAX without a quota. `root` goes before /proc and /sys, and is empty but in tests.
 */
unsigned cgroup_quota(const char *root);
