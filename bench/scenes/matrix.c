/* The product of two square matrices, by the tiled algorithm that is usual on GPUs. */
#include "scene.h"

#define SIZE 512

static struct buffer product;
static struct set set;
static struct pipeline pipeline;
static uint32_t tile; /* the side of what a workgroup makes */

/* Smooth values, so that the product makes a picture in which an error shows. */
static struct buffer create_factor(float phase)
{
    struct buffer matrix = buffer_create(sizeof(float[SIZE][SIZE]), NULL);
    float(*rows)[SIZE] = matrix.data;
    for (int row = 0; row < SIZE; row++)
        for (int column = 0; column < SIZE; column++)
            rows[row][column] = 2 * fractal_noise((float)row / SIZE + phase, (float)column / SIZE, 8) - 1;
    return matrix;
}

static const struct image *create_product(const char *shader, uint32_t tile_of_shader)
{
    tile = tile_of_shader;

    struct buffer left = create_factor(0), right = create_factor(0.4f);
    product = buffer_create(left.size, NULL);
    set = SET_OF(storage_buffer(&left), storage_buffer(&right), storage_buffer(&product));
    pipeline = compute_pipeline_create(shader, 0, &set);
    return NULL;
}

static const struct image *create(void)
{
    return create_product("matrix.comp", 32);
}

static const struct image *create_blocked(void)
{
    return create_product("blocked.comp", 64);
}

static void record_frame(VkCommandBuffer commands)
{
    pipeline_bind(commands, &pipeline, &set);
    pipeline_push(commands, &pipeline, &(uint32_t){SIZE}, sizeof(uint32_t));
    vkCmdDispatch(commands, SIZE / tile, SIZE / tile, 1);
}

static struct picture read_picture(void)
{
    struct picture picture = picture_create(SIZE, SIZE);
    for (int i = 0; i < SIZE * SIZE; i++)
        picture.pixels[i] = pack_unorm8(rainbow(((float *)product.data)[i] / 32));
    return picture;
}

const struct scene matrix_scene = {.create = create, .record_frame = record_frame, .read_picture = read_picture};
const struct scene blocked_scene = {
    .create = create_blocked, .record_frame = record_frame, .read_picture = read_picture};
