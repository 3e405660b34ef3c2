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

static void give_up(const char *path, const char *reason)
{
    if (!atomic_exchange(&has_failed, true))
        log_line("TUFF_CAPTURE is off: cannot write %s: %s", path, reason);
}

/* A failure shows when the file is opened. */
static void make_parent_directories(char *path)
{
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, 0777);
        *slash = '/';
    }
}

/* Alpha is dropped, since most programs leave anything in it. The caller frees the result. */
static uint8_t *pack_rgb(const struct surface *pixels, VkFormat format)
{
    unsigned red = format == VK_FORMAT_B8G8R8A8_UNORM || format == VK_FORMAT_B8G8R8A8_SRGB ? 2 : 0;
    uint8_t *rgb = malloc((size_t)pixels->width * pixels->height * 3), *to = rgb;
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

/* The file gets its name when it is whole, so that a script can wait for the name. */
static void write_png(const char *path, const uint8_t *rgb, uint32_t width, uint32_t height)
{
    void *library = dlopen("libpng16.so.16", RTLD_NOW | RTLD_LOCAL);
    __typeof__(png_image_write_to_file) *write_file = library ? dlsym(library, "png_image_write_to_file") : NULL;
    char unfinished[PATH_MAX + 2 * FILE_NAME_BYTES];
    snprintf(unfinished, sizeof unfinished, "%s.%d.part", path, getpid());
    png_image image = {
        .version = PNG_IMAGE_VERSION,
        .width = width,
        .height = height,
        .format = PNG_FORMAT_RGB,
        .flags = PNG_IMAGE_FLAG_FAST,
    };
    if (!write_file) {
        give_up(path, "libpng16.so.16 is not installed");
    } else if (!write_file(&image, unfinished, false, rgb, 0, NULL)) {
        give_up(path, image.message);
    } else if (rename(unfinished, path) != 0) {
        give_up(path, strerror(errno));
        unlink(unfinished);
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
        give_up(path, "out of memory");
    free(rgb);
}
