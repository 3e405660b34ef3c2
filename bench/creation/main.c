/* Times pipelines, the first triangle, and the fixed costs of draws and submits. The caller prepares the caches. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "pipelines.h"
#include "support/picture.h"
#include "support/pipeline.h"
#include "support/pipeline_cache.h"

#define START_VARIABLE "BENCH_PROCESS_START"
#define CACHE_VARIABLE "BENCH_PIPELINE_CACHE"

static double milliseconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec * 1e-6;
}

/*
 * The process starts itself anew with the time in its environment. That counts the loading of libraries, and leaves out
 * any script that chose the driver. The kernel's command line, unlike argv, still has a dynamic linker that was named.
 */
static double process_start(void)
{
    const char *start = getenv(START_VARIABLE);
    if (start)
        return strtod(start, NULL);

    static char line[1 << 14], *words[256], now[32];
    FILE *file = fopen("/proc/self/cmdline", "re");
    size_t size = file ? fread(line, 1, sizeof line - 1, file) : 0;
    for (size_t at = 0, count = 0; at < size && count + 1 < COUNT_OF(words); at += strlen(line + at) + 1)
        words[count++] = line + at;
    snprintf(now, sizeof now, "%.3f", milliseconds_now());
    setenv(START_VARIABLE, now, 1);
    execv("/proc/self/exe", words);
    gpu_fail("the process cannot start itself anew");
}

static void report(double start, const struct image *output, const char *picture_path)
{
    printf("%.3f ms on %s\n", milliseconds_now() - start, gpu.properties.deviceName);
    if (picture_path)
        picture_save(picture_of_image(output), picture_path);
    gpu_close();
}

static void time_first_triangle(const char *picture_path)
{
    double start = process_start();
    gpu_open();
    struct image output = attachment_create(VK_FORMAT_R8G8B8A8_UNORM, 256, 256, VK_SAMPLE_COUNT_1_BIT);
    struct pass pass = pass_create((struct pass_info){.colors = {&output}});
    struct pipeline pipeline = pipeline_create(
        (struct pipeline_info){.pass = &pass, .vertex = "fullscreen.vert", .fragment = "triangle.frag"});
    VkCommandBuffer commands = commands_begin();
    pass_begin(commands, &pass);
    draw_fullscreen(commands, &pipeline, NULL);
    pass_end(commands);
    commands_run(commands);
    if (!*(const uint32_t *)image_read(&output, 0, sizeof(uint32_t)))
        gpu_fail("the triangle is missing");
    report(start, &output, picture_path);
}

static void time_pipelines(const char *picture_path)
{
    gpu_open();
    const struct image *output = pipelines_prepare();
    double start = milliseconds_now();
    pipelines_create_and_draw();
    report(start, output, picture_path);
}

/* The time includes reading the cache's file, if there is one, and writing it afterwards. */
static void time_pipelines_with_cache(const char *picture_path)
{
    const char *path = getenv(CACHE_VARIABLE);
    if (!path)
        gpu_fail("%s must name a file for the pipeline cache", CACHE_VARIABLE);
    gpu_open();
    const struct image *output = pipelines_prepare();
    double start = milliseconds_now();
    current_pipeline_cache = pipeline_cache_load(path);
    OWN(vkDestroyPipelineCache, current_pipeline_cache);
    pipelines_create_and_draw();
    pipeline_cache_save(current_pipeline_cache, path);
    report(start, output, picture_path);
}

/* Each draw is one small triangle with a push constant of its own. The first round warms up, and is not timed. */
static void time_specks(uint32_t submits, uint32_t draws, const char *picture_path)
{
    gpu_open();
    struct image output = attachment_create(VK_FORMAT_R8G8B8A8_UNORM, 512, 512, VK_SAMPLE_COUNT_1_BIT);
    struct pass clearing = pass_create((struct pass_info){.colors = {&output}});
    struct pass pass = pass_create((struct pass_info){.colors = {&output}, .load = true});
    struct pipeline pipeline =
        pipeline_create((struct pipeline_info){.pass = &pass, .vertex = "speck.vert", .fragment = "triangle.frag"});
    double start = 0;
    for (uint32_t round = 0, number = 0; round < 2; round++) {
        start = milliseconds_now();
        for (uint32_t submit = 0; submit < submits; submit++) {
            VkCommandBuffer commands = commands_begin();
            pass_begin(commands, number ? &pass : &clearing);
            pipeline_bind(commands, &pipeline, NULL);
            for (uint32_t draw = 0; draw < draws; draw++, number++) {
                float corner[] = {(float)(number % 317) / 317, (float)(number % 331) / 331};
                pipeline_push(commands, &pipeline, corner, sizeof corner);
                vkCmdDraw(commands, 3, 1, 0, 0);
            }
            pass_end(commands);
            commands_run(commands);
        }
    }
    report(start, &output, picture_path);
}

int main(int argc, char **argv)
{
    const char *task = argc == 2 || argc == 3 ? argv[1] : "";
    if (strcmp(task, "triangle") == 0) {
        time_first_triangle(argv[2]);
    } else if (strcmp(task, "pipelines") == 0) {
        time_pipelines(argv[2]);
    } else if (strcmp(task, "vkcache") == 0) {
        time_pipelines_with_cache(argv[2]);
    } else if (strcmp(task, "draws") == 0) {
        time_specks(1, 100000, argv[2]);
    } else if (strcmp(task, "submits") == 0) {
        time_specks(10000, 1, argv[2]);
    } else {
        fprintf(stderr, "usage: creation_bench pipelines|vkcache|triangle|draws|submits [PICTURE.png]\n");
        return 2;
    }
    return 0;
}
