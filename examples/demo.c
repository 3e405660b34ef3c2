/* Renders the courtyard on whichever driver the Vulkan loader finds first, and saves the picture. */
#include <stdio.h>
#include <string.h>

#include "courtyard/forward.h"
#include "support/picture.h"
#include "support/timing.h"

#define WIDTH 1280
#define HEIGHT 720
#define SECONDS 1

int main(int argc, char **argv)
{
    if (argc != 2 && (argc != 3 || strcmp(argv[2], "once") != 0)) {
        fprintf(stderr, "usage: demo PICTURE.png [once]\n");
        return 2;
    }
    gpu_open();
    struct image output = forward_create(WIDTH, HEIGHT, VK_SAMPLE_COUNT_4_BIT);
    double milliseconds = time_frames(forward_record_frame, argc == 3 ? -1 : SECONDS);
    picture_save(picture_of_image(&output), argv[1]);
    printf("%s: %dx%d with 4x MSAA in %.1f ms a frame. Wrote %s\n", gpu.properties.deviceName, WIDTH, HEIGHT,
           milliseconds, argv[1]);
    gpu_close();
    return 0;
}
