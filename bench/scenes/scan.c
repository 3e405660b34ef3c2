/* An inclusive prefix sum of a million bytes, held as words, and their histogram, in three dispatches. */
#include "scene.h"

#define SIDE 1024
#define COUNT (SIDE * SIDE)
#define BLOCK 1024 /* as in scan.comp; also the number of blocks, so that one workgroup sums their totals */
#define BINS 256

enum step { STEP_SCAN_BLOCKS, STEP_SCAN_TOTALS, STEP_ADD_TOTALS, STEP_COUNT };

static struct buffer sums, histogram;
static struct set set;
static struct pipeline pipelines[STEP_COUNT];

static const struct image *create(void)
{
    struct buffer values = buffer_create(sizeof(uint32_t[COUNT]), NULL);
    uint32_t seed = 1;
    for (int i = 0; i < COUNT; i++) {
        uint32_t bits = random_bits(&seed);
        ((uint32_t *)values.data)[i] = (bits & 127) + (bits >> 8 & 63) + (bits >> 16 & 63);
    }
    sums = buffer_create(values.size, NULL);
    histogram = buffer_create(sizeof(uint32_t[BINS]), NULL);
    struct buffer totals = buffer_create(sizeof(uint32_t[COUNT / BLOCK]), NULL);
    set = SET_OF(storage_buffer(&values), storage_buffer(&sums), storage_buffer(&totals), storage_buffer(&histogram));
    for (enum step step = 0; step < STEP_COUNT; step++)
        pipelines[step] = compute_pipeline_create("scan.comp", step, &set);
    return NULL;
}

static void record_frame(VkCommandBuffer commands)
{
    vkCmdFillBuffer(commands, histogram.handle, 0, VK_WHOLE_SIZE, 0);
    for (enum step step = 0; step < STEP_COUNT; step++) {
        commands_barrier(commands);
        pipeline_bind(commands, &pipelines[step], &set);
        vkCmdDispatch(commands, step == STEP_SCAN_TOTALS ? 1 : COUNT / BLOCK, 1, 1);
    }
}

/* Red and green are a hash of each sum, so that any error shows. Blue draws the histogram. */
static struct picture read_picture(void)
{
    struct picture picture = picture_create(SIDE, SIDE);
    for (uint32_t i = 0; i < COUNT; i++) {
        uint32_t tally = ((uint32_t *)histogram.data)[i % SIDE * BINS / SIDE];
        bool in_bar = SIDE - i / SIDE < tally * 100 / SIDE;
        picture.pixels[i] = (scramble(((uint32_t *)sums.data)[i] + tally) & 0x7F7F) | (in_bar ? 0xFF0000 : 0);
    }
    return picture;
}

const struct scene scan_scene = {.create = create, .record_frame = record_frame, .read_picture = read_picture};
