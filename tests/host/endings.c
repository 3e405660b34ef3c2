/* Ways to leave, or to start another program, while the driver is busy. */
#include <dlfcn.h>
#include <malloc.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "host.h"

enum { PAINTINGS = 8, LAST_DESCRIPTOR = 64 };

static struct painting paintings[PAINTINGS];

/* Each one is large enough to be compiled while it runs. */
static void start_painting(void)
{
    gpu_open();
    for (uint32_t i = 0; i < PAINTINGS; i++)
        paintings[i] = painting_create(i, 1024);
    paint(&paintings[0], 0);
    for (uint32_t i = 1; i < PAINTINGS; i++)
        commands_submit(painting_record(&paintings[i], i));
}

static void finish_painting(void)
{
    CHECK(vkDeviceWaitIdle(gpu.device));
    for (uint32_t i = 0; i < PAINTINGS; i++)
        painting_check(&paintings[i], i);
    gpu_close();
}

static void linger(void)
{
    usleep(300000);
}

/* Handlers run newest first, so these run after any that the driver's libraries have. */
SCENARIO(exit_with_work_in_flight)
{
    atexit(linger);
    start_painting();
}

SCENARIO(destroy_from_a_static_destructor)
{
    atexit(finish_painting);
    start_painting();
}

/* The loader closes the driver and frees its own device, so only the pixels can show that the queue has gone on. */
SCENARIO(destroy_the_instance_of_a_busy_device)
{
    enum { COLOR = 0x11223344 };
    mallopt(M_PERTURB, 0xA5); /* fills freed memory */
    start_painting();
    struct painting last = painting_create(0, 256);
    commands_submit(painting_record(&last, COLOR));
    vkDestroyInstance(gpu.instance, NULL);

    const _Atomic uint32_t *pixels = last.pixels.data;
    for (size_t i = 0; i < last.pixels.size / sizeof *pixels; i++)
        while (pixels[i] != COLOR)
            usleep(1000);
    for (uint32_t i = 0; i < PAINTINGS; i++)
        painting_check(&paintings[i], i);
    linger();
}

SCENARIO(fork_and_exec_while_rendering)
{
    for (int file = STDERR_FILENO + 1; file < LAST_DESCRIPTOR; file++)
        close(file);
    start_painting();
    for (int i = 0; i < 20; i++) {
        pid_t child = fork();
        if (child == 0) {
            /* The fourth is that of the listing. */
            execl("/bin/sh", "sh", "-c", "test $(ls /proc/self/fd | wc -l) = 4", NULL);
            _exit(EXIT_FAILURE);
        }
        int status;
        REQUIRE(waitpid(child, &status, 0) == child && status == 0);
    }
    finish_painting();
}

/* Its symbols come first for everything that is loaded later, and it is used before and after. */
SCENARIO(beside_another_llvm)
{
    void *llvm = dlopen(getenv("OTHER_LLVM"), RTLD_NOW | RTLD_GLOBAL);
    REQUIRE(llvm);
    void (*add_target)(void) = dlsym(llvm, "LLVMInitializeRISCVTargetInfo");
    void *(*find_target)(const char *name) = dlsym(llvm, "LLVMGetTargetFromName");
    add_target();
    start_painting();
    finish_painting();
    REQUIRE(find_target("riscv64") && !find_target("x86-64") && !find_target("aarch64"));
    void *backend = dlopen("libtuff_llvm.so", RTLD_LAZY | RTLD_NOLOAD);
    REQUIRE(backend);
}
