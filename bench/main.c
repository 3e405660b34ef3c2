/* The command line and the output of the benchmark, which times one scene. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "run.h"
#include "scene.h"

static const struct {
    const char *name, *description;
} scenes[] = {
#define SCENE(name, description) {#name, description},
    SCENES(SCENE)
#undef SCENE
};

static bool is_scene(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(scenes); i++)
        if (strcmp(name, scenes[i].name) == 0)
            return true;
    return false;
}

void report_time(double milliseconds, const char *device)
{
    printf("%.3f ms on %s\n", milliseconds, device);
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    printf("peak memory: %.1f MiB\n", (double)usage.ru_maxrss / 1024);
}

int main(int argc, char **argv)
{
    if (argc == 2 && strcmp(argv[1], "--list") == 0) {
        for (size_t i = 0; i < COUNT_OF(scenes); i++)
            printf("%-11s %s\n", scenes[i].name, scenes[i].description);
        return 0;
    }
    char *rest = "";
    double seconds = argc < 3 ? 1 : strcmp(argv[2], "once") == 0 ? -1 : strtod(argv[2], &rest);
    if (argc < 2 || argc > 4 || !is_scene(argv[1]) || *rest) {
        const char *program = program_invocation_short_name;
        fprintf(stderr, "usage: %s SCENE [SECONDS|once [PICTURE.png]]\n       %s --list\n", program, program);
        return 2;
    }
    run_scene(argv[1], seconds, argc == 4 ? argv[3] : NULL);
    return 0;
}
