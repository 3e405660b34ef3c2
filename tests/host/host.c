/* Usage: host SCENARIO */
#include "host.h"

#include <dirent.h>
#include <malloc.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAX_SCENARIOS = 64, MAX_THREADS = 8 };

static struct scenario {
    const char *name;
    void (*run)(void);
} scenarios[MAX_SCENARIOS], *end_of_scenarios = scenarios;

void register_scenario(const char *name, void (*run)(void))
{
    REQUIRE(end_of_scenarios < scenarios + MAX_SCENARIOS);
    *end_of_scenarios++ = (struct scenario){name, run};
}

struct painting painting_create(uint32_t variant, uint32_t side)
{
    struct painting p = {
        .texel = buffer_create(sizeof(uint32_t), NULL),
        .pixels = buffer_create(sizeof(uint32_t) * side * side, NULL),
        .texture = image_create((struct image){VK_FORMAT_R8G8B8A8_UNORM, 1, 1, .usage = VK_IMAGE_USAGE_SAMPLED_BIT}),
        .target = attachment_create(VK_FORMAT_R8G8B8A8_UNORM, side, side, VK_SAMPLE_COUNT_1_BIT),
        .variant = variant,
    };
    p.pass = pass_create((struct pass_info){.colors = {&p.target}});
    p.set = SET_OF(
        sampled_image(&p.texture, sampler_create(sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1))));
    p.pipeline = pipeline_create(
        (struct pipeline_info){&p.pass, "fullscreen.vert", "paint.frag", .variant = variant, .sets = {&p.set}});
    return p;
}

VkCommandBuffer painting_record(const struct painting *p, uint32_t color)
{
    VkBufferImageCopy texel = image_level_region(&p->texture, 0), pixels = image_level_region(&p->target, 0);
    memcpy(p->texel.data, &color, sizeof color);
    VkCommandBuffer commands = commands_begin();
    vkCmdCopyBufferToImage(commands, p->texel.handle, p->texture.handle, VK_IMAGE_LAYOUT_GENERAL, 1, &texel);
    commands_barrier(commands);
    pass_begin(commands, &p->pass);
    draw_fullscreen(commands, &p->pipeline, &p->set);
    pass_end(commands);
    vkCmdCopyImageToBuffer(commands, p->target.handle, VK_IMAGE_LAYOUT_GENERAL, p->pixels.handle, 1, &pixels);
    return commands;
}

void painting_check(const struct painting *painting, uint32_t color)
{
    const uint32_t *pixels = painting->pixels.data;
    for (size_t i = 0; i < painting->pixels.size / sizeof *pixels; i++)
        REQUIRE(pixels[i] == (color ^ painting->variant));
}

void paint(const struct painting *painting, uint32_t color)
{
    commands_run(painting_record(painting, color));
    painting_check(painting, color);
}

void paint_on_a_new_device(uint32_t variant)
{
    gpu_open();
    struct painting painting = painting_create(variant, 96);
    paint(&painting, 0x11223344);
    gpu_close();
}

struct thread {
    pthread_t handle;
    unsigned number;
    void (*run)(unsigned thread);
};

static void *thread_main(void *argument)
{
    const struct thread *thread = argument;
    thread->run(thread->number);
    return NULL;
}

void on_threads(unsigned count, size_t stack_size, void (*run)(unsigned thread))
{
    struct thread threads[MAX_THREADS];
    pthread_attr_t attributes;
    REQUIRE(count <= MAX_THREADS && !pthread_attr_init(&attributes) &&
            !pthread_attr_setstacksize(&attributes, stack_size));
    for (unsigned i = 0; i < count; i++) {
        threads[i] = (struct thread){.number = i, .run = run};
        REQUIRE(!pthread_create(&threads[i].handle, &attributes, thread_main, &threads[i]));
    }
    for (unsigned i = 0; i < count; i++)
        pthread_join(threads[i].handle, NULL);
    pthread_attr_destroy(&attributes);
}

static long count_entries(const char *path)
{
    DIR *directory = opendir(path);
    REQUIRE(directory);
    long count = 0;
    for (const struct dirent *entry; (entry = readdir(directory));)
        count += entry->d_name[0] != '.';
    closedir(directory);
    return count;
}

struct usage usage_now(void)
{
    char text[128], *rest;
    FILE *file = fopen("/proc/self/statm", "re");
    REQUIRE(file && fgets(text, sizeof text, file));
    fclose(file);
    long mapped = strtol(text, &rest, 10), resident = strtol(rest, NULL, 10);
    struct mallinfo2 heap = mallinfo2();
    return (struct usage){count_entries("/proc/self/task"), count_entries("/proc/self/fd"),
                          (long)(heap.uordblks + heap.hblkhd), resident * getpagesize(), mapped * getpagesize()};
}

int main(int argc, char **argv)
{
    for (const struct scenario *scenario = scenarios; scenario < end_of_scenarios && argc == 2; scenario++) {
        if (strcmp(scenario->name, argv[1]) == 0) {
            scenario->run();
            return EXIT_SUCCESS;
        }
    }
    gpu_fail("usage: host SCENARIO");
}
