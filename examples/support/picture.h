/* RGBA8 pixels on the host, and PNG files of them. */
#pragma once

#include "support/resources.h"

struct picture {
    uint32_t width, height;
    uint32_t *pixels; /* red in the lowest byte */
};

/* The pixels of these two last until gpu_release_objects(). */
struct picture picture_create(uint32_t width, uint32_t height);
struct picture picture_of_image(const struct image *image);

/* Makes the picture opaque first. */
void picture_save(struct picture picture, const char *path);

/* The caller frees the pixels. */
struct picture picture_load(const char *path);
