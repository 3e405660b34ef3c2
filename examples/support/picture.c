#include "support/picture.h"

#include <png.h>

struct picture picture_create(uint32_t width, uint32_t height)
{
    return (struct picture){width, height, buffer_create(sizeof(uint32_t) * width * height, NULL).data};
}

struct picture picture_of_image(const struct image *image)
{
    return (struct picture){image->width, image->height, image_read(image, 0, sizeof(uint32_t))};
}

void picture_save(struct picture picture, const char *path)
{
    for (size_t i = 0; i < (size_t)picture.width * picture.height; i++)
        picture.pixels[i] |= 0xFF000000;
    png_image png = {
        .version = PNG_IMAGE_VERSION,
        .width = picture.width,
        .height = picture.height,
        .format = PNG_FORMAT_RGBA,
        .flags = PNG_IMAGE_FLAG_FAST,
    };
    if (!png_image_write_to_file(&png, path, false, picture.pixels, 0, NULL))
        gpu_fail("cannot write %s: %s", path, png.message);
}

struct picture picture_load(const char *path)
{
    png_image png = {.version = PNG_IMAGE_VERSION};
    if (png_image_begin_read_from_file(&png, path)) {
        png.format = PNG_FORMAT_RGBA;
        uint32_t *pixels = gpu_host_memory(sizeof *pixels * png.width * png.height);
        if (png_image_finish_read(&png, NULL, pixels, 0, NULL))
            return (struct picture){png.width, png.height, pixels};
    }
    gpu_fail("cannot read %s: %s", path, png.message);
}
