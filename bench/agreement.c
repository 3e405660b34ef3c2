/* Prints how well two pictures agree: their PSNR in dB, and the percentage of pixels that are close. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "support/picture.h"

#define CLOSE 4 /* of 255, in each channel */

int main(int argc, char **argv)
{
    if (argc != 3) {
        fprintf(stderr, "usage: agreement A.png B.png\n");
        return 2;
    }
    struct picture a = picture_load(argv[1]), b = picture_load(argv[2]);
    if (a.width != b.width || a.height != b.height)
        gpu_fail("the pictures differ in size");

    size_t count = (size_t)a.width * a.height;
    double squared_error = 0, close_pixels = 0;
    for (size_t i = 0; i < count; i++) {
        bool close = true;
        for (int shift = 0; shift < 24; shift += 8) {
            int error = (uint8_t)(a.pixels[i] >> shift) - (uint8_t)(b.pixels[i] >> shift);
            squared_error += error * error;
            close &= abs(error) <= CLOSE;
        }
        close_pixels += close;
    }
    printf("%f %f\n", 10 * log10(255.0 * 255 * 3 * (double)count / squared_error), 100 * close_pixels / (double)count);
    free(a.pixels);
    free(b.pixels);
    return 0;
}
