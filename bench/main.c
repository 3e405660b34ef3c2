/* Times one scene on whichever driver the Vulkan loader finds first. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "scene.h"
#include "support/timing.h"

#define EXIT_SKIPPED 77

static const struct {
    const char *name, *description;
    const struct scene *scene;
} scenes[] = {
#define SCENE(name, description) {#name, description, &name##_scene},
    SCENES(SCENE)
#undef SCENE
};

static const struct scene *find_scene(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(scenes); i++)
        if (strcmp(name, scenes[i].name) == 0)
            return scenes[i].scene;
    return NULL;
}

void require_feature(bool is_there, const char *name)
{
    if (is_there)
        return;
    fprintf(stderr, "%s lacks %s\n", gpu.properties.deviceName, name);
    gpu_close();
    exit(EXIT_SKIPPED);
}

static void run_scene(const struct scene *scene, double seconds, const char *picture_path)
{
    gpu_open();
    const struct image *output = scene->create();
    printf("%.3f ms on %s\n", time_frames(scene->record_frame, seconds), gpu.properties.deviceName);
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    printf("peak memory: %.1f MiB\n", (double)usage.ru_maxrss / 1024);
    if (picture_path)
        picture_save(output ? picture_of_image(output) : scene->read_picture(), picture_path);
    gpu_close();
}

int main(int argc, char **argv)
{
    if (argc == 2 && strcmp(argv[1], "--list") == 0) {
        for (size_t i = 0; i < COUNT_OF(scenes); i++)
            printf("%-10s %s\n", scenes[i].name, scenes[i].description);
        return 0;
    }
    const struct scene *scene = argc >= 2 && argc <= 4 ? find_scene(argv[1]) : NULL;
    char *rest = "";
    double seconds = argc >= 3 ? strtod(argv[2], &rest) : 1;
    if (!scene || *rest) {
        fprintf(stderr, "usage: bench SCENE [SECONDS [PICTURE.png]]\n       bench --list\n");
        return 2;
    }
    run_scene(scene, seconds, argc == 4 ? argv[3] : NULL);
    return 0;
}
