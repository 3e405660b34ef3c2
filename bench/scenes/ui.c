/* Overlapping windows of tables, as an immediate-mode toolkit draws them: one scissored draw for each cell. */
#include "scene.h"

#define WINDOW_COUNT 14
#define TABLE_COLUMNS 8
#define TABLE_ROWS 24
#define CELL_WIDTH 72
#define CELL_HEIGHT 18
#define TITLE_HEIGHT 26
#define GLYPH_WIDTH 8
#define GLYPH_HEIGHT 16
#define ATLAS_SIZE 256
#define GLYPHS_ACROSS (ATLAS_SIZE / GLYPH_WIDTH)
#define SOLID_GLYPH 0
#define MAX_QUADS 65536
#define MAX_DRAWS 4096

struct vertex {
    float x, y, u, v;
    uint32_t color;
};

struct draw {
    VkRect2D scissor;
    uint32_t first_quad, quad_count;
};

static struct image output;
static struct pass pass;
static struct pipeline pipeline;
static struct set set;
static struct buffer vertices, indices;
static struct draw draws[MAX_DRAWS];
static uint32_t draw_count, quad_count, seed;

/* Made-up letters, each a choice among seven strokes. */
static vec4 atlas_texel(float u, float v)
{
    uint32_t atlas_x = (uint32_t)(u * ATLAS_SIZE), atlas_y = (uint32_t)(v * ATLAS_SIZE);
    uint32_t glyph = atlas_y / GLYPH_HEIGHT * GLYPHS_ACROSS + atlas_x / GLYPH_WIDTH;
    uint32_t x = atlas_x % GLYPH_WIDTH, y = atlas_y % GLYPH_HEIGHT, strokes = scramble(glyph) | scramble(~glyph);
    bool inside = x >= 1 && x <= 6 && y >= 4 && y <= 12;
    bool across = y % 4 == 0 && strokes >> y / 4 & 1;
    bool down = (x == 1 || x == 6) && strokes >> (4 + x / 6 + 2 * (y > 8)) & 1;
    return (vec4){1, 1, 1, glyph == SOLID_GLYPH ? 1 : inside && (across || down) ? 0.9f : 0};
}

static void add_quad(VkRect2D area, uint32_t glyph, uint32_t color)
{
    static const uint32_t corners[] = {0, 1, 2, 2, 1, 3};
    for (uint32_t i = 0; i < COUNT_OF(corners); i++)
        ((uint32_t *)indices.data)[COUNT_OF(corners) * quad_count + i] = 4 * quad_count + corners[i];
    uint32_t atlas_column = glyph % GLYPHS_ACROSS, atlas_row = glyph / GLYPHS_ACROSS;
    for (uint32_t corner = 0; corner < 4; corner++) {
        float right = (float)(corner & 1), down = (float)(corner >> 1);
        ((struct vertex *)vertices.data)[4 * quad_count + corner] = (struct vertex){
            .x = (float)area.offset.x + right * (float)area.extent.width,
            .y = (float)area.offset.y + down * (float)area.extent.height,
            .u = ((float)atlas_column + (glyph == SOLID_GLYPH ? 0.5f : right)) * GLYPH_WIDTH / ATLAS_SIZE,
            .v = ((float)atlas_row + (glyph == SOLID_GLYPH ? 0.5f : down)) * GLYPH_HEIGHT / ATLAS_SIZE,
            .color = color,
        };
    }
    quad_count++;
}

/* Text that is too long is left for the scissor to cut. */
static void add_box(VkRect2D area, uint32_t color, uint32_t letters)
{
    uint32_t first_quad = quad_count;
    add_quad(area, SOLID_GLYPH, color);
    VkRect2D letter = {{area.offset.x + 3, area.offset.y + (int32_t)(area.extent.height - GLYPH_HEIGHT) / 2},
                       {GLYPH_WIDTH, GLYPH_HEIGHT}};
    for (uint32_t i = 0; i < letters; i++, letter.offset.x += GLYPH_WIDTH)
        add_quad(letter, 1 + random_bits(&seed) % 95, 0xFFF0E8E8);
    draws[draw_count++] = (struct draw){area, first_quad, quad_count - first_quad};
}

static void add_window(int number)
{
    const uint32_t width = TABLE_COLUMNS * CELL_WIDTH, height = TITLE_HEIGHT + TABLE_ROWS * CELL_HEIGHT;
    int32_t x = 20 + number % 5 * 310 + number / 5 * 30, y = 16 + number / 5 * 270 + number % 5 * 12;
    add_box((VkRect2D){{x, y}, {width, height}}, 0xF0241E1C, 0);
    add_box((VkRect2D){{x, y}, {width, TITLE_HEIGHT}},
            pack_unorm8(mix4(rainbow((float)number / 9), (vec4){0, 0, 0, 1}, 0.4f)), 24);
    for (int row = 0; row < TABLE_ROWS; row++) {
        for (int column = 0; column < TABLE_COLUMNS; column++) {
            VkRect2D cell = {{x + column * CELL_WIDTH + 1, y + TITLE_HEIGHT + row * CELL_HEIGHT + 1},
                             {CELL_WIDTH - 2, CELL_HEIGHT - 1}};
            uint32_t color = random_bits(&seed) % 12 == 0 ? 0x90D08030 : row % 2 ? 0x24FFFFFF : 0x10FFFFFF;
            add_box(cell, color, 2 + random_bits(&seed) % 9);
        }
    }
}

static const struct image *create(void)
{
    vertices = buffer_create(sizeof(struct vertex[4]) * MAX_QUADS, NULL);
    indices = buffer_create(sizeof(uint32_t[6]) * MAX_QUADS, NULL);
    for (int window = 0; window < WINDOW_COUNT; window++)
        add_window(window);

    struct image atlas = texture_paint(VK_FORMAT_R8G8B8A8_UNORM, ATLAS_SIZE, atlas_texel);
    VkSamplerCreateInfo top_level = sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, 1);
    top_level.mipmapMode = VK_SAMPLER_MIPMAP_MODE_NEAREST;
    top_level.maxLod = 0;
    set = SET_OF(sampled_image(&atlas, sampler_create(top_level)));

    output = screen_attachment(VK_FORMAT_R8G8B8A8_UNORM);
    pass = pass_create((struct pass_info){.colors = {&output}});
    pass.clear_color = (VkClearColorValue){{0.2f, 0.3f, 0.4f, 1}};
    pipeline = pipeline_create((struct pipeline_info){
        .pass = &pass,
        .vertex = "ui.vert",
        .fragment = "tinted_texture.frag",
        .sets = {&set},
        .vertex_stride = sizeof(struct vertex),
        .attributes = {{0, 0, VK_FORMAT_R32G32_SFLOAT, offsetof(struct vertex, x)},
                       {1, 0, VK_FORMAT_R32G32_SFLOAT, offsetof(struct vertex, u)},
                       {2, 0, VK_FORMAT_R8G8B8A8_UNORM, offsetof(struct vertex, color)}},
        .blend = &blend_over,
    });
    return &output;
}

static void record_frame(VkCommandBuffer commands)
{
    pass_begin(commands, &pass);
    pipeline_bind(commands, &pipeline, &set);
    pipeline_push(commands, &pipeline, pixel_size, sizeof pixel_size);
    bind_vertex_buffer(commands, 0, &vertices);
    vkCmdBindIndexBuffer(commands, indices.handle, 0, VK_INDEX_TYPE_UINT32);
    for (const struct draw *draw = draws; draw < draws + draw_count; draw++) {
        vkCmdSetScissor(commands, 0, 1, &draw->scissor);
        vkCmdDrawIndexed(commands, 6 * draw->quad_count, 1, 6 * draw->first_quad, 0, 0);
    }
    pass_end(commands);
}

const struct scene ui_scene = {.create = create, .record_frame = record_frame};
