/* A matrix of 4-bit weights times a vector, which is most of a language model's work for one token. */
#include "scene.h"

#define SIDE 64 /* of the picture, which has a pixel for each row */
#define ROWS (SIDE * SIDE)
#define COLUMNS 4096
#define BLOCK_WEIGHTS 32

/* As in quantized.comp. */
struct block {
    float scale;
    uint32_t nibbles[BLOCK_WEIGHTS / 8];
};

static struct buffer product;
static struct set set;
static struct pipeline pipeline;

/* The scales are smooth from row to row, so that the product makes a picture in which an error shows. */
static struct buffer create_weights(void)
{
    struct buffer weights = buffer_create(sizeof(struct block[ROWS][COLUMNS / BLOCK_WEIGHTS]), NULL);
    struct block *block = weights.data;
    uint32_t state = 1;
    for (int row = 0; row < ROWS; row++) {
        int y = row / SIDE;
        float scale = fractal_noise((float)(row % SIDE) / SIDE, (float)y / SIDE, 4);
        for (int i = 0; i < COLUMNS / BLOCK_WEIGHTS; i++, block++) {
            block->scale = scale;
            for (size_t word = 0; word < COUNT_OF(block->nibbles); word++) {
                state = state * 1664525 + 1013904223;
                block->nibbles[word] = state | 0x88888888; /* no weight is negative, so the sums do not cancel */
            }
        }
    }
    return weights;
}

static const struct image *create(void)
{
    struct buffer weights = create_weights(), vector = buffer_create(sizeof(float[COLUMNS]), NULL);
    for (int i = 0; i < COLUMNS; i++)
        ((float *)vector.data)[i] = fractal_noise((float)i / COLUMNS, 0, 8) / COLUMNS;
    product = buffer_create(sizeof(float[ROWS]), NULL);
    set = SET_OF(storage_buffer(&weights), storage_buffer(&vector), storage_buffer(&product));
    pipeline = compute_pipeline_create("quantized.comp", 0, &set);
    return NULL;
}

static void record_frame(VkCommandBuffer commands)
{
    pipeline_bind(commands, &pipeline, &set);
    pipeline_push(commands, &pipeline, &(uint32_t){COLUMNS / BLOCK_WEIGHTS}, sizeof(uint32_t));
    vkCmdDispatch(commands, ROWS, 1, 1);
}

static struct picture read_picture(void)
{
    struct picture picture = picture_create(SIDE, SIDE);
    for (int i = 0; i < ROWS; i++)
        picture.pixels[i] = pack_unorm8(rainbow(((float *)product.data)[i]));
    return picture;
}

const struct scene quantized_scene = {.create = create, .record_frame = record_frame, .read_picture = read_picture};
