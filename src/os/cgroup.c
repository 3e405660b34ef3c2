#include "os/cgroup.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#include "util/macros.h"

#define MOUNT "/sys/fs/cgroup"

enum { LONGEST_PATH = 1024 };

/* What is missing or not a number, such as "max", is 0. */
static long read_number(const char *directory, const char *name, unsigned index)
{
    char path[2 * LONGEST_PATH], text[64] = "", *rest;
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

/* A quota on any group above counts too. In a container, the mount may show only the last of them. */
static unsigned quota_along(const char *root, bool is_unified, char *group)
{
    unsigned cores = UINT_MAX;
    for (char *end = group + strlen(group); end; end = strrchr(group, '/')) {
        char directory[LONGEST_PATH];
        *end = '\0';
        if (snprintf(directory, sizeof directory, "%s" MOUNT "%s%s", root, is_unified ? "" : "/cpu", group) >=
            LONGEST_PATH)
            continue;
        long quota = read_number(directory, is_unified ? "cpu.max" : "cpu.cfs_quota_us", 0);
        long period = quota > 0 ? read_number(directory, is_unified ? "cpu.max" : "cpu.cfs_period_us", is_unified) : 0;
        if (period > 0)
            cores = (unsigned)CLAMP(quota / period, 1, (long)cores);
    }
    return cores;
}

static bool lists_cpu(char *controllers)
{
    for (const char *name; (name = strsep(&controllers, ","));)
        if (strcmp(name, "cpu") == 0)
            return true;
    return false;
}

/* A line is NUMBER:CONTROLLERS:GROUP, with no controllers for the unified hierarchy. */
unsigned cgroup_quota(const char *root)
{
    char line[LONGEST_PATH];
    snprintf(line, sizeof line, "%s/proc/self/cgroup", root);
    FILE *file = fopen(line, "re");
    unsigned cores = UINT_MAX;
    while (file && fgets(line, sizeof line, file)) {
        char *group = line;
        line[strcspn(line, "\n")] = '\0';
        strsep(&group, ":");
        char *controllers = strsep(&group, ":");
        if (!group || (*controllers && !lists_cpu(controllers)))
            continue;
        unsigned quota = quota_along(root, !*controllers, group);
        cores = MIN(cores, quota);
    }
    if (file)
        fclose(file);
    return cores;
}
