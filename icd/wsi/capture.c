/* Writes presented images as PNG files. libpng is loaded only when a frame is to be written. */
#include "icd/wsi/capture.h"

#include <dlfcn.h>
#include <errno.h>
#include <inttypes.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include <png.h>

#include "util/log.h"
#include "util/options.h"

enum { FILE_NAME_BYTES = 64 };

static _Atomic uint64_t frame_count;
static atomic_bool has_failed;

uint64_t capture_count_frame(void)
{
    return frame_count++;
}

static void disable_capture(const char *path, const char *reason)
{
    if (!atomic_exchange(&has_failed, true))
        log_line("TUFF_CAPTURE is off: cannot write %s: %s", path, reason);
}

/* Errors are ignored here, since a missing directory is reported when the file is opened. */
static void make_parent_directories(char *path)
{
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, 0777);
        *slash = '/';
    }
}

/* Returns the pixels as packed RGB, for the caller to free. Alpha is dropped, since most programs leave junk in it. */
static uint8_t *pack_rgb(const struct surface *pixels, VkFormat format)
{
    assert(pixels->format->block_bytes == 4);
    unsigned red = format == VK_FORMAT_B8G8R8A8_UNORM || format == VK_FORMAT_B8G8R8A8_SRGB ? 2 : 0;
    uint8_t *rgb = malloc((size_t)pixels->width * pixels->height * 3);
    uint8_t *to = rgb;
    for (uint32_t y = 0; rgb && y < pixels->height; y++) {
        const uint8_t *from = surface_row(pixels, y, 0, 0);
        for (uint32_t x = 0; x < pixels->width; x++, from += 4, to += 3) {
            to[0] = from[red];
            to[1] = from[1];
            to[2] = from[2 - red];
        }
    }
    return rgb;
}

/* Writes under a temporary name and then renames, so that a script that waits for the file never sees half of it. */
static void write_png(const char *path, const uint8_t *rgb, uint32_t width, uint32_t height)
{
    void *library = dlopen("libpng16.so.16", RTLD_NOW | RTLD_LOCAL);
    __typeof__(png_image_write_to_file) *write_file = library ? dlsym(library, "png_image_write_to_file") : NULL;
    char temporary[PATH_MAX + 2 * FILE_NAME_BYTES];
    snprintf(temporary, sizeof temporary, "%s.%d.part", path, getpid());
    png_image image = {
        .version = PNG_IMAGE_VERSION,
        .width = width,
        .height = height,
        .format = PNG_FORMAT_RGB,
        .flags = PNG_IMAGE_FLAG_FAST,
    };
    if (!write_file) {
        disable_capture(path, "libpng16.so.16 is not installed");
    } else if (!write_file(&image, temporary, false, rgb, 0, NULL)) {
        disable_capture(path, image.message);
    } else if (rename(temporary, path) != 0) {
        disable_capture(path, strerror(errno));
        unlink(temporary);
    }
    if (library)
        dlclose(library);
}

void capture_frame(uint64_t frame, const struct surface *pixels, VkFormat format)
{
    const struct options *options = options_get();
    if (!*options->capture_directory || has_failed || frame < options->capture_frames.first ||
        frame > options->capture_frames.last)
        return;
    char path[PATH_MAX + FILE_NAME_BYTES];
    snprintf(path, sizeof path, "%s/frame-%06" PRIu64 ".png", options->capture_directory, frame);
    make_parent_directories(path);
    uint8_t *rgb = pack_rgb(pixels, format);
    if (rgb)
        write_png(path, rgb, pixels->width, pixels->height);
    else
        disable_capture(path, "out of memory");
    free(rgb);
}
