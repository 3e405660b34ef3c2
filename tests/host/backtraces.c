/* A shader writes through a bad device address, and the backtrace has to say where. */
#include <dlfcn.h>
#include <execinfo.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <ucontext.h>
#include <unistd.h>

#include "children.h"

enum { EXIT_UNWOUND = 9, EXIT_SKIPPED = 77, MAX_FRAMES = 64 };

static void set_name(VkObjectType type, const void *handle, const char *name)
{
    VkDebugUtilsObjectNameInfoEXT info = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, NULL, type,
                                          (uintptr_t)handle, name};
    CHECK(DEVICE_FUNCTION(vkSetDebugUtilsObjectNameEXT)(gpu.device, &info));
}

/* It never ends well: the scenarios below run it in other processes. */
SCENARIO(write_to_a_bad_address)
{
    gpu_open();
    struct buffer target = buffer_create(sizeof(uint64_t), &(uint64_t){0x1000});
    struct set set = SET_OF(storage_buffer(&target));
    struct pipeline pipeline = compute_pipeline_create("stray.comp", 0, &set);
    set_name(VK_OBJECT_TYPE_PIPELINE, pipeline.handle, "scatter");
    VkCommandBuffer commands = commands_begin();
    pipeline_bind(commands, &pipeline, &set);
    vkCmdDispatch(commands, 1, 1, 1);
    commands_run(commands);
    gpu_fail("there was no fault");
}

static bool is_in(const void *address, const char *library)
{
    Dl_info info;
    return dladdr(address, &info) && strstr(info.dli_fname, library);
}

static uintptr_t program_counter(const ucontext_t *context)
{
#ifdef __aarch64__
    return context->uc_mcontext.pc;
#else
    return (uintptr_t)context->uc_mcontext.gregs[REG_RIP];
#endif
}

/* The fault is to be in no library, its caller in the driver, and the thread's start in the C library. */
static void walk_the_stack(int signal, siginfo_t *info, void *context)
{
    (void)signal, (void)info;
    void *frames[MAX_FRAMES];
    int count = backtrace(frames, MAX_FRAMES), fault = 0;
    while (fault < count && (uintptr_t)frames[fault] != program_counter(context))
        fault++;
    backtrace_symbols_fd(frames, count, STDERR_FILENO);
    bool is_whole = fault + 2 < count && !is_in(frames[fault], "") && is_in(frames[fault + 1], "libvulkan_tuff") &&
                    is_in(frames[count - 1], "libc.so");
    _exit(is_whole ? EXIT_UNWOUND : EXIT_FAILURE);
}

static void fault_with_a_handler(void)
{
    backtrace((void *[1]){0}, 1); /* loads the unwinder, which a handler should not */
    sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = walk_the_stack, .sa_flags = SA_SIGINFO}, NULL);
    write_to_a_bad_address();
}

/* The second process has its code from the first one's cache. */
SCENARIO(backtrace_walks_through_generated_code)
{
    setenv("TUFF_CACHE", scratch_directory(), 1);
    REQUIRE(child_status("compile,time", fault_with_a_handler) == EXIT_UNWOUND << 8 && lines_with(ANY_COMPILE) == 1);
    REQUIRE(child_status("time", fault_with_a_handler) == EXIT_UNWOUND << 8 && lines_with(ANY_COMPILE) == 0);
}

static void rename_pipelines(void)
{
    gpu_open();
    struct painting painting = painting_create(0, 8);
    REQUIRE(has_code_named("vertex program") && has_code_named("fragment program") && !has_code_named(" of \""));
    set_name(VK_OBJECT_TYPE_PIPELINE, painting.pipeline.handle, "wall");
    REQUIRE(has_code_named(" of \"wall\""));
    set_name(VK_OBJECT_TYPE_PIPELINE, painting.pipeline.handle, "floor");
    REQUIRE(has_code_named(" of \"floor\"") && !has_code_named("wall"));
    paint(&painting, 0x11223344);
    await_compiles();
    REQUIRE(has_code_named(" of \"floor\", hot"));
    gpu_close();
    REQUIRE(!has_code_named(""));
}

SCENARIO(code_follows_the_name_of_its_pipeline)
{
    REQUIRE(child_status("compile,hot", rename_pipelines) == 0);
}

/* gdb is not to look for the debugging information of other libraries, which is slow. */
static void fault_in_gdb(void)
{
    char program[4096] = "";
    REQUIRE(readlink("/proc/self/exe", program, sizeof program - 1) > 0);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    execlp("gdb", "gdb", "-nx", "-batch", "-iex", "set debuginfod enabled off", "-iex", "set debug-file-directory",
           "-ex", "run", "-ex", "backtrace", "--args", program, "write_to_a_bad_address", NULL);
}

SCENARIO(gdb_shows_the_stage_and_the_name)
{
    const char *const tiers[] = {"interpret", "compile"};
    for (size_t i = 0; i < COUNT_OF(tiers); i++) {
        child_status(tiers[i], fault_in_gdb);
        if (lines_with("") == 0 || lines_with("ptrace") > 0) {
            puts("skipped: gdb is not installed, or may not trace a process");
            exit(EXIT_SKIPPED);
        }
        REQUIRE(lines_with(" in compute program ") > 0 && lines_with(" of \"scatter\"") > 0);
        REQUIRE(lines_with("start_thread") + lines_with("libc.so") > 0);
    }
}
