/* Quotas, read from a tree of files that stands in for /proc and /sys. */
#include <ftw.h>
#include <limits.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "os/cgroup.h"
#include "util/macros.h"

#include <cmocka.h>

static char root[PATH_MAX];

static void write_file(const char *name, const char *text)
{
    char path[2 * PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", root, name);
    for (char *slash = path + strlen(root); (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        mkdir(path, S_IRWXU);
    }
    FILE *file = fopen(path, "we");
    if (!file)
        abort();
    fputs(text, file);
    fclose(file);
}

static int make_root(UNUSED void **state)
{
    snprintf(root, sizeof root, "cgroup-XXXXXX");
    return !mkdtemp(root);
}

static int remove_entry(const char *path, UNUSED const struct stat *status, UNUSED int kind, UNUSED struct FTW *place)
{
    return remove(path);
}

static int remove_root(UNUSED void **state)
{
    return nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

static void the_tightest_group_above_counts(UNUSED void **state)
{
    assert_int_equal(cgroup_quota(root), UINT_MAX);
    write_file("proc/self/cgroup", "0::/jobs/this one\n");
    write_file("sys/fs/cgroup/jobs/this one/cpu.max", "max 100000\n");
    assert_int_equal(cgroup_quota(root), UINT_MAX);
    write_file("sys/fs/cgroup/jobs/cpu.max", "450000 100000\n");
    write_file("sys/fs/cgroup/cpu.max", "800000 100000\n");
    assert_int_equal(cgroup_quota(root), 4);
    write_file("sys/fs/cgroup/jobs/this one/cpu.max", "20000 100000\n");
    assert_int_equal(cgroup_quota(root), 1);
}

static void a_container_of_version_1_shows_its_group_at_the_mount(UNUSED void **state)
{
    write_file("proc/self/cgroup", "5:cpuset:/other\n4:cpuacct,cpu:/docker/1234\nnonsense\n0::/\n");
    write_file("sys/fs/cgroup/cpu/other/cpu.cfs_quota_us", "1000\n");
    write_file("sys/fs/cgroup/cpu/other/cpu.cfs_period_us", "1000\n");
    write_file("sys/fs/cgroup/cpu/cpu.cfs_period_us", "50000\n");
    write_file("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
    assert_int_equal(cgroup_quota(root), UINT_MAX);
    write_file("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "150000\n");
    assert_int_equal(cgroup_quota(root), 3);
}

static void memory_limits_of_both_versions_count(UNUSED void **state)
{
    write_file("proc/self/cgroup", "4:memory:/old\n0::/jobs/new\n");
    write_file("sys/fs/cgroup/memory/old/memory.limit_in_bytes", "9223372036854771712\n");
    write_file("sys/fs/cgroup/jobs/new/memory.max", "max\n");
    assert_int_equal(cgroup_memory_limit(root), UINT64_MAX);
    write_file("sys/fs/cgroup/jobs/memory.max", "8589934592\n");
    assert_int_equal(cgroup_memory_limit(root), UINT64_C(8) << 30);
    write_file("sys/fs/cgroup/memory/memory.limit_in_bytes", "536870912\n");
    assert_int_equal(cgroup_memory_limit(root), 512 << 20);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(the_tightest_group_above_counts, make_root, remove_root),
        cmocka_unit_test_setup_teardown(a_container_of_version_1_shows_its_group_at_the_mount, make_root, remove_root),
        cmocka_unit_test_setup_teardown(memory_limits_of_both_versions_count, make_root, remove_root),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
