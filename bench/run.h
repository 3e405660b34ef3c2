/* What main.c asks of the code that runs scenes: run_vulkan.c in `bench`, and run_embree.c in `embree_bench`. */
#pragma once

/* compare.py shows this exit status as "skipped". */
#define EXIT_SKIPPED 77

/* `name` is one of SCENES. Calls report_time(), and then saves the picture unless its path is NULL. */
void run_scene(const char *name, double seconds, const char *picture_path);

void report_time(double milliseconds, const char *device);
