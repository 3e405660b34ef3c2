/* Runs a scene on whichever driver the Vulkan loader finds first. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "run.h"
#include "scene.h"
#include "support/timing.h"

static const struct named_scene {
    const char *name;
    const struct scene *scene;
} scenes[] = {
#define SCENE(name, description) {#name, &name##_scene},
    SCENES(SCENE)
#undef SCENE
};

void require_feature(bool is_there, const char *name)
{
    if (is_there)
        return;
    fprintf(stderr, "%s lacks %s\n", gpu.properties.deviceName, name);
    gpu_close();
    exit(EXIT_SKIPPED);
}

void run_scene(const char *name, double seconds, const char *picture_path)
{
    const struct named_scene *row = scenes;
    while (strcmp(name, row->name) != 0)
        row++;
    const struct scene *scene = row->scene;
    (scene->open_gpu ? scene->open_gpu : gpu_open)();
    const struct image *output = scene->create();
    report_time(time_frames(scene->record_frame, seconds), gpu.properties.deviceName);
    if (picture_path)
        picture_save(output ? picture_of_image(output) : scene->read_picture(), picture_path);
    gpu_close();
}
