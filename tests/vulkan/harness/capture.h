/* Transform feedback into buffer 0, as a way to see what the stages before the rasterizer made. */
#pragma once

#include "frame.h"

#define CAPTURE_WORDS 8192
#define UNWRITTEN 0xeeeeeeeeU

struct capture {
    struct frame *frame;
    struct buffer buffer;
    uint32_t expected[CAPTURE_WORDS];
    uint32_t expected_count;
};

/* Full of UNWRITTEN. */
struct buffer unwritten_words(size_t count);

/* A frame that rasterizes nothing and has no vertex input, with a point list. */
struct frame *capture_frame(enum state_method method, const char *vertex);

/* Binds the frame's state first, since shaders may not change during the capture. */
struct capture *capture_begin(struct frame *frame);

void capture_expect(struct capture *capture, const void *words, size_t count);
#define EXPECT_WORDS(capture, ...) \
    capture_expect(capture, (uint32_t[]){__VA_ARGS__}, COUNT_OF(((uint32_t[]){__VA_ARGS__})))

/* Finishes the frame, and returns how many words were written. */
uint32_t capture_finish(struct capture *capture);

/* Finishes, and compares with the expected words. */
void capture_check(struct capture *capture);
