/* What the image tests share: seeded input, small images, and a slow model of the formats in double precision. */
#pragma once

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include "image/transfer.h"

#include <cmocka.h>

#define FORMAT(name) format_get(VK_FORMAT_##name)

/* Steps to the next row of the table that passes `filter`, from NULL at first. False after the last. */
bool next_format(const struct format **format, bool (*filter)(const struct format *));
bool any_format(const struct format *format);

/* Plain or shared-exponent, with channels of up to 32 bits. */
bool is_convertible(const struct format *format);

void seed_random(uint64_t seed);
uint32_t random_below(uint32_t limit);
void fill_random(void *bytes, size_t size);

/* Random bytes, in an allocation that ends with the last texel. Rows have a few bytes of padding. */
struct surface random_surface(const struct format *format, VkExtent3D extent, uint32_t samples);
struct surface copy_of_surface(const struct surface *surface);
size_t surface_size(const struct surface *surface);
uint8_t *texel_at(const struct surface *surface, uint32_t x, uint32_t y, uint32_t z, uint32_t sample);

/* Replaces the bits of a floating-point surface by finite numbers of moderate size. */
void make_finite(const struct surface *surface);

uint32_t model_code(const struct format *format, const void *texel, unsigned channel);
double model_value(const struct format *format, const void *texel, unsigned channel);
double model_srgb_encode(double linear);
double model_srgb_decode(double encoded);

/* Fails unless the channel holds `value`, as nearly as its format can, give or take `slack`. */
void assert_channel_near(const struct format *format, const void *texel, unsigned channel, double value, double slack);

/* A group's set-up and tear-down: each test's state is a pool of three threads. */
int create_pool(void **state);
int destroy_pool(void **state);
