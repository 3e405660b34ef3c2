/* The product of two square matrices of halves, with sums in floats, by cooperative matrices. */
#include <string.h>

#include "scene.h"

#define SIZE 512 /* a frame has 2 * SIZE^3 operations, 0.268 GFLOP */
#define SIDE 16  /* these two as in cooperative.comp */
#define TILES 4

static struct buffer product;
static struct set set;
static struct pipeline pipeline;

static bool has_product(void)
{
    PFN_vkGetPhysicalDeviceCooperativeMatrixPropertiesKHR list =
        (PFN_vkGetPhysicalDeviceCooperativeMatrixPropertiesKHR)vkGetInstanceProcAddr(
            gpu.instance, "vkGetPhysicalDeviceCooperativeMatrixPropertiesKHR");
    VkCooperativeMatrixPropertiesKHR products[256];
    uint32_t count = COUNT_OF(products);
    for (uint32_t i = 0; i < count; i++)
        products[i] = (VkCooperativeMatrixPropertiesKHR){.sType = VK_STRUCTURE_TYPE_COOPERATIVE_MATRIX_PROPERTIES_KHR};
    CHECK(list(gpu.physical_device, &count, products));
    for (const VkCooperativeMatrixPropertiesKHR *p = products; p < products + count; p++)
        if (p->MSize == SIDE && p->NSize == SIDE && p->KSize == SIDE && p->scope == VK_SCOPE_SUBGROUP_KHR &&
            p->AType == VK_COMPONENT_TYPE_FLOAT16_KHR && p->BType == p->AType &&
            p->CType == VK_COMPONENT_TYPE_FLOAT32_KHR && p->ResultType == p->CType)
            return true;
    return false;
}

/* For a value between -1 and 1. It truncates, and a value that would be denormal gives 0. */
static uint16_t half_of(float value)
{
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    int32_t size = (int32_t)(bits << 1 >> 14) - ((127 - 15) << 10);
    return size < 1 << 10 ? 0 : (uint16_t)((bits >> 16 & 0x8000) | (uint32_t)size);
}

/* Smooth values, so that the product makes a picture in which an error shows. */
static struct buffer create_factor(float phase)
{
    struct buffer matrix = buffer_create(sizeof(uint16_t[SIZE][SIZE]), NULL);
    uint16_t(*rows)[SIZE] = matrix.data;
    for (int row = 0; row < SIZE; row++)
        for (int column = 0; column < SIZE; column++)
            rows[row][column] = half_of(2 * fractal_noise((float)row / SIZE + phase, (float)column / SIZE, 8) - 1);
    return matrix;
}

static const struct image *create(void)
{
    require_feature(gpu.has_cooperative_matrices && has_product(), "cooperative matrices of 16 x 16 halves");
    VkPhysicalDeviceSubgroupProperties subgroups = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES};
    gpu_get_properties(&subgroups);
    struct buffer left = create_factor(0), right = create_factor(0.4f);
    product = buffer_create(sizeof(float[SIZE][SIZE]), NULL);
    set = SET_OF(storage_buffer(&left), storage_buffer(&right), storage_buffer(&product));
    pipeline = compute_pipeline_create("cooperative.comp", subgroups.subgroupSize, &set);
    return NULL;
}

static void record_frame(VkCommandBuffer commands)
{
    pipeline_bind(commands, &pipeline, &set);
    pipeline_push(commands, &pipeline, &(uint32_t){SIZE}, sizeof(uint32_t));
    vkCmdDispatch(commands, SIZE / SIDE / TILES, SIZE / SIDE / TILES, 1);
}

static struct picture read_picture(void)
{
    struct picture picture = picture_create(SIZE, SIZE);
    for (int i = 0; i < SIZE * SIZE; i++)
        picture.pixels[i] = pack_unorm8(rainbow(((float *)product.data)[i] / 32));
    return picture;
}

const struct scene cooperative_scene = {
    .create = create, .record_frame = record_frame, .read_picture = read_picture, .open_gpu = gpu_open_for_matrices};
