/* Writes the images of frames as PNG files. libpng is loaded only when a frame is to be written. */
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

#include "image/texel.h"
#include "util/log.h"
#include "util/options.h"

enum { FILE_NAME_BYTES = 64 };

static atomic_bool has_failed;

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

/* Whether the colour channels are bytes that a PNG file can hold as they are. */
static bool has_byte_channels(const struct format *format)
{
    bool has_bytes = format->numeric == NUMERIC_UNORM || format->numeric == NUMERIC_SRGB;
    for (unsigned i = 0; i < 3; i++)
        has_bytes &= !format->channels[i].bits || (format->channels[i].bits == 8 && format->channels[i].shift % 8 == 0);
    return has_bytes;
}

static void convert_texel(const struct format *format, const uint8_t *texel, uint8_t rgb[3])
{
    VkClearColorValue value = texel_unpack(format, texel);
    if (format->numeric == NUMERIC_SINT)
        for (unsigned i = 0; i < 3; i++)
            value.int32[i] = MAX(value.int32[i], 0);
    uint8_t rgba[4];
    texel_pack(format_get(format_is_integer(format) ? VK_FORMAT_R8G8B8A8_UINT : VK_FORMAT_R8G8B8A8_UNORM), &value,
               rgba);
    memcpy(rgb, rgba, 3);
}

/* Returns the pixels as packed RGB, for the caller to free. Alpha is dropped, since most programs leave junk in it. */
static uint8_t *pack_rgb(const struct surface *pixels)
{
    const struct format *format = pixels->format;
    size_t size = (size_t)pixels->width * pixels->height * 3;
    uint8_t *rgb = malloc(size + (size_t)pixels->width * format->block_bytes);
    if (!rgb)
        return NULL;
    bool has_bytes = has_byte_channels(format);
    uint8_t *row = rgb + size;
    uint8_t *to = rgb;
    for (uint32_t y = 0; y < pixels->height; y++) {
        surface_read_row(pixels, (VkOffset3D){0, (int32_t)y, 0}, 0, pixels->width, row);
        const uint8_t *from = row;
        for (uint32_t x = 0; x < pixels->width; x++, from += format->block_bytes, to += 3) {
            if (has_bytes)
                for (unsigned i = 0; i < 3; i++)
                    to[i] = format->channels[i].bits ? from[format->channels[i].shift / 8] : 0;
            else
                convert_texel(format, from, to);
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

bool capture_wants_frame(uint64_t frame)
{
    const struct options *options = options_get();
    return *options->capture_directory && !has_failed && frame >= options->capture_frames.first &&
           frame <= options->capture_frames.last;
}

void capture_frame(uint64_t frame, uint32_t index, const struct surface *pixels)
{
    if (!capture_wants_frame(frame))
        return;
    char path[PATH_MAX + FILE_NAME_BYTES];
    char suffix[sizeof "-4294967295"] = "";
    if (index)
        snprintf(suffix, sizeof suffix, "-%u", index);
    snprintf(path, sizeof path, "%s/frame-%06" PRIu64 "%s.png", options_get()->capture_directory, frame, suffix);
    make_parent_directories(path);
    uint8_t *rgb = pack_rgb(pixels);
    if (rgb)
        write_png(path, rgb, pixels->width, pixels->height);
    else
        disable_capture(path, "out of memory");
    free(rgb);
}
