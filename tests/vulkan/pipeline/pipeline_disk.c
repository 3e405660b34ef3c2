/* The cache on disk, and counts of compiles. Each case runs cases of this program in new processes. */
#include <dlfcn.h>
#include <limits.h>
#include <linux/capability.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "harness/cpu.h"
#include "pipeline_recipes.h"

#define WORKLOAD "the_workload_compiles_or_finds_each_kind_of_code"
#define COMPILE "ms in LLVM"
#define LLVM_LOADED "LLVM is loaded"
#define ENTRIES "find cache -type f ! -name 'ledger*'"

/*
 * The cases of all files rely on machine code being made at once, and on no cache but their own.
 * That also keeps a run by hand out of the user's cache.
 */
__attribute__((constructor)) static void choose_options(void)
{
    char flags[256];
    const char *given = getenv("TUFF_DEBUG");
    snprintf(flags, sizeof flags, "compile,%s", given ? given : "");
    setenv("TUFF_DEBUG", flags, 1);
    if (!getenv("CASE_CHOOSES_CACHE"))
        setenv("TUFF_CACHE", "off", 1);
}

static bool llvm_is_loaded(void)
{
    FILE *maps = fopen("/proc/self/maps", "r");
    bool found = false;
    for (char line[4096]; maps && fgets(line, sizeof line, maps);)
        found |= strstr(line, "libtuff_llvm") != NULL;
    if (maps)
        fclose(maps);
    return found;
}

/* Pipelines, a draw-time variant and an image routine, or with TUFF_DEBUG=hot a hot variant. */
TEST(the_workload_compiles_or_finds_each_kind_of_code)
{
    start_afresh();
    for (uint32_t i = 0; i < 2 * COUNT_OF(all_recipes); i++) {
        struct recipe *recipe = all_recipes[i / 2](i, getenv("CASE_NEVER_COMPILES") ? NO_COMPILE : 0);
        check_pipeline(recipe, cook(recipe, VK_NULL_HANDLE));
    }
    if (llvm_is_loaded())
        puts(LLVM_LOADED);
}

static char directory[32];

/* Runs a command in the case's directory, where `run [VARIABLE=VALUE]...` runs the workload. It must succeed. */
static const char *shell(const char *command)
{
    enum { ROOM = 1 << 20 };
    char *script = case_memory(ROOM), *output = case_memory(ROOM);
    char program[PATH_MAX];
    assert_non_null(realpath("/proc/self/exe", program));
    snprintf(
        script, ROOM,
        "exec 2>&1; set -e; cd %s; name=" WORKLOAD "; run() { env -u TUFF_ISA -u TUFF_CACHE_SIZE -u XDG_CACHE_HOME "
        "HOME=\"$PWD/home\" CASE_CHOOSES_CACHE=1 TUFF_CACHE=cache TUFF_DEBUG=time \"$@\" $EMULATOR '%s' $name; }; %s",
        directory, program, command);
    FILE *pipe = popen(script, "r");
    if (!pipe)
        fail_case("cannot start a shell");
    output[fread(output, 1, ROOM - 1, pipe)] = '\0';
    if (pclose(pipe) != 0)
        fail_case("this failed: %s\n%.600s", command, output);
    return output;
}

static void remove_directory(VkDevice device, void *path, const VkAllocationCallbacks *allocator)
{
    (void)device, (void)allocator;
    char command[128];
    snprintf(command, sizeof command, "chmod -R u+w %1$s && rm -r %1$s", (char *)path);
    if (system(command) != 0)
        print_error("this failed: %s\n", command);
}

static void make_directory(void)
{
    strcpy(directory, "/tmp/tuff-test-XXXXXX");
    assert_non_null(mkdtemp(directory));
    gpu_own(remove_directory, directory);
}

static int count_of(const char *text, const char *words)
{
    int count = 0;
    for (; (text = strstr(text, words)); text++)
        count++;
    return count;
}

static int compiles_in(const char *command)
{
    return count_of(shell(command), COMPILE);
}

static long number_from(const char *command)
{
    return strtol(shell(command), NULL, 10);
}

static int fill_cache(void)
{
    make_directory();
    int compiles = compiles_in("run");
    assert_true(compiles > 0);
    return compiles;
}

static void check_cold_then_warm(const char *command, const char *kind_of_code)
{
    make_directory();
    const char *cold = shell(command), *warm = shell(command);
    assert_non_null(strstr(cold, kind_of_code));
    assert_non_null(strstr(cold, LLVM_LOADED));
    assert_null(strstr(warm, COMPILE));
    assert_null(strstr(warm, LLVM_LOADED));
    const char *digest = strstr(cold, "digest ");
    assert_memory_equal(digest, strstr(warm, "digest "), strcspn(digest, "\n"));
}

TEST(a_warm_run_gives_the_same_bits_without_llvm)
{
    check_cold_then_warm("run", "image routine");
    shell("run CASE_NEVER_COMPILES=1");
}

TEST(hot_variants_are_kept_too)
{
    check_cold_then_warm("run TUFF_DEBUG=time,hot", ", hot");
}

TEST(the_cache_is_private_and_lies_where_the_environment_says)
{
    make_directory();
    shell("run TUFF_CACHE=off; test -z \"$(ls)\"");
    shell("umask 0; run TUFF_CACHE= XDG_CACHE_HOME=\"$PWD/xdg\"; test -s xdg/tuff/ledger.tuff; test ! -e home");
    shell("umask 0; run TUFF_CACHE= XDG_CACHE_HOME=relative; test -s home/.cache/tuff/ledger.tuff");
    assert_string_equal(shell("find xdg home -perm /077"), "");
}

TEST(dumps_bypass_the_cache)
{
    int compiles = fill_cache();
    assert_int_equal(compiles_in("run TUFF_DEBUG=time,ir"), compiles);
}

TEST(damaged_files_are_replaced)
{
    static const char *const harms[] = {
        "for f in $(" ENTRIES "); do printf damage | dd of=$f bs=1 seek=60 conv=notrunc; done; run",
        ENTRIES " -exec truncate -s -1 {} +; run",
        ENTRIES " -exec truncate -s 0 {} +; run",
        "set -- $(" ENTRIES "); mv $1 spare; last=$1; shift; for f; do mv $f $last; last=$f; done; mv spare $last; run",
    };
    int compiles = fill_cache();
    for (size_t i = 0; i < COUNT_OF(harms); i++) {
        describe_round("%s", harms[i]);
        assert_int_equal(compiles_in(harms[i]), compiles);
        assert_int_equal(compiles_in("run"), 0);
    }
}

TEST(files_that_others_may_write_are_not_run)
{
    int compiles = fill_cache();
    assert_int_equal(compiles_in(ENTRIES " -exec chmod o+w {} +; run"), compiles);
}

/* Without a second instruction set, AVX-512's width stands in for it: either changes the identity of the code. */
TEST(a_moved_cache_serves_only_code_of_its_own_kind)
{
    const char *other =
        CPU_HAS("avx512bw") ? "run TUFF_CACHE=moved TUFF_ISA=avx2" : "run TUFF_CACHE=moved TUFF_DEBUG=time,wide";
    int compiles = fill_cache();
    shell("mv cache moved");
    assert_int_equal(compiles_in(other), compiles);
    assert_int_equal(compiles_in(other) + compiles_in("run TUFF_CACHE=moved"), 0);
}

TEST(a_read_only_cache_is_read_and_left_alone)
{
    /* Permissions bind root only without this capability, which the programs that start from here on lack. */
    if (geteuid() == 0 && prctl(PR_CAPBSET_DROP, CAP_DAC_OVERRIDE) != 0)
        skip_case("root cannot give up CAP_DAC_OVERRIDE here, so no directory is read-only");
    fill_cache();
    const char *before = shell("chmod -R a-w cache; ls -l cache");
    assert_int_equal(compiles_in("run"), 0);
    assert_true(compiles_in("run TUFF_DEBUG=time,hot") > 0);
    assert_string_equal(shell("ls -l cache"), before);
}

TEST(a_place_that_takes_no_files_does_no_harm)
{
    make_directory();
    assert_null(strstr(shell("touch file; run TUFF_DEBUG= TUFF_CACHE=file/cache"), "tuff:"));

    if (dlsym(RTLD_DEFAULT, "__tsan_init"))
        puts("skipped: ThreadSanitizer writes a file at the start, so it cannot run with a file size limit of 0");
    else
        assert_null(strstr(shell("ulimit -f 0; run TUFF_DEBUG="), "tuff:"));
}

TEST(processes_fill_one_cache_at_once)
{
    make_directory();
    shell("for i in 1 2 3 4; do run & children=\"$children $!\"; done; for child in $children; do wait $child; done");
    assert_int_equal(compiles_in("run"), 0);
    assert_string_equal(shell(ENTRIES " ! -name '*.tuff'"), "");
}

#define BLOCKS_USED ENTRIES " -name '*.tuff*' -printf '%s\\n' | awk '{n += int(($1 + 4095) / 4096)} END {print n}'"

TEST(the_cache_keeps_to_its_size)
{
    fill_cache();
    assert_true(number_from(BLOCKS_USED) > 10);
    shell("run TUFF_CACHE_SIZE=40K TUFF_DEBUG=wide");
    assert_in_range(number_from(BLOCKS_USED), 1, 10);
}

/* The file is what a process leaves that is killed while it writes. */
TEST(the_oldest_files_go_first_and_only_the_drivers_own)
{
    fill_cache();
    shell("left=cache/0123456789abcdef0123456789abcdef.tuffAbCdEf; truncate -s 1M $left cache/notes; "
          "touch -d 2000-01-01 $left cache/notes; rm cache/ledger.tuff; run TUFF_CACHE_SIZE=1M TUFF_DEBUG=wide; "
          "test ! -e $left; test -e cache/notes");
    assert_int_equal(compiles_in("run"), 0);
}

TEST(a_bad_size_names_the_valid_values)
{
    make_directory();
    assert_int_equal(count_of(shell("run TUFF_CACHE_SIZE=big"), "K, M or G"), 1);
}

TEST(threads_that_want_one_program_compile_it_once)
{
    make_directory();
    assert_int_equal(compiles_in("name=threads_create_two_pipelines_at_once; run TUFF_CACHE=off"), 2);
}

/* One compute program, and twice two for graphics. */
#define PROGRAMS_OF_ALL_RECIPES 5

TEST(unoptimised_pipelines_compile_quickly_at_draws_too)
{
    make_directory();
    const char *output = shell("name=unoptimised_pipelines_give_the_same_bits; run TUFF_CACHE=off");
    assert_int_equal(count_of(output, ", quick"), PROGRAMS_OF_ALL_RECIPES);
}

TEST(binaries_hold_machine_code)
{
    make_directory();
    const char *output = shell("name=binaries_make_pipelines_without_spirv; run TUFF_CACHE=off");
    assert_int_equal(count_of(output, " program "), PROGRAMS_OF_ALL_RECIPES);
}
