#include "os/cgroup.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#include "util/macros.h"

#define MOUNT "/sys/fs/cgroup"

enum { LONGEST_PATH = 1024 };

/* Reads the first or second number of a file. One that is missing, or is a word such as "max", gives 0. */
static long read_number(const char *directory, const char *name, unsigned index)
{
    char path[2 * LONGEST_PATH], *rest;
    char text[64] = "";
    snprintf(path, sizeof path, "%s/%s", directory, name);
    FILE *file = fopen(path, "re");
    if (file) {
        if (!fgets(text, sizeof text, file))
            text[0] = '\0';
        fclose(file);
    }
    long first = strtol(text, &rest, 10);
    return index ? strtol(rest, NULL, 10) : first;
}

/* Returns the limit that one group sets, or UINT64_MAX. */
typedef uint64_t limit_reader(const char *directory, bool is_unified);

static uint64_t read_cores(const char *directory, bool is_unified)
{
    long quota = read_number(directory, is_unified ? "cpu.max" : "cpu.cfs_quota_us", 0);
    long period = quota > 0 ? read_number(directory, is_unified ? "cpu.max" : "cpu.cfs_period_us", is_unified) : 0;
    return period > 0 ? (uint64_t)MAX(quota / period, 1) : UINT64_MAX;
}

/* Version 1 has no word for no limit, and gives a number just below 2^63. */
static uint64_t read_memory(const char *directory, bool is_unified)
{
    long bytes = read_number(directory, is_unified ? "memory.max" : "memory.limit_in_bytes", 0);
    return bytes > 0 && bytes < LONG_MAX / 2 ? (uint64_t)bytes : UINT64_MAX;
}

/* The limits of a group's ancestors count too. In a container, some of their directories may be missing. */
static uint64_t limit_along(const char *root, const char *controller, char *group, limit_reader *read)
{
    uint64_t lowest = UINT64_MAX;
    for (char *end = group + strlen(group); end; end = strrchr(group, '/')) {
        char directory[LONGEST_PATH];
        *end = '\0';
        if (snprintf(directory, sizeof directory, "%s" MOUNT "/%s%s", root, controller, group) >= LONGEST_PATH)
            continue;
        uint64_t limit = read(directory, !*controller);
        lowest = MIN(lowest, limit);
    }
    return lowest;
}

static bool lists(char *controllers, const char *wanted)
{
    for (const char *name; (name = strsep(&controllers, ","));)
        if (strcmp(name, wanted) == 0)
            return true;
    return false;
}

/* A line is NUMBER:CONTROLLERS:GROUP, with no controllers for the unified hierarchy. */
static uint64_t lowest_limit(const char *root, const char *controller, limit_reader *read)
{
    char line[LONGEST_PATH];
    snprintf(line, sizeof line, "%s/proc/self/cgroup", root);
    FILE *file = fopen(line, "re");
    uint64_t lowest = UINT64_MAX;
    while (file && fgets(line, sizeof line, file)) {
        char *group = line;
        line[strcspn(line, "\n")] = '\0';
        strsep(&group, ":");
        char *controllers = strsep(&group, ":");
        if (!group || (*controllers && !lists(controllers, controller)))
            continue;
        uint64_t limit = limit_along(root, *controllers ? controller : "", group, read);
        lowest = MIN(lowest, limit);
    }
    if (file)
        fclose(file);
    return lowest;
}

unsigned cgroup_quota(const char *root)
{
    uint64_t cores = lowest_limit(root, "cpu", read_cores);
    return (unsigned)MIN(cores, UINT_MAX);
}

uint64_t cgroup_memory_limit(const char *root)
{
    return lowest_limit(root, "memory", read_memory);
}
