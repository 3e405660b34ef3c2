/*
 * Transform feedback. Where the vertex shader is the last stage, the size of a batch's output is known beforehand, so
 * each batch gets its place in the buffers and all threads can capture at once. Otherwise one thread appends.
 */
#include "raster/geometry/geometry.h"

/* A mask of the bound buffers that a stream writes to. */
static uint32_t buffers_of_stream(const struct linkage *linkage, const struct feedback_buffer *buffers, unsigned stream)
{
    uint32_t mask = 0;
    for (uint32_t i = 0; i < linkage->capture_count; i++)
        if (linkage->captures[i].stream == stream && buffers[linkage->captures[i].buffer].bytes)
            mask |= 1U << linkage->captures[i].buffer;
    return mask;
}

static uint64_t room_in(const struct feedback_buffer *buffer)
{
    return buffer->size - MIN(buffer->used, buffer->size);
}

/*
 * Advances the buffers past those of `count` primitives that fit, and returns how many do. Vulkan, "Transform
 * Feedback": a primitive is captured only if all of it fits in every buffer of its stream.
 */
static uint32_t take_room(const struct linkage *linkage, struct feedback_buffer *buffers, unsigned stream,
                          uint32_t count, uint32_t corner_count)
{
    uint32_t mask = buffers_of_stream(linkage, buffers, stream);
    for_each_bit(i, mask)
        count = MIN(count, room_in(&buffers[i]) / MAX((uint64_t)linkage->capture_strides[i] * corner_count, 1));
    for_each_bit(i, mask)
        buffers[i].used += (uint64_t)linkage->capture_strides[i] * corner_count * count;
    return count;
}

void geometry_reserve_feedback(struct geometry_batch *batch, struct feedback_buffer *buffers)
{
    if (batch->clear || batch->state->linkage->last_stage != STAGE_VERTEX)
        return;
    for (unsigned i = 0; i < MAX_FEEDBACK_BUFFERS; i++)
        batch->feedback_used[i] = buffers[i].used;
    take_room(batch->state->linkage, buffers, 0, batch->primitive_count * batch->instance_count,
              geometry_corners_per_primitive(batch->state));
}

/* How many captures from `first` on, up to four, are neighbours both in the record and in the buffer. */
static uint32_t run_length(const struct linkage *linkage, uint32_t first)
{
    const struct capture *run = &linkage->captures[first];
    uint32_t length = 1;
    while (length < MIN(linkage->capture_count - first, 4) && run[length].buffer == run->buffer &&
           run[length].stream == run->stream && run[length].slot == run->slot + length &&
           run[length].offset == run->offset + length * sizeof(uint32_t))
        length++;
    return length;
}

static ALWAYS_INLINE void copy_words(uint8_t *to, size_t to_stride, struct primitives from, size_t count, size_t words)
{
    for (size_t i = 0; i < count; i++)
        memcpy(to + i * to_stride, geometry_record(&from, from.corners[i]), words * sizeof(uint32_t));
}

/* Copies a run of `words` captures for each of the first `count` corners. */
static void capture_run(const struct linkage *linkage, const struct capture *first, uint32_t words,
                        const struct feedback_buffer *buffer, struct primitives p, size_t count)
{
    /* An invalid shader can put an output past its buffer's stride. */
    size_t stride = linkage->capture_strides[first->buffer];
    size_t end = first->offset + words * sizeof(uint32_t);
    if (room_in(buffer) < end)
        return;
    count = MIN(count, (room_in(buffer) - end) / MAX(stride, 1) + 1);

    uint8_t *to = buffer->bytes + buffer->used + first->offset;
    p.records += slots_before(geometry_output_layout(linkage), first->slot) * sizeof(uint32_t);
    switch (words) {
    case 1: copy_words(to, stride, p, count, 1); break;
    case 2: copy_words(to, stride, p, count, 2); break;
    case 3: copy_words(to, stride, p, count, 3); break;
    default: copy_words(to, stride, p, count, 4);
    }
}

void geometry_capture(struct geometry_worker *worker, const struct primitives *p, unsigned stream)
{
    const struct linkage *linkage = worker->state->linkage;
    bool is_reserved = linkage->last_stage == STAGE_VERTEX;
    struct feedback_buffer before[MAX_FEEDBACK_BUFFERS], reserved[MAX_FEEDBACK_BUFFERS];
    for (unsigned i = 0; i < MAX_FEEDBACK_BUFFERS; i++) {
        const struct feedback_buffer *buffer = &worker->feedback[i];
        before[i] = reserved[i] = (struct feedback_buffer){
            buffer->bytes, buffer->size, is_reserved ? worker->batch->feedback_used[i] : buffer->used};
    }
    uint32_t count = take_room(linkage, is_reserved ? reserved : worker->feedback, stream, p->count, p->corner_count);

    for (uint32_t i = 0, words; i < linkage->capture_count; i += words) {
        const struct capture *first = &linkage->captures[i];
        words = run_length(linkage, i);
        if (first->stream == stream && before[first->buffer].bytes)
            capture_run(linkage, first, words, &before[first->buffer], *p, (size_t)count * p->corner_count);
    }
    worker->counters[COUNTER_CAPTURED + stream] += count;
    worker->counters[COUNTER_OFFERED + stream] += p->count;
}
