/* Long runs must leave memory, threads and descriptors as they were after a short one. */
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

#include "children.h"

enum { ROUNDS = 1000, PIPELINES = 20000, FRAMES = 100000, THREADS = 8, KIB = 1024, MIB = KIB * KIB };

static void create_devices(uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        paint_on_a_new_device(i);
}

static void create_pipelines(uint32_t count)
{
    static atomic_uint next_variant;
    for (uint32_t i = 0; i < count; i++) {
        struct painting painting = painting_create(next_variant++, 4);
        paint(&painting, i);
        gpu_release_objects();
    }
}

static void draw_frames(uint32_t count)
{
    struct painting painting = painting_create(0, 8);
    for (uint32_t i = 0; i < count; i++)
        paint(&painting, i * 0x9e3779b9);
    gpu_release_objects();
}

/* The first compile loads the back end, which stays. */
static void warm_up(void)
{
    gpu_open();
    struct painting painting = painting_create(1, 1024);
    for (uint32_t i = 0; i < 4; i++)
        paint(&painting, i);
    gpu_close();
}

/* Compiler threads end once they are idle. The kernel lists a thread for a moment after it has been joined. */
static struct usage settled_usage(void)
{
    await_compiles();
    usleep(50000);
    return usage_now();
}

/* The slack is for what malloc() keeps. Its smallest block, lost in each round, is more. */
static void require_flat(void (*repeat)(uint32_t count), uint32_t count, long heap_slack)
{
    repeat(count / 5);
    struct usage before = settled_usage();
    repeat(count);
    struct usage after = settled_usage();
    printf("grew by: heap %ld, resident %ld, mapped %ld\n", after.heap_bytes - before.heap_bytes,
           after.resident_bytes - before.resident_bytes, after.mapped_bytes - before.mapped_bytes);
    REQUIRE(after.threads == before.threads && after.descriptors == before.descriptors);
    REQUIRE(after.heap_bytes - before.heap_bytes < heap_slack);
    REQUIRE(after.resident_bytes - before.resident_bytes < 16 * MIB);
}

SCENARIO(a_thousand_devices)
{
    struct usage before = usage_now();
    require_flat(create_devices, ROUNDS, 24 * KIB);
    REQUIRE(usage_now().threads == before.threads && usage_now().descriptors == before.descriptors);
}

SCENARIO(twenty_thousand_pipelines)
{
    warm_up();
    gpu_open();
    require_flat(create_pipelines, PIPELINES, 256 * KIB);
    gpu_close();
}

SCENARIO(a_hundred_thousand_frames)
{
    warm_up();
    gpu_open();
    require_flat(draw_frames, FRAMES, 256 * KIB);
    gpu_close();
}

static uint32_t rounds_of_each_thread;

static void do_everything(unsigned thread)
{
    create_devices(rounds_of_each_thread);
    gpu_open();
    (thread % 2 ? create_pipelines : draw_frames)(rounds_of_each_thread * (thread % 2 ? PIPELINES : FRAMES) / ROUNDS);
    (thread % 2 ? draw_frames : create_pipelines)(rounds_of_each_thread * (thread % 2 ? FRAMES : PIPELINES) / ROUNDS);
    gpu_close();
}

static void share_among_threads(uint32_t rounds)
{
    rounds_of_each_thread = rounds / THREADS;
    on_threads(THREADS, 8 * MIB, do_everything);
}

SCENARIO(all_of_it_on_eight_threads)
{
    warm_up();
    require_flat(share_among_threads, ROUNDS, 256 * KIB);
}

static void compile_and_paint(unsigned thread)
{
    warm_up();
    gpu_open();
    create_pipelines(2);
    draw_frames(100 + thread);
    gpu_close();
}

/* For hosts that are built with a sanitizer, which judges by itself. */
SCENARIO(a_little_on_eight_threads)
{
    on_threads(THREADS, 8 * MIB, compile_and_paint);
}
